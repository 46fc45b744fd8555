"""WG-IDENT (Tang, He and Liu, 2025), a weak form for coefficients that vary. A reconstruction.

B-spline test functions sized from the spectrum, each coefficient as a sum of B-splines, group
projected subspace pursuit, trimming, and RR. docs/methods.md says which details are ours.
"""

from collections.abc import Sequence
from dataclasses import replace

from numpy.random import Generator

from identbench.found import Found
from identbench.problem import Problem
from identbench.regression.varying import GroupSearch
from identbench.weak.sizing import Widths
from identbench.weak.spline_form import SplineForm

LABEL = "WG-IDENT"
DICTIONARIES = ["W"]
HANDLES = ["inputs", "varying"]
RECONSTRUCTION = True
TRAITS = {
    "approximation": "Weak form",
    "parameters": "Auto",
    "sparsity": "GPSP",
    "trimming": "Yes",
    "selection": "RR",
}
GRID = [
    {"functions": 12},
    {"functions": 18},
    {"threshold": 0.002},
    {"trimming": 0.03},
    {"trimming": 0.2},
    {"time_width": 0.15},
    {"time_width": 0.15, "functions": 12},
    {"time_width": 0.15, "space_width": 0.2, "functions": 12},
]


def fit(
    problem: Problem,
    rng: Generator,
    *,
    axes: str | None = None,
    functions: int = 7,
    threshold: float = 0.01,
    trimming: float = 0.1,
    time_width: float | None = None,
    space_width: float | Sequence[float | None] | None = None,
) -> Found:
    """The widths are half-widths, as fractions of an axis. The rest are `GroupSearch`'s."""
    search = GroupSearch(
        sparsity=10,
        lag=3,
        threshold=threshold,
        trimming=trimming,
        functions=functions,
        axes=axes,
    )
    form = SplineForm(problem, Widths(time_width, space_width))
    # The outer half of a test function carries next to no weight.
    margins = [int(tests.centres[0]) // 2 for tests in form.tests]
    found = search.answer(problem, form.grams, margins)
    sizes = {"spacings": [tests.spacing for tests in form.tests], "rows": form.rows}
    return replace(found, details=found.details | sizes)
