"""The Savitzky–Golay window of least Stein's unbiased risk estimate (SURE), for one axis.

For a smoother with centre weight w₀, the risk per point is the mean squared residual, plus
(2 w₀ − 1) σ². It is averaged over all lines along the axis.
"""

from dataclasses import dataclass

import numpy as np

from identbench.differentiation.filters import apply_filter, savitzky_golay
from identbench.problem import Array

WIDEST = 255  # keeps the search linear in the points on very long axes


@dataclass(frozen=True, eq=False)
class SureCurve:
    windows: tuple[int, ...]
    risks: Array  # estimated mean squared error of the smoothed values, by window
    sigma: float

    @property
    def window(self) -> int:
        return self.windows[int(np.argmin(self.risks))]


def candidate_windows(points: int, degree: int) -> range:
    """Odd, from the first above the degree up to a quarter of the axis; the first at least."""
    first = degree + 1 + degree % 2
    return range(first, max(first, min(points // 4, WIDEST)) + 1, 2)


def noise_level(values: Array, axis: int, *, wrap: bool) -> float:
    """σ from the second differences along an axis, whose variance is 6σ² for white noise."""
    second = apply_filter(values, np.array([1.0, -2.0, 1.0]), axis, wrap=wrap)
    return float(np.sqrt(second.var() / 6))


def sure_curve(values: Array, axis: int, degree: int, *, wrap: bool) -> SureCurve:
    windows = tuple(candidate_windows(values.shape[axis], degree))
    smoothers = [savitzky_golay(window, degree) for window in windows]
    residuals = np.array([_residual(values, s, axis, wrap) for s in smoothers])
    centres = np.array([s[len(s) // 2] for s in smoothers])
    sigma = noise_level(values, axis, wrap=wrap)
    return SureCurve(windows, residuals + (2 * centres - 1) * sigma**2, sigma)


def _residual(values: Array, smoother: Array, axis: int, wrap: bool) -> float:
    high_pass = -smoother
    high_pass[len(smoother) // 2] += 1
    return float(np.mean(apply_filter(values, high_pass, axis, wrap=wrap) ** 2))
