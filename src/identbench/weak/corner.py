"""The wavenumber at which a spectrum turns from signal into noise."""

import numpy as np

from identbench.problem import Array


def corner_distance(u: Array, axis: int, margin: int) -> int:
    """How many entries lie between the bend of the summed spectrum and its low-frequency end.

    The mean modulus of the DFT is summed from the highest frequency down. White noise makes this
    sum a straight line, so the bend of the best broken line marks where the signal starts.
    The bend keeps `margin` entries away from both ends.
    """
    others = tuple(a for a in range(u.ndim) if a != axis)
    count = (u.shape[axis] + 1) // 2
    summed = np.cumsum(np.abs(np.fft.rfft(u, axis=axis)).mean(axis=others)[::-1][:count])
    if summed[-1] == 0:  # nothing varies along this axis
        return margin
    summed = np.maximum(summed / summed[-1], 1e-30)
    bends = range(margin, count - margin)
    misfits = [np.sum((broken_line(summed, bend) / summed - 1) ** 2) for bend in bends]
    return count - 1 - bends[np.argmin(misfits)]


def broken_line(values: Array, bend: int) -> Array:
    """The two straight pieces that join the first value, the one at `bend` and the last."""
    knots = [0, bend, len(values) - 1]
    return np.interp(np.arange(len(values)), knots, values[knots])
