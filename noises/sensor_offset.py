"""A Gaussian offset of deviation σ for each sensor, fixed in time, and white noise of `white` σ."""

import numpy as np

from identbench.problem import Array

LABEL = "Offset per sensor"
USUAL_LEVEL = 0.03


def corrupt(
    u: Array, sigma: float, rng: np.random.Generator, wraps: tuple[bool, ...], white: float = 2 / 3
) -> Array:
    offsets = rng.standard_normal(u.shape[1:])
    return u + sigma * (offsets + white * rng.standard_normal(u.shape))
