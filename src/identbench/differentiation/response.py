"""What a filter does to each frequency. Frequencies are fractions of the Nyquist frequency."""

import numpy as np

from identbench.problem import Array


def relative_gain(weights: Array, order: int, frequencies: Array) -> Array:
    """The filter's gain over that of the exact derivative of this order, in decibels."""
    angles = np.pi * frequencies
    gain = np.abs(np.polynomial.polynomial.polyval(np.exp(1j * angles), weights))
    return 20 * np.log10(np.maximum(gain / angles**order, np.finfo(float).tiny))
