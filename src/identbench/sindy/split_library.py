"""SINDy-PDE's Type-S system: its training rows, followed by its test rows."""

import numpy as np
from numpy.typing import NDArray

from identbench.problem import Array, Problem
from identbench.regression.limits import require_memory
from identbench.reuse import reusable
from identbench.sindy.compression import compress
from identbench.sindy.model import DictionaryLibrary
from identbench.sindy.polynomial import polynomial_samples

TRAINING_SHARE = 0.8


class CompressedLibrary(DictionaryLibrary):
    """pysindy's `PolynomialLibrary` on one problem's derivatives, without the tall matrix.

    The training points and the test points each shrink to `training_rows` rows that give every
    model the same residual norm as they do. They are computed from the problem, whose fields
    `values` must be, so that the variants of a trial can share them.
    """

    def __init__(self, problem: Problem, window: float) -> None:
        super().__init__(problem.dictionary)
        self.problem, self.window = problem, window
        self.training_rows = problem.dictionary.size + 1
        require_memory(problem, 2 * self.training_rows, copies=9)

    def rates(self, values: Array) -> Array:
        self.columns_, rates = _compressed(self.problem, self.window)
        return rates

    def columns(self, values: Array) -> Array:
        return self.columns_


def split_points(problem: Problem, window: float) -> tuple[Array, Array, int]:
    """The input of `PolynomialLibrary` itself, the rates, and the number of training rows."""
    samples = polynomial_samples(problem, window)
    require_memory(problem, len(samples), copies=5)
    training = training_points(len(samples))
    order = np.argsort(~training, kind="stable")
    factors, rates = samples.between(0, len(samples))
    return factors[:, order].T, rates[:, order].T, int(training.sum())


def training_points(count: int) -> NDArray[np.bool_]:
    """The split of the authors' code, which seeds NumPy's legacy generator with 0."""
    chosen = np.zeros(count, dtype=bool)
    chosen[np.random.RandomState(0).choice(count, int(TRAINING_SHARE * count), False)] = True
    return chosen


@reusable
def _compressed(problem: Problem, window: float) -> tuple[Array, Array]:
    samples = polynomial_samples(problem, window)
    training = training_points(len(samples))
    columns, rates = zip(*(compress(samples.grams(c)) for c in (training, ~training)), strict=True)
    return np.vstack(columns), np.vstack(rates)
