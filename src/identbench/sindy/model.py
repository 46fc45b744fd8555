"""What SINDy-PDE and Weak-SINDy share: base classes for pysindy, and the call to it."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from pysindy import AxesArray, BaseOptimizer, SINDy
from pysindy.feature_library.base import BaseFeatureLibrary, x_sequence_or_item

from identbench.dictionary import Dictionary
from identbench.found import Found
from identbench.problem import Array, Problem
from identbench.regression.gram import Gram
from identbench.regression.ranking import Model, Sides, answer, r_squared


class DictionaryLibrary(BaseFeatureLibrary):
    """A library with a column for each term of a dictionary. Its input has the variables last.

    Its rows are not the input's points, so it also supplies the time derivative on those rows.
    """

    def __init__(self, dictionary: Dictionary) -> None:
        self.dictionary = dictionary
        self.sides = Sides(dictionary.fields, dictionary.names)

    @abstractmethod
    def rates(self, values: Array) -> Array:
        """A column for each field. `SINDy.fit` asks for these first."""

    @abstractmethod
    def columns(self, values: Array) -> Array:
        """A column for each term."""

    @x_sequence_or_item
    def fit(self, x: list[AxesArray], y: None = None) -> Self:
        self.n_features_in_, self.n_output_features_ = x[0].shape[-1], len(self.sides.names)
        return self

    @x_sequence_or_item
    def transform(self, x: list[AxesArray]) -> list[AxesArray]:
        return [_table(self.columns(np.asarray(values))) for values in x]

    def calc_trajectory(self, diff_method: object, x: AxesArray, t: float) -> tuple[AxesArray, ...]:
        return x, _table(self.rates(np.asarray(x)))

    def get_feature_names(self, input_features: object = None) -> list[str]:
        return list(self.sides.names)


class Search(BaseOptimizer):
    """An optimizer that scores several models for each target and keeps the best."""

    def __init__(self) -> None:
        # pysindy's unbiasing refit drops columns that are small beside the others.
        super().__init__(unbias=False, copy_X=False)

    @abstractmethod
    def rank(self, matrix: Array, targets: Array) -> list[list[Model]]:
        """For each column of `targets`, its models with the chosen one first."""

    def fit(self, x_: Array, y: Array, *arguments: Any, **options: Any) -> Self:
        # Without a guess, pysindy starts with a dense solve that no search here uses.
        self.initial_guess = np.zeros((y.size // len(y), x_.shape[1]))
        return super().fit(x_, y, *arguments, **options)

    def _reduce(self, x: Array, y: Array) -> None:
        self.targets_ = np.asarray(y)
        self.rankings_ = self.rank(x, self.targets_)
        self.coef_ = np.array([models[0].coefficients for models in self.rankings_])


def fit_sindy(
    dictionary: Dictionary | Sides,
    library: BaseFeatureLibrary,
    search: Search,
    values: Array,
    rates: Array | None = None,
    warnings: Sequence[str] = (),
    **details: Any,
) -> Found:
    """Without `rates`, the library provides them. Its columns are the dictionary's terms."""
    model = SINDy(optimizer=search, feature_library=library).fit(values, t=1.0, x_dot=rates)
    r2 = []
    for coefficients, target in zip(model.coefficients(), search.targets_.T, strict=True):
        used = np.union1d(0, np.flatnonzero(coefficients))
        r2.append(
            r_squared(Gram.of(np.asarray(search.Theta_)[:, used], target), coefficients[used])
        )
    return answer(dictionary, search.rankings_, r2, warnings, **details)


def stacked(problem: Problem) -> Array:
    """The input of a `DictionaryLibrary`."""
    return np.stack(list(problem.variables.values()), axis=-1)


def _table(values: Array) -> AxesArray:
    return AxesArray(values, {"ax_sample": 0, "ax_coord": 1})
