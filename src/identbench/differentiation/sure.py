"""The Savitzky–Golay window of least Stein's unbiased risk estimate (SURE), for one axis.

For a smoother with centre weight w₀, the risk per point is the mean squared residual, plus
(2 w₀ − 1) σ². It is averaged over all lines along the axis.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy.linalg import toeplitz

from identbench.differentiation.filters import savitzky_golay
from identbench.problem import Array
from identbench.reuse import remembered

WIDEST = 255  # keeps the search linear in the points on very long axes
_PART = 2**16  # values at a time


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
    count, total, squares = 0, 0.0, 0.0
    for part in _parts(np.moveaxis(values, axis, -1)):
        second = np.diff(np.hstack([part, part[:, :2]]) if wrap else part, 2).ravel("K")
        count, total, squares = count + second.size, total + second.sum(), squares + second @ second
    return sqrt(max(squares / count - (total / count) ** 2, 0) / 6)


def sure_curve(values: Array, axis: int, degree: int, *, wrap: bool) -> SureCurve:
    return sure_curves(values, axis, [degree], wrap=wrap)[degree]


def sure_curves(
    values: Array, axis: int, degrees: Collection[int], *, wrap: bool
) -> dict[int, SureCurve]:
    """The curve of each degree, from one pass over the values."""
    points = values.shape[axis]
    windows = {degree: tuple(candidate_windows(points, degree)) for degree in degrees}
    lines = _Lines(values, axis, max(w[-1] for w in windows.values()), wrap)
    sigma = noise_level(values, axis, wrap=wrap)
    curves = {}
    for degree, candidates in windows.items():
        remainders = _remainders(candidates, degree)
        centres = 1 - remainders[:, candidates[-1] // 2]
        risks = lines.mean_squares(remainders, candidates) + (2 * centres - 1) * sigma**2
        curves[degree] = SureCurve(candidates, risks, sigma)
    return curves


@remembered
def _remainders(windows: tuple[int, ...], degree: int) -> Array:
    """For each window, the filter that leaves what the smoother removes, centred in one row."""
    widest = windows[-1]
    rows = np.array([np.pad(-savitzky_golay(w, degree), (widest - w) // 2) for w in windows])
    rows[:, widest // 2] += 1
    return rows


class _Lines:
    """What the mean square of any filtered line depends on, averaged over the lines of an axis.

    Round a circle, that is the autocorrelation. On an axis with ends, the outputs that straddle
    the circle's seam are taken out again, by the inner products of the points around it.
    """

    def __init__(self, values: Array, axis: int, widest: int, wrap: bool) -> None:
        lines = np.moveaxis(values, axis, -1)
        self.points = points = lines.shape[-1]
        self.wrap = wrap
        around_seam = np.arange(0) if wrap else np.arange(1 - widest, widest - 1) % points
        power, self.seam = np.zeros(points // 2 + 1), np.zeros((len(around_seam),) * 2)
        for part in _parts(lines):
            # The filters ignore a line's level, which would only add round-off.
            centred = part - part[:, :1]
            spectrum = np.fft.rfft(centred)
            power += (spectrum.real**2 + spectrum.imag**2).sum(axis=0)
            ends = centred[:, around_seam]
            self.seam += ends.T @ ends
        count = values.size // points
        self.seam /= count
        self.correlation = np.fft.irfft(power, points) / count

    def mean_squares(self, filters: Array, windows: tuple[int, ...]) -> Array:
        """Of the output of each row of `filters`, which is zero outside its centred window."""
        widest = filters.shape[1]
        products = toeplitz(self.correlation[np.arange(widest) % self.points])
        sums = ((filters @ products) * filters).sum(axis=1)
        if self.wrap:
            return sums / self.points
        # With the seam's products summed along each diagonal, a window's share is a difference.
        running = np.pad(self.seam, (1, 0))
        for row in range(1, len(running)):
            running[row, 1:] += running[row - 1, :-1]
        middle = len(self.seam) // 2
        for i, window in enumerate(windows):
            weights = filters[i, (widest - window) // 2 : (widest + window) // 2]
            last, first = slice(middle, middle + window), slice(middle - window + 1, middle + 1)
            sums[i] -= weights @ (running[last, last] - running[first, first]) @ weights
        return sums / (self.points + 1 - np.array(windows))


def _parts(lines: Array) -> Iterator[Array]:
    """The lines along the last axis, a few at a time, as the rows of matrices."""
    lines = np.atleast_2d(lines)
    for part in np.array_split(lines, min(len(lines), lines.size // _PART + 1)):
        yield part.reshape(-1, lines.shape[-1])
