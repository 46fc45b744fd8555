"""Gaussian noise of deviation σ in which each frame is correlated with the one before.

Every sensor has its own stationary autoregression of first order.
"""

import numpy as np

from identbench.problem import Array

LABEL = "Lagged in time"
USUAL_LEVEL = 0.1
VARIANTS = {"long": {"correlation": 0.9}}


def corrupt(
    u: Array,
    sigma: float,
    rng: np.random.Generator,
    wraps: tuple[bool, ...],
    correlation: float = 0.5,
) -> Array:
    noise = rng.standard_normal(u.shape)
    for frame in range(1, len(u)):
        noise[frame] = correlation * noise[frame - 1] + np.sqrt(1 - correlation**2) * noise[frame]
    return u + sigma * noise
