"""Gaussian outliers at a small share of the samples, with root mean square σ over all samples."""

import numpy as np

from identbench.problem import Array

LABEL = "Spikes"
USUAL_LEVEL = 0.3  # a spike is then about twice the deviation of the field


def corrupt(
    u: Array, sigma: float, rng: np.random.Generator, wraps: tuple[bool, ...], share: float = 0.02
) -> Array:
    struck = rng.random(u.shape) < share
    return u + struck * sigma / np.sqrt(share) * rng.standard_normal(u.shape)
