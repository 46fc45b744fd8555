"""How Weak-IDENT and Weak-SINDy choose the test function of each axis, time first.

Both match its width to the corner of the spectrum. They differ in rounding, in what they do when
the match is wider than the axis, and in the spacing of the centres. A width that is given takes
the place of the match.
"""

from collections.abc import Sequence
from math import ceil, floor
from statistics import fmean
from typing import NamedTuple

from identbench.errors import InputError
from identbench.problem import Problem
from identbench.regression.limits import require_memory, require_number, require_points
from identbench.reuse import reusable
from identbench.weak.corner import corner_distance
from identbench.weak.system import row_count
from identbench.weak.windows import Window, matched_degree, matched_half_width

LEAST_POINTS = 13  # on an axis, for a corner three entries from both ends of its spectrum
SINDY_ROWS = 5000  # Weak-SINDy spaces its centres to get at most about this many
ENSEMBLE_ROWS = 2500  # the same for Ensemble-SINDy, before the ends of the axes are lost


class Widths(NamedTuple):
    """Half-widths of the test function, as fractions of their axes. None leaves it to the spectrum.

    `space` is one for all space axes, or a list with one for each.
    """

    time: float | None = None
    space: float | Sequence[float | None] | None = None

    def samples(self, problem: Problem, axis: int) -> float | None:
        """The half-width that is given for this axis, if any."""
        dimension = len(problem.space)
        space = self.space if isinstance(self.space, list | tuple) else [self.space] * dimension
        if len(space) != dimension:
            raise InputError(f"space_width must be a number, or a list of {dimension}")
        if (share := [self.time, *space][axis]) is None:
            return None
        require_number("space_width" if axis else "time_width", share, 0.001, 0.5)
        return float(share) * problem.shape[axis]


MATCHED = Widths()


def ident_windows(
    problem: Problem, cap: float | None, strides: Sequence[int], widths: Widths = MATCHED
) -> tuple[Window, ...]:
    windows = []
    for axis, corners in enumerate(_corners(problem, 3)):
        points = problem.shape[axis]
        matches = [(matched_half_width(points, k), k) for k in corners]
        wanted = [m if m <= points / 2 - 1 else points / (2 * k) for m, k in matches]
        m = _half_width(problem, axis, wanted, cap, widths)
        degree = max(_order(problem, axis) + 2, floor(matched_degree(m)))
        windows.append(Window(m, degree, strides[axis]))
    return _affordable(problem, windows)


def sindy_windows(
    problem: Problem, cap: float | None, widths: Widths = MATCHED
) -> tuple[Window, ...]:
    windows, centres = [], SINDY_ROWS ** (1 / len(problem.shape))
    for axis, corners in enumerate(_corners(problem, 1)):
        points = problem.shape[axis]
        wanted = [min(matched_half_width(points, max(k - 2, 1)), points / 2 - 1) for k in corners]
        m = _half_width(problem, axis, wanted, cap, widths)
        windows.append(Window(m, _sindy_degree(problem, axis, m), ceil((points - 2 * m) / centres)))
    return _affordable(problem, windows)


def ensemble_windows(
    problem: Problem, cap: float | None, half_widths: Sequence[int] | None, widths: Widths = MATCHED
) -> tuple[Window, ...]:
    """Weak-SINDy's, or with the half-widths given, at the spacing of Fasel et al. (2022)."""
    if half_widths is None:
        half_widths = [window.half_width for window in sindy_windows(problem, cap, widths)]
    if not isinstance(half_widths, Sequence) or len(half_widths) != len(problem.shape):
        raise InputError(f"half_widths must list {len(problem.shape)} numbers, time first")
    windows, centres = [], ENSEMBLE_ROWS ** (1 / len(problem.shape))
    for axis, (m, points) in enumerate(zip(half_widths, problem.shape, strict=True)):
        require_number("each of half_widths", m, 2, (points - 1) // 2, whole=True)
        windows.append(Window(m, _sindy_degree(problem, axis, m), max(1, int(points / centres))))
    return _affordable(problem, windows)


def cautions(problem: Problem, windows: Sequence[Window]) -> list[str]:
    rows, terms = row_count(problem.shape, windows), problem.dictionary.size
    if rows > terms:
        return []
    return [
        f"the test functions leave only {rows} row(s) for {terms} terms, so a close fit means "
        "little; use a finer grid or a smaller width_cap"
    ]


@reusable
def _corners(problem: Problem, margin: int) -> list[list[int]]:
    """For each axis, the corner of each field."""
    axes = range(len(problem.shape))
    require_points(problem, [LEAST_POINTS for _ in axes])
    return [[corner_distance(u, axis, margin) for u in problem.fields.values()] for axis in axes]


def _half_width(
    problem: Problem, axis: int, wanted: list[float], cap: float | None, widths: Widths
) -> int:
    """The one given, or else the mean over the fields, in space within `cap` of the axis."""
    points = widest = problem.shape[axis]
    if given := widths.samples(problem, axis):
        wanted = [given]
    elif cap is not None and axis > 0:
        require_number("width_cap", cap, 0.001, 0.5)
        widest = int(cap * points)
    return max(2, min(ceil(fmean(wanted)), (points - 1) // 2, widest))


def _sindy_degree(problem: Problem, axis: int, half_width: int) -> int:
    return max(_order(problem, axis) + 1, ceil(matched_degree(half_width)))


def _order(problem: Problem, axis: int) -> int:
    return problem.dictionary.order if axis else 1


def _affordable(problem: Problem, windows: list[Window]) -> tuple[Window, ...]:
    require_memory(problem, row_count(problem.shape, windows), copies=6)
    return tuple(windows)
