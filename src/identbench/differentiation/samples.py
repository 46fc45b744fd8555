"""The variables of a Type-S dictionary at every usable point, computed a part at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from identbench.dictionary import Dictionary
from identbench.problem import Array, Fields
from identbench.regression.gram import Gram
from identbench.regression.limits import require_no_overflow
from identbench.regression.moments import Slab, monomial_grams, multiplications

_SLAB = 2**18  # points at a time


@dataclass(frozen=True)
class Samples:
    """Points are numbered with time varying slowest."""

    dictionary: Dictionary
    fields: Fields  # the problem's variables, on the frames that have a rate
    rates: Sequence[Array]  # the time derivative of each field, on the usable points
    differentiate: Callable[[Array], list[Array]]  # frames to `dictionary.derivatives`, there

    def __len__(self) -> int:
        return self.rates[0].size

    def between(self, start: int, stop: int) -> tuple[Array, Array]:
        """The dictionary's factors, and the rates, as rows with a column per point."""
        per_frame = self.rates[0][0].size
        first, skipped = divmod(start, per_frame)
        frames, points = slice(first, -(-stop // per_frame)), slice(skipped, skipped + stop - start)
        derived = {name: self.differentiate(u[frames]) for name, u in self.fields.items()}
        place = self.dictionary.derivatives.index
        factors = [derived[name][place(d)].ravel()[points] for name, d in self.dictionary.factors]
        return np.array(factors), np.array([rate[frames].ravel()[points] for rate in self.rates])

    def grams(self, chosen: NDArray[np.bool_] | None = None) -> list[Gram]:
        """The system of each field, on all points or on the chosen ones."""
        with np.errstate(over="ignore", invalid="ignore"):
            grams = monomial_grams(self._slabs(chosen), self.dictionary.degree)
        require_no_overflow([*grams[0].norms, *(gram.target_norm for gram in grams)])
        return grams

    def columns(self, factors: Array) -> Array:
        """The dictionary's terms as rows, from its factors as rows."""
        columns = np.empty((self.dictionary.size, factors.shape[1]))
        columns[0], columns[1 : 1 + len(factors)] = 1, factors
        with np.errstate(over="ignore", invalid="ignore"):
            for letter, shorter, longer in multiplications(len(factors), self.dictionary.degree):
                np.multiply(columns[shorter], columns[letter], out=columns[longer])
        return columns

    def _slabs(self, chosen: NDArray[np.bool_] | None) -> Iterator[Slab]:
        for start in range(0, len(self), _SLAB):
            factors, rates = self.between(start, start + _SLAB)
            kept = slice(None) if chosen is None else chosen[start : start + _SLAB]
            yield list(factors[:, kept]), list(rates[:, kept])
