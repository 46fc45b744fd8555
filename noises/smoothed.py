"""White noise of deviation σ, then a Gaussian filter of `width` samples along every axis.

The filter smooths the field with the noise, also at σ = 0. Open ends repeat their last value.
"""

import numpy as np
from scipy.ndimage import gaussian_filter

from identbench.problem import Array

LABEL = "Smoothed before saving"
USUAL_LEVEL = 0.1


def corrupt(
    u: Array, sigma: float, rng: np.random.Generator, wraps: tuple[bool, ...], width: float = 1.0
) -> Array:
    ends = ["wrap" if periodic else "nearest" for periodic in wraps]
    return gaussian_filter(u + sigma * rng.standard_normal(u.shape), width, mode=ends)
