"""Rounding to evenly spaced levels, and no other noise.

The levels are √12 σ apart and lie at a random offset, so that the error has root mean square σ.
With `levels`, that many span the field's range, for any σ above zero.
"""

import numpy as np

from identbench.problem import Array

LABEL = "Rounded"
USUAL_LEVEL = 0.04  # about 32 levels, for a field that spans four deviations
VARIANTS = {"32-levels": {"levels": 32}}


def corrupt(
    u: Array,
    sigma: float,
    rng: np.random.Generator,
    wraps: tuple[bool, ...],
    levels: int | None = None,
) -> Array:
    if sigma == 0 or np.ptp(u) == 0:
        return u
    step = np.ptp(u) / (levels - 1) if levels else np.sqrt(12) * sigma
    lowest = u.min() if levels else u.min() - step * rng.random()
    return lowest + step * np.round((u - lowest) / step)
