"""The values of further factors, such as sin(u) and 1/u. Their names are never run as code."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Function(NamedTuple):
    value: Callable[[Array], Array]
    slope: Callable[[Array], Array]


# By the first part of what `terms.split_function` returns.
BY_NAME = {
    "sin": Function(np.sin, np.cos),
    "cos": Function(np.cos, lambda u: -np.sin(u)),
    "exp": Function(np.exp, np.exp),
    "log": Function(np.log, np.reciprocal),
    "sqrt": Function(np.sqrt, lambda u: 0.5 / np.sqrt(u)),
    "abs": Function(np.abs, np.sign),
    "1/": Function(np.reciprocal, lambda u: -1 / u**2),
}
