"""A denoised field for any data on an even grid, ends included."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import savgol_filter

from identbench.differentiation.sure import sure_curve
from identbench.problem import Array

_DEGREE = 5
_CLEAN = 1e-4  # noise, over the standard deviation of the values
_GAIN = 70**0.5  # of a fourth difference, for white noise


def denoised(values: Array, wraps: Sequence[bool]) -> Array:
    """Savitzky–Golay along each axis, with the window of least estimated risk in the raw values.

    Clean values stay as they are. The estimate of risk would take their curvature for noise.
    """
    smooth = rough = values
    for axis in range(values.ndim):
        rough = np.diff(rough, min(4, rough.shape[axis] - 1), axis) / _GAIN
    if np.sqrt(np.mean(rough**2)) < _CLEAN * values.std():
        return values
    for axis, wrap in enumerate(wraps):
        if values.shape[axis] > _DEGREE + 1:
            window = sure_curve(values, axis, _DEGREE, wrap=wrap).window
            mode = "wrap" if wrap else "interp"
            smooth = savgol_filter(smooth, window, _DEGREE, axis=axis, mode=mode)
    return smooth
