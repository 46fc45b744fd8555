"""Independent Gaussian noise in proportion to the field, with root mean square σ.

In the `rms` convention this is u (1 + level · ξ), with ξ standard normal.
"""

import numpy as np

from identbench.problem import Array

LABEL = "Multiplicative"
USUAL_LEVEL = 0.2


def corrupt(u: Array, sigma: float, rng: np.random.Generator, wraps: tuple[bool, ...]) -> Array:
    share = sigma / (np.sqrt(np.mean(u**2)) or 1.0)
    return u * (1 + share * rng.standard_normal(u.shape))
