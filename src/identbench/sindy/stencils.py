"""SGTR's derivatives along one axis, as in the code of Rudy, Alla, Brunton and Kutz (2019)."""

from math import factorial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, rfft, rfftfreq

from identbench.differentiation.filters import apply_filter, fornberg
from identbench.problem import Array

MARGIN = 10  # points that `by_polynomial` loses at each end


def by_polynomial(values: Array, axis: int, order: int, degree: int) -> Array:
    """From the least-squares polynomial at the offsets −10 to 9, for unit spacing.

    Order 0 is not smoothed. The window is one point longer on the left, as the authors' is.
    """
    offsets = np.arange(-MARGIN, MARGIN, dtype=float)
    weights = _weights(offsets, degree, order) if order else offsets == 0
    return apply_filter(values, np.append(weights, 0.0), axis, wrap=False)


def by_differences(values: Array, axis: int, order: int) -> Array:
    """Second-order accurate and one-sided at the ends, for unit spacing."""
    if order == 4:  # as the authors do; they go no higher
        return by_differences(by_differences(values, axis, 3), axis, 1)
    if order == 0:
        return values
    lines, half = np.moveaxis(values, axis, 0), (order + 1) // 2
    forward = _weights(np.arange(order + 2.0), order + 1, order)

    def start(end_first: Array) -> Array:
        return sliding_window_view(end_first, len(forward), axis=0)[:half] @ forward

    inner = apply_filter(lines, fornberg(2 * half + 1, order), 0, wrap=False)
    whole = np.concatenate([start(lines), inner, (-1) ** order * start(lines[::-1])[::-1]])
    return np.moveaxis(whole, 0, axis)


def by_fourier(values: Array, axis: int, order: int) -> Array:
    """On a periodic axis, for unit spacing."""
    lines = np.moveaxis(values, axis, -1)
    gain = (2j * np.pi * rfftfreq(lines.shape[-1])) ** order
    return np.moveaxis(irfft(gain * rfft(lines), lines.shape[-1]), -1, axis)


def _weights(offsets: Array, degree: int, order: int) -> Array:
    """Of a derivative at offset 0 of the least-squares polynomial."""
    reach = np.abs(offsets).max()
    powers = np.vander(offsets / reach, degree + 1, increasing=True)
    return np.linalg.pinv(powers)[order] * factorial(order) / reach**order
