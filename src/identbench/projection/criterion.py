"""The score of a model: a loss for its χ², plus a cost for each term. Lower is better."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from identbench.dictionary import Dictionary
from identbench.problem import Array

_TERM_COST = 10.0
_PER_SYMBOL = 1.5
_NEGLIGIBLE = 2e-3
_TEMPER = 0.25


class Criterion:
    def __init__(self, dictionary: Dictionary, rows: int, null_chi2: float) -> None:
        self.costs = term_costs(dictionary)
        self.slack = max(1, _NEGLIGIBLE**2 * null_chi2 / 20)
        self.expected = rows + 2 * np.sqrt(2 * rows)
        self.freedom = max(_TEMPER * rows, 50)

    def loss(self, chi2: Array | float) -> Array:
        chi2 = chi2 / self.slack
        excess = np.maximum(chi2 - self.expected / self.slack, 0)
        return chi2 - excess + self.freedom * np.log1p(excess / self.freedom)

    def score(self, chi2: float, model: Iterable[Iterable[int]]) -> float:
        return float(self.loss(chi2) + sum(self.costs[place] for side in model for place in side))


@cache
def term_costs(dictionary: Dictionary) -> Array:
    symbols = [
        max(term.degree, 1) + len(term.outer) + sum(len(f.derivative) for f in term.factors)
        for term in dictionary.terms
    ]
    return _TERM_COST + _PER_SYMBOL * np.array(symbols)
