"""The weak system as a pysindy library."""

from collections.abc import Sequence

import numpy as np

from identbench.dictionary import Dictionary
from identbench.problem import Array
from identbench.sindy.model import DictionaryLibrary
from identbench.weak.system import weak_columns, weak_targets
from identbench.weak.windows import Window


class WeakLibrary(DictionaryLibrary):
    """Unlike the stock `WeakPDELibrary`, it has evenly spaced centres and a degree per axis."""

    def __init__(
        self, dictionary: Dictionary, steps: Sequence[float], windows: Sequence[Window]
    ) -> None:
        super().__init__(dictionary)
        self.steps, self.windows = steps, windows

    def rates(self, values: Array) -> Array:
        return weak_targets(list(np.moveaxis(values, -1, 0)), self.steps, self.windows)

    def columns(self, values: Array) -> Array:
        fields = dict(zip(self.dictionary.fields, np.moveaxis(values, -1, 0), strict=True))
        return weak_columns(fields, self.steps, self.windows, self.dictionary)
