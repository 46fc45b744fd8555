"""Weak-IDENT (Tang, Liao, Kuske and Kang, 2023).

The weak form, Subspace Pursuit at each sparsity, trimming with a fit on the highly dynamic rows,
and the candidate of least cross-validation error.
"""

from collections.abc import Sequence
from math import inf

import numpy as np
from numpy.random import Generator

from identbench.found import Found
from identbench.problem import Problem
from identbench.regression.gram import Gram
from identbench.regression.limits import require_number
from identbench.regression.pursuit import subspace_pursuit
from identbench.regression.ranking import Model, answer, r_squared, ranked
from identbench.reuse import reusable
from identbench.weak.narrow import NarrowFit, dynamic_rows, noise_scales
from identbench.weak.sizing import Widths, cautions, ident_windows
from identbench.weak.system import weak_columns, weak_targets
from identbench.weak.validation import validation_score
from identbench.weak.windows import Window

LABEL = "Weak-IDENT"
DICTIONARIES = ["W"]
HANDLES = ["inputs"]
TRAITS = {
    "approximation": "Weak form",
    "parameters": "Auto",
    "sparsity": "SP",
    "trimming": "Yes",
    "selection": "CEE",
}
GRID = [
    {"width_cap": 0.2},
    {"width_cap": 0.2, "trimming": 0.15},
    {"width_cap": 0.2, "space_stride": 2, "time_stride": 2},
    {"width_cap": 0.1},
    {"width_cap": 0.1, "trimming": 0.01},
    {"width_cap": 0.1, "trimming": 0.15},
    {"time_width": 0.1, "space_width": 0.1},
    {"time_width": 0.2, "space_width": 0.1, "trimming": 0.15},
    {"time_width": 0.2, "space_width": 0.15},
    {"time_width": 0.2, "space_width": 0.15, "trimming": 0.25},
    {"time_width": 0.2, "space_width": 0.2},
    {"time_width": 0.2, "space_width": 0.3, "space_stride": 2, "time_stride": 2},
    {"time_width": 0.3, "space_width": 0.15, "space_stride": 2, "time_stride": 2},
    {"time_width": 0.4, "space_width": 0.2, "space_stride": 1, "time_stride": 1},
]

MAX_SPARSITY = 10


def fit(
    problem: Problem,
    rng: Generator,
    *,
    width_cap: float | None = None,
    time_width: float | None = None,
    space_width: float | Sequence[float | None] | None = None,
    space_stride: int = 5,
    time_stride: int = 5,
    trimming: float = 0.05,
) -> Found:
    """The widths and their cap in space are half-widths, as fractions of an axis."""
    require_number("space_stride", space_stride, 1, inf, whole=True)
    require_number("time_stride", time_stride, 1, inf, whole=True)
    require_number("trimming", trimming, 0, 1)
    strides = [time_stride, space_stride, space_stride]
    windows = ident_windows(problem, width_cap, strides, Widths(time_width, space_width))
    return _fit(problem, windows, trimming, int(rng.integers(2**63)))


@reusable  # a cap that does not bind changes nothing
def _fit(problem: Problem, windows: tuple[Window, ...], trimming: float, seed: int) -> Found:
    dictionary, rng = problem.dictionary, np.random.default_rng(seed)
    columns = weak_columns(problem.variables, problem.steps, windows, dictionary)
    targets = weak_targets([problem.fields[f] for f in dictionary.fields], problem.steps, windows)
    rows = dynamic_rows(problem, windows)
    scales = noise_scales(columns, dictionary, rows)
    scaled = columns / scales
    rankings, r2 = [], []
    for target in targets.T:
        gram, narrow = Gram.of(columns, target), NarrowFit(scaled, scales, target, rows)
        unit_target = target / (np.abs(target[rows]).mean() or 1)
        models = []
        for size in range(1, min(MAX_SPARSITY, dictionary.size) + 1):
            kept, coefficients = narrow.trimmed(subspace_pursuit(gram, size), trimming)
            models.append(Model(coefficients, validation_score(scaled[:, kept], unit_target, rng)))
        rankings.append(ranked(models))
        r2.append(r_squared(gram, rankings[-1][0].coefficients))
    warnings = cautions(problem, windows)
    return answer(dictionary, rankings, r2, warnings, windows=windows, dynamic_rows=len(rows))
