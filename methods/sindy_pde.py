"""SINDy-PDE (Rudy, Brunton, Proctor and Kutz, 2017).

Derivatives from local polynomials, then thresholded ridge regression with a tuned threshold.
Derivatives, library and search are written here; pysindy's `SINDy.fit` only calls them in turn.
"""

from dataclasses import replace

from numpy.random import Generator
from pysindy import PolynomialLibrary

from identbench.found import Found
from identbench.problem import Problem
from identbench.sindy.model import fit_sindy, stacked
from identbench.sindy.polynomial import FEWEST_FRAMES
from identbench.sindy.split_library import CompressedLibrary, split_points
from identbench.sindy.stridge import TrainSTRidge

LABEL = "SINDy-PDE"
DICTIONARIES = ["S"]
HANDLES = ["inputs", "runs"]
TRAITS = {
    "approximation": "SG",
    "parameters": "Manual",
    "sparsity": "STRidge",
    "trimming": "No",
    "selection": "AIC/BIC",
}
GRID = [
    {"penalty": "residual"},
    {"penalty": "residual", "threshold_step": 10.0},
    {"window": 0.03},
    {"window": 0.03, "penalty": "residual"},
    {"window": 0.03, "penalty": "residual", "threshold_step": 0.1},
    {"window": 0.2},
    {"window": 0.2, "penalty": "residual"},
    {"window": 0.2, "penalty": "residual", "threshold_step": 10.0},
]


def fit(
    problem: Problem,
    rng: Generator,
    *,
    threshold_step: float = 1.0,
    penalty: str = "condition",
    window: float = 0.1,
    ridge: float = 1e-5,
    compress: bool = True,
) -> Found:
    """`window` is a fraction of each axis. `compress=False` has pysindy store every row."""
    warnings, runs = [], tuple(run for run in problem.further_runs if len(run.t) >= FEWEST_FRAMES)
    if short := len(problem.further_runs) - len(runs):
        warnings.append(f"{short} run(s) of fewer than {FEWEST_FRAMES} frames were left out")
        problem = replace(problem, further_runs=runs)
    if compress:
        library = CompressedLibrary(problem, window)
        values, rates, training_rows = stacked(problem), None, library.training_rows
    else:
        library = PolynomialLibrary(problem.dictionary.degree, order="F")
        values, rates, training_rows = split_points(problem, window)
    search = TrainSTRidge(training_rows, threshold_step, penalty, ridge)
    return fit_sindy(problem.dictionary, library, search, values, rates, warnings)
