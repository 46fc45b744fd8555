"""A denoised field for any data on an even grid, ends included."""

from collections.abc import Sequence

from scipy.signal import savgol_filter

from identbench.differentiation.sure import sure_curve
from identbench.problem import Array

_DEGREE = 5


def denoised(values: Array, wraps: Sequence[bool]) -> Array:
    """Savitzky–Golay along each axis, with the window of least estimated risk in the raw values.

    Clean values get a narrow window, and so stay as they are.
    """
    smooth = values
    for axis, wrap in enumerate(wraps):
        if values.shape[axis] > _DEGREE + 1:
            window = sure_curve(values, axis, _DEGREE, wrap=wrap).window
            mode = "wrap" if wrap else "interp"
            smooth = savgol_filter(smooth, window, _DEGREE, axis=axis, mode=mode)
    return smooth
