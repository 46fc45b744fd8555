"""Ensemble-SINDy in weak form (Fasel, Kutz, Brunton and Brunton, 2022).

Weak-SINDy on random subsets of the terms, and then on bootstrap samples of the rows. It follows the
authors' MATLAB code, which differs from pysindy's `EnsembleOptimizer`, and does not use pysindy.
"""

from collections.abc import Sequence
from math import isfinite

import numpy as np
from numpy.random import Generator

from identbench.found import Found
from identbench.problem import Array, Problem
from identbench.regression.gram import Gram
from identbench.regression.limits import require_number
from identbench.regression.ranking import r_squared
from identbench.sindy.ensemble import over_rows, over_terms, steady_threshold
from identbench.sindy.thresholding import Thresholding
from identbench.terms import Equation
from identbench.weak.sizing import Widths, cautions, ensemble_windows
from identbench.weak.system import weak_columns, weak_targets

LABEL = "Ensemble-SINDy"
DICTIONARIES = ["W"]
TRAITS = {
    "approximation": "Weak form",
    "parameters": "Manual",
    "sparsity": "MSTLS",
    "trimming": "No",
    "selection": "Inclusion frequency",
}
GRID = [
    {"width_cap": 0.1},
    {"threshold": 0.01},
    {"threshold": 0.05},
    {"threshold": 0.15},
    {"term_share": 0.9},
]


def fit(
    problem: Problem,
    rng: Generator,
    *,
    threshold: float | None = None,
    half_widths: Sequence[int] | None = None,
    width_cap: float | None = 0.2,
    time_width: float | None = None,
    space_width: float | Sequence[float | None] | None = None,
    term_models: int = 300,
    term_share: float = 0.6,
    term_inclusion: float = 0.4,
    row_models: int = 100,
    row_inclusion: float = 0.8,
) -> Found:
    """Without `threshold` or `half_widths` (in samples, time first), they follow Weak-SINDy's.

    A term passes each ensemble if the share of its models that select it reaches the inclusion.
    """
    if threshold is not None:
        require_number("threshold", threshold, 1e-12, 1)
    for name, count in {"term_models": term_models, "row_models": row_models}.items():
        require_number(name, count, 1, 100_000, whole=True)
    require_number("term_share", term_share, 0.01, 1)
    require_number("term_inclusion", term_inclusion, 0, 1)
    require_number("row_inclusion", row_inclusion, 0.01, 1)
    dictionary = problem.dictionary
    windows = ensemble_windows(problem, width_cap, half_widths, Widths(time_width, space_width))
    columns = weak_columns(problem.fields, problem.steps, windows, dictionary)
    # Less its first frame, a steady field has the rate 0, and not round-off.
    changes = [problem.fields[name] - problem.fields[name][0] for name in dictionary.fields]
    targets = weak_targets(changes, problem.steps, windows)
    details = {"windows": windows, "threshold": {}, "inclusion": {}}
    found = Found({}, warnings=cautions(problem, windows), details=details)
    systems = Thresholding.each(columns, targets)
    for field, system, target in zip(dictionary.fields, systems, targets.T, strict=True):
        level = threshold or steady_threshold(system)
        kept = over_terms(system, level, rng, term_models, term_share) > term_inclusion
        fits = np.zeros((row_models, dictionary.size))
        fits[:, kept] = over_rows(columns[:, kept], target, level, rng, row_models)
        inclusion = np.mean(fits != 0, axis=0)
        means = np.where(inclusion >= row_inclusion, fits.mean(axis=0), 0)
        found.equations[field] = _by_term(problem, means)
        found.details["threshold"][field] = level
        found.details["inclusion"][field] = _by_term(problem, inclusion)
        if isfinite(r2 := r_squared(Gram.of(columns, target), means)):
            found.r2[field] = r2
    return found


def _by_term(problem: Problem, values: Array) -> Equation:
    return {name: float(v) for name, v in zip(problem.dictionary.names, values, strict=True) if v}
