"""Weak-SINDy (Messenger and Bortz, 2021).

The weak form with test functions sized from the spectrum, then sequential thresholding.
The weak system and the search are written here; pysindy's `SINDy.fit` only calls them in turn.
"""

from collections.abc import Sequence

from numpy.random import Generator

from identbench.found import Found
from identbench.problem import Problem
from identbench.reuse import reusable
from identbench.sindy.model import fit_sindy, stacked
from identbench.sindy.mstls import MSTLS
from identbench.sindy.weak_library import WeakLibrary
from identbench.weak.sizing import Widths, cautions, sindy_windows
from identbench.weak.windows import Window

LABEL = "Weak-SINDy"
DICTIONARIES = ["W"]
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
]


def fit(
    problem: Problem,
    rng: Generator,
    *,
    width_cap: float | None = None,
    time_width: float | None = None,
    space_width: float | Sequence[float | None] | None = None,
) -> Found:
    """`width_cap` limits the test function's half-width to a fraction of each space axis."""
    return _fit(problem, sindy_windows(problem, width_cap, Widths(time_width, space_width)))


@reusable  # a cap that does not bind changes nothing
def _fit(problem: Problem, windows: tuple[Window, ...]) -> Found:
    library = WeakLibrary(problem.dictionary, problem.steps, windows)
    values, warnings = stacked(problem), cautions(problem, windows)
    return fit_sindy(
        problem.dictionary, library, MSTLS(), values, warnings=warnings, windows=windows
    )
