"""The test function (1 − z²)^p along one axis: its width, its degree and its weights.

After Messenger and Bortz, "Weak SINDy for partial differential equations" (2021).
"""

from dataclasses import dataclass
from math import comb, log, perm, pi

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import brentq

from identbench.problem import Array

TAIL = 1e-10  # ε, the value of the test function one sample inside its support
SPREAD = 2.0  # η, the corner's place in the test function's spectrum, in standard deviations


@dataclass(frozen=True)
class Window:
    half_width: int  # m, in samples
    degree: int  # p
    stride: int = 1  # between centres

    def count(self, points: int) -> int:
        """The number of centres on an axis of this many points."""
        return len(range(0, points - 2 * self.half_width, self.stride))

    def weights(self, order: int, step: float) -> Array:
        """Weights at offsets 1 − m to m − 1 that average a derivative, by parts."""
        m, p = self.half_width, self.degree
        z = np.arange(1 - m, m) / m
        derivative = np.zeros_like(z)
        for left in range(order + 1):
            right = order - left
            factor = (-1) ** right * comb(order, left) * perm(p, left) * perm(p, right)
            derivative += float(factor) * (1 + z) ** (p - left) * (1 - z) ** (p - right)
        return derivative / ((-m * step) ** order * (2 * m + 1))

    def integrate(self, values: Array, order: int, step: float) -> Array:
        """Integrals along the first axis, one per centre, which becomes the last axis."""
        flat = values.reshape(len(values), -1)
        # The first centre is sample m + 1, as in the authors' code.
        spans = sliding_window_view(flat, 2 * self.half_width - 1, axis=0)[2 :: self.stride]
        return (spans @ self.weights(order, step)).T.reshape(*values.shape[1:], -1)


def matched_half_width(points: int, corner: int) -> float:
    """The real half-width at which the test function's spectrum dies out at the corner."""
    spread = (points * SPREAD) ** 2

    def mismatch(m: float) -> float:
        return _log_edge(m) * ((2 * pi * corner * m) ** 2 - 3 * spread) - 2 * spread * log(TAIL)

    return brentq(mismatch, 1, 10 * points)


def matched_degree(half_width: int) -> float:
    """The real degree at which the test function falls to `TAIL` one sample from its end."""
    return log(TAIL) / _log_edge(half_width)


def _log_edge(half_width: float) -> float:
    return log((2 * half_width - 1) / half_width**2)
