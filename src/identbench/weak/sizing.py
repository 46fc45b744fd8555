"""How Weak-IDENT and Weak-SINDy choose the test function of each axis, time first.

Both match its width to the corner of the spectrum. They differ in rounding, in what they do when
the match is wider than the axis, and in the spacing of the centres.
"""

from collections.abc import Sequence
from math import ceil, floor
from statistics import fmean

from identbench.errors import InputError, Unsupported
from identbench.problem import Problem
from identbench.regression.limits import require_memory, require_points
from identbench.reuse import reusable
from identbench.weak.corner import corner_distance
from identbench.weak.system import row_count
from identbench.weak.windows import Window, matched_degree, matched_half_width

LEAST_POINTS = 13  # on an axis, for a corner three entries from both ends of its spectrum
LEAST_ROWS = 10
SINDY_ROWS = 5000  # Weak-SINDy spaces its centres to get at most about this many


def ident_windows(
    problem: Problem, cap: float | None, strides: Sequence[int]
) -> tuple[Window, ...]:
    windows = []
    for axis, corners in enumerate(_corners(problem, 3)):
        points = problem.shape[axis]
        matches = [(matched_half_width(points, k), k) for k in corners]
        wanted = [m if m <= points / 2 - 1 else points / (2 * k) for m, k in matches]
        m = _half_width(problem, axis, wanted, cap)
        degree = max(_order(problem, axis) + 2, floor(matched_degree(m)))
        windows.append(Window(m, degree, strides[axis]))
    return _feasible(problem, windows)


def sindy_windows(problem: Problem, cap: float | None) -> tuple[Window, ...]:
    windows, centres = [], SINDY_ROWS ** (1 / len(problem.shape))
    for axis, corners in enumerate(_corners(problem, 1)):
        points = problem.shape[axis]
        wanted = [min(matched_half_width(points, max(k - 2, 1)), points / 2 - 1) for k in corners]
        m = _half_width(problem, axis, wanted, cap)
        degree = max(_order(problem, axis) + 1, ceil(matched_degree(m)))
        windows.append(Window(m, degree, ceil((points - 2 * m) / centres)))
    return _feasible(problem, windows)


@reusable
def _corners(problem: Problem, margin: int) -> list[list[int]]:
    """For each axis, the corner of each field."""
    axes = range(len(problem.shape))
    require_points(problem, [LEAST_POINTS for _ in axes])
    return [[corner_distance(u, axis, margin) for u in problem.fields.values()] for axis in axes]


def _half_width(problem: Problem, axis: int, wanted: list[float], cap: float | None) -> int:
    """The fields' mean wish, within the axis and, in space, within the fraction `cap` of it."""
    if cap is not None and not 0 < cap <= 0.5:
        raise InputError(f"width_cap is {cap!r}; give a fraction of the axis in (0, 0.5], or none")
    points = problem.shape[axis]
    capped = points if cap is None or axis == 0 else int(cap * points)
    return max(2, min(ceil(fmean(wanted)), (points - 1) // 2, capped))


def _order(problem: Problem, axis: int) -> int:
    return problem.dictionary.order if axis else 1


def _feasible(problem: Problem, windows: list[Window]) -> tuple[Window, ...]:
    rows = row_count(problem.shape, windows)
    if rows < LEAST_ROWS:
        raise Unsupported(
            f"only {rows} of its test functions fit on this grid, and it needs {LEAST_ROWS}"
        )
    require_memory(problem, rows, copies=6)
    return tuple(windows)
