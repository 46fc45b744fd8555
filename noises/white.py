"""Independent Gaussian noise of deviation σ at every sample."""

import numpy as np

from identbench.problem import Array

LABEL = "White"
USUAL_LEVEL = 0.1


def corrupt(u: Array, sigma: float, rng: np.random.Generator, wraps: tuple[bool, ...]) -> Array:
    return u + sigma * rng.standard_normal(u.shape)
