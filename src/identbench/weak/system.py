"""The weak form of u_t = Σ c_k f_k: one row per test function, with time varying slowest."""

from collections.abc import Sequence
from functools import reduce
from itertools import groupby

import numpy as np

from identbench.dictionary import Dictionary
from identbench.problem import Array, Fields
from identbench.regression.limits import require_no_overflow
from identbench.terms import SPACE_AXES
from identbench.weak.windows import Window


@np.errstate(over="ignore", invalid="ignore")
def weak_columns(
    fields: Fields, steps: Sequence[float], windows: Sequence[Window], dictionary: Dictionary
) -> Array:
    """The matrix W, with a column for each term of a Type-W dictionary."""
    forms = [term.divergence_form() for term in dictionary.terms]
    shape = fields[dictionary.fields[0]].shape
    columns = np.empty((row_count(shape, windows), len(forms)), order="F")
    for names, group in groupby(enumerate(forms), key=lambda entry: entry[1][0]):
        product = reduce(np.multiply, (fields[name] for name in names), np.ones(shape))
        averaged = windows[0].integrate(product, 0, steps[0])
        for index, (_, derivative) in group:
            columns[:, index] = _over_space(averaged, derivative, steps, windows)
    require_no_overflow(np.linalg.norm(columns, axis=0))
    return columns


def weak_targets(
    fields: Sequence[Array], steps: Sequence[float], windows: Sequence[Window], order: int = 1
) -> Array:
    """The weak time derivative of this order of each field, as columns."""
    rates = (windows[0].integrate(u, order, steps[0]) for u in fields)
    return np.column_stack([_over_space(rate, "", steps, windows) for rate in rates])


def row_count(shape: Sequence[int], windows: Sequence[Window]) -> int:
    return int(np.prod([w.count(points) for w, points in zip(windows, shape, strict=True)]))


def _over_space(
    values: Array, derivative: str, steps: Sequence[float], windows: Sequence[Window]
) -> Array:
    for axis, step, window in zip(SPACE_AXES, steps[1:], windows[1:], strict=False):
        values = window.integrate(values, derivative.count(axis), step)
    return values.ravel()
