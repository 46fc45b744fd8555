"""The weak system as a pysindy library."""

from collections.abc import Sequence

import numpy as np

from identbench.dictionary import Dictionary
from identbench.problem import Array
from identbench.regression.ranking import Sides
from identbench.sindy.model import DictionaryLibrary
from identbench.terms import rate_of
from identbench.weak.system import weak_columns, weak_targets
from identbench.weak.windows import Window


class WeakLibrary(DictionaryLibrary):
    """Unlike the stock `WeakPDELibrary`, it has evenly spaced centres and a degree per axis.

    With the `time_order` 2, u_tt stands on the left, and u_t is a further term.
    """

    def __init__(
        self,
        dictionary: Dictionary,
        steps: Sequence[float],
        windows: Sequence[Window],
        time_order: int = 1,
    ) -> None:
        super().__init__(dictionary)
        self.steps, self.windows, self.time_order = steps, windows, time_order
        if time_order == 2:
            rates = tuple(map(rate_of, dictionary.fields))
            self.sides = Sides(rates, dictionary.names + rates)

    def rates(self, values: Array) -> Array:
        return self._in_time(values, self.time_order)

    def columns(self, values: Array) -> Array:
        names = self.dictionary.variables + self.dictionary.functions
        variables = dict(zip(names, np.moveaxis(values, -1, 0), strict=True))
        columns = weak_columns(variables, self.steps, self.windows, self.dictionary)
        return np.hstack([columns, self._in_time(values, 1)]) if self.time_order == 2 else columns

    def _in_time(self, values: Array, order: int) -> Array:
        fields = np.moveaxis(values, -1, 0)[: len(self.dictionary.fields)]
        return weak_targets(list(fields), self.steps, self.windows, order)
