"""A Gaussian gain for each sensor, fixed in time, and white noise of `white` σ.

The gains leave an error of root mean square σ. In the `rms` convention they spread by the level.
"""

import numpy as np

from identbench.problem import Array

LABEL = "Gain per sensor"
USUAL_LEVEL = 0.03


def corrupt(
    u: Array, sigma: float, rng: np.random.Generator, wraps: tuple[bool, ...], white: float = 2 / 3
) -> Array:
    spread = sigma / (np.sqrt(np.mean(u**2)) or 1.0)
    gains = 1 + spread * rng.standard_normal(u.shape[1:])
    return gains * u + white * sigma * rng.standard_normal(u.shape)
