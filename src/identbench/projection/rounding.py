"""The error of rounding a smooth field to few levels.

Where the field is nearly flat, many neighbours are off by the same amount. So the slow modes, on
which equations are tested, hold many times the power of the fast ones.
"""

import numpy as np
from scipy import fft, ndimage

from identbench.problem import Array
from identbench.projection.settings import MOST_ROWS

_LARGE = 0.1
_OFFSETS = 4


def rounding_step(field: Array) -> float:
    """The spacing of the levels that the field was rounded to, or 0."""
    gaps = np.diff(np.unique(field))
    if not 2 <= len(gaps) < field.size / 4:
        return 0.0
    steps = gaps / gaps.min()
    return float(gaps.min()) if np.allclose(steps, steps.round(), rtol=0, atol=0.02) else 0.0


def plateaus(field: Array) -> tuple[float, ...]:
    """The levels at which a large share of the samples lie."""
    levels, counts = np.unique(field, return_counts=True)
    return tuple(levels[counts > _LARGE * field.size].tolist())


def rounding_power(field: Array, step: float) -> tuple[float, Array]:
    """The error's variance in the field's strongest modes, and its local level over that.

    They are found by rounding a smooth copy anew, to levels at several offsets.
    """
    changes = [np.mean(np.diff(field, axis=axis) != 0) for axis in range(field.ndim)]
    widths = [min(0.5 / max(share, 1e-9), n) for share, n in zip(changes, field.shape, strict=True)]
    smooth = ndimage.gaussian_filter(field, widths, mode="nearest") / step
    changing = abs(fft.dctn(field - field.mean(axis=0)))
    strong = changing >= np.sort(changing, axis=None)[-min(MOST_ROWS, field.size // 8 + 1)]
    errors = ((smooth + offset) % 1 - 0.5 for offset in np.arange(_OFFSETS) / _OFFSETS)
    local = np.mean([fft.idctn(strong * fft.dctn(error)) ** 2 for error in errors], axis=0)
    return step**2 * float(local.mean() / strong.mean()), local / local.mean()
