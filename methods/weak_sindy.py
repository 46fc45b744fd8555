"""Weak-SINDy (Messenger and Bortz, 2021).

The weak form with test functions sized from the spectrum, then sequential thresholding.
The weak system and the search are written here; pysindy's `SINDy.fit` only calls them in turn.
"""

from collections.abc import Sequence

from numpy.random import Generator

from identbench.found import Found
from identbench.problem import Problem
from identbench.regression.limits import require_number
from identbench.reuse import reusable
from identbench.sindy.model import fit_sindy, stacked
from identbench.sindy.mstls import MSTLS
from identbench.sindy.weak_library import WeakLibrary
from identbench.terms import rate_of
from identbench.weak.sizing import Widths, cautions, sindy_windows
from identbench.weak.windows import Window

LABEL = "Weak-SINDy"
DICTIONARIES = ["W"]
HANDLES = ["inputs", "functions", "second-order"]
TRAITS = {
    "approximation": "Weak form",
    "parameters": "Auto",
    "sparsity": "STRidge",
    "trimming": "No",
    "selection": "AIC/BIC",
}
GRID = [
    {"width_cap": 0.3},
    {"width_cap": 0.2},
    {"width_cap": 0.15},
    {"width_cap": 0.1},
    {"width_cap": 0.05},
    {"time_width": 0.1, "space_width": 0.1},
    {"time_width": 0.1, "space_width": 0.2},
    {"time_width": 0.2, "space_width": 0.15},
    {"time_width": 0.2, "space_width": 0.3},
    {"time_width": 0.3, "space_width": 0.1},
    {"time_width": 0.4, "space_width": 0.2},
    {"time_width": 0.1, "space_width": 0.3, "time_order": 2},
]

POOR = 0.1  # 1 − R²
FAR_BETTER = 0.25  # times as much of it
WIDEST = 1 / 3  # half-width; beyond it the rows are so alike that a good fit proves nothing


def fit(
    problem: Problem,
    rng: Generator,
    *,
    width_cap: float | None = None,
    time_width: float | None = None,
    space_width: float | Sequence[float | None] | None = None,
    time_order: int | None = None,
) -> Found:
    """The widths and their cap in space are half-widths, as fractions of an axis.

    The authors' code is told its left side: u_t or u_tt, which have the `time_order` 1 and 2. If
    nobody tells, u_tt is tried where u_t is poorly explained, and taken if it is far better so.
    """
    if time_order is not None:
        require_number("time_order", time_order, 1, 2, whole=True)
    if "second-order" in problem.forms:
        time_order = 2 if problem.forms["second-order"] else 1
    windows = sindy_windows(problem, width_cap, Widths(time_width, space_width))
    first = _fit(problem, windows, time_order or 1)
    widest = max(w.half_width / points for w, points in zip(windows, problem.shape, strict=True))
    if time_order or widest > WIDEST or _unexplained(first) <= POOR:
        return first
    second = _fit(problem, windows, 2)
    return second if _unexplained(second) < FAR_BETTER * _unexplained(first) else first


def _unexplained(found: Found) -> float:
    return 1 - min(found.r2.values(), default=1)


@reusable  # a cap that does not bind changes nothing
def _fit(problem: Problem, windows: tuple[Window, ...], time_order: int) -> Found:
    library = WeakLibrary(problem.dictionary, problem.steps, windows, time_order)
    values, warnings = stacked(problem), cautions(problem, windows)
    found = fit_sindy(library.sides, library, MSTLS(), values, warnings=warnings, windows=windows)
    if time_order == 2:
        found.equations.update({name: {rate_of(name): 1.0} for name in problem.fields})
    return found
