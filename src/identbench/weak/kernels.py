"""Test functions of the weak form as filters: sampled on an odd window, and scaled to sum to 1.

Those of compact support vanish at the first and the last sample.
"""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import BSpline

from identbench.problem import Array


def wendland(window: int, smoothness: int) -> Array:
    """Wendland's (1995) function on the line with this even number of continuous derivatives."""
    if smoothness % 2:
        raise ValueError(f"a Wendland function's smoothness is even, not {smoothness}")
    radius = Polynomial([0, 1])
    profile = (1 - radius) ** (smoothness // 2 + 1)
    for _ in range(smoothness // 2):
        profile = -(radius * profile).integ(lbnd=1)
    return _unit_sum(np.maximum(profile(np.abs(_support(window))), 0))


def truncated_polynomial(window: int, degree: int) -> Array:
    """(1 − z²)^degree, of Messenger and Bortz (2021)."""
    return _unit_sum((1 - _support(window) ** 2) ** degree)


def b_spline(window: int, degree: int) -> Array:
    """The B-spline whose evenly spaced knots span the window."""
    return _unit_sum(BSpline.basis_element(np.linspace(-1, 1, degree + 2))(_support(window)))


def gaussian(window: int, deviation: float) -> Array:
    """A Gaussian with its standard deviation in samples, cut off at the window's ends."""
    return _unit_sum(np.exp(-0.5 * (_support(window) * (window // 2) / deviation) ** 2))


def _support(window: int) -> Array:
    if window < 3 or window % 2 == 0:
        raise ValueError(f"a kernel needs an odd window of 3 or more, not {window}")
    return np.linspace(-1, 1, window)


def _unit_sum(values: Array) -> Array:
    return values / values.sum()
