"""SINDy-PDE's Type-S system: its training rows, followed by its test rows."""

import numpy as np
from numpy.typing import NDArray

from identbench.differentiation.samples import Samples
from identbench.problem import Array, Problem
from identbench.regression.limits import require_memory
from identbench.reuse import reusable
from identbench.sindy.compression import compress
from identbench.sindy.model import DictionaryLibrary
from identbench.sindy.polynomial import polynomial_samples

TRAINING_SHARE = 0.8


class CompressedLibrary(DictionaryLibrary):
    """pysindy's `PolynomialLibrary` on one problem's derivatives, without the tall matrix.

    The training points and the test points of all runs each shrink to `training_rows` rows that
    give every model the same residual norm as they do. They are computed from the problem, whose
    fields `values` must be, so that the variants of a trial can share them.
    """

    def __init__(self, problem: Problem, window: float) -> None:
        super().__init__(problem.dictionary)
        self.problem, self.window = problem, window
        self.training_rows = (problem.dictionary.size + 1) * len(problem.runs)
        require_memory(problem, 2 * self.training_rows, copies=9)

    def rates(self, values: Array) -> Array:
        self.columns_, rates = _compressed(self.problem, self.window)
        return rates

    def columns(self, values: Array) -> Array:
        return self.columns_


def split_points(problem: Problem, window: float) -> tuple[Array, Array, int]:
    """The input of `PolynomialLibrary` itself, the rates, and the number of training rows."""
    runs = _split_runs(problem, window)
    training = np.concatenate([chosen for _, chosen in runs])
    require_memory(problem, len(training), copies=5)
    order = np.argsort(~training, kind="stable")
    factors, rates = map(np.hstack, zip(*(s.between(0, len(s)) for s, _ in runs), strict=True))
    return factors[:, order].T, rates[:, order].T, int(training.sum())


def training_points(count: int) -> NDArray[np.bool_]:
    """The split of the authors' code, which seeds NumPy's legacy generator with 0."""
    chosen = np.zeros(count, dtype=bool)
    chosen[np.random.RandomState(0).choice(count, int(TRAINING_SHARE * count), False)] = True
    return chosen


def _split_runs(problem: Problem, window: float) -> list[tuple[Samples, NDArray[np.bool_]]]:
    """The samples of each run, and its training points."""
    runs = [polynomial_samples(problem.on(run), window) for run in problem.runs]
    return [(samples, training_points(len(samples))) for samples in runs]


@reusable
def _compressed(problem: Problem, window: float) -> tuple[Array, Array]:
    runs = _split_runs(problem, window)
    parts = [*runs, *((samples, ~training) for samples, training in runs)]
    columns, rates = zip(*(compress(samples.grams(c)) for samples, c in parts), strict=True)
    return np.vstack(columns), np.vstack(rates)
