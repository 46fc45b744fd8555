"""Poisson counts, scaled back to the field's units, with an error of root mean square σ.

Darkness is zero, or the field's least value if that is negative.
"""

import numpy as np

from identbench.problem import Array

LABEL = "Photon counts"
USUAL_LEVEL = 0.1


def corrupt(u: Array, sigma: float, rng: np.random.Generator, wraps: tuple[bool, ...]) -> Array:
    dark = min(u.min(), 0.0)
    light = u - dark
    if sigma == 0 or not light.any():
        return u
    photon = sigma**2 / light.mean()
    return dark + photon * rng.poisson(light / photon)
