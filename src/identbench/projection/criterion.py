"""What makes a model good: a loss for its χ², plus a cost for each term. Lower is better."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from identbench.dictionary import Dictionary
from identbench.problem import Array

_TERM_COST = 10.0  # in units of χ², which is −2 log likelihood
_SYMBOL_COST = 1.5  # more for each symbol in the term: a factor or a derivative
_PLAIN = 4  # the most symbols in a plain term, such as u*u_xx or u_xxx
_FINEST_CHI2 = 1e8  # of the empty model; more precise data are scored as if they had this
_MISFIT_FREEDOM = 0.25  # the share of the rows over which a systematic misfit varies freely
_SOLVER_ERROR = 5e-4  # the share of the dynamics that a term without derivatives must carry
_SMALL, _DWARFS = 3e-2, 30  # a share of the dynamics, and a ratio of χ²
TOLERANCE = 1e-2  # a share of the dynamics that simulated or measured data may be off by


class Criterion:
    def __init__(self, dictionary: Dictionary, rows: int, null_chi2: float) -> None:
        self.costs, self._least_shares = _prices(dictionary)
        self.plain = np.flatnonzero(self.costs <= _TERM_COST + _PLAIN * _SYMBOL_COST)
        self.unit = max(null_chi2 / _FINEST_CHI2, 1)
        self.plausible = rows + 2 * np.sqrt(2 * rows)  # the χ² that noise alone seldom exceeds
        self.freedom = max(_MISFIT_FREEDOM * rows, 50)

    def loss(self, chi2: Array | float) -> Array:
        """χ² while noise can account for it, then its logarithm: misfit has no known scale."""
        excess = np.maximum(chi2 - self.plausible, 0) / self.unit
        within = np.minimum(chi2, self.plausible) / self.unit
        return within + self.freedom * np.log1p(excess / self.freedom)

    def score(self, chi2: float, model: Iterable[Iterable[int]]) -> float:
        return float(self.loss(chi2) + sum(self.costs[place] for side in model for place in side))

    def least_gains(self, places: NDArray[np.intp], dynamics: Array, chi2: float) -> Array:
        """What these terms must take off χ², however precise the data, not to pass for errors.

        `dynamics` is what each term's whole equation takes off. A small term must also dwarf the
        misfit that remains, since some term always resembles a part of it.
        """
        misfit = max(chi2 - 2 * self.plausible, 0)
        dwarfing = np.minimum(_DWARFS * misfit, _SMALL**2 * dynamics)
        return np.maximum(self._least_shares[places] ** 2 * dynamics, dwarfing)


@cache
def _prices(dictionary: Dictionary) -> tuple[Array, Array]:
    """Each term's cost, and the least share of the dynamics that it must carry.

    A solver's truncation error looks like small terms with high derivatives, so the share doubles
    with each derivative.
    """
    terms = dictionary.terms
    degrees = np.array([max(term.degree, 1) for term in terms])
    orders = np.array([len(t.outer) + sum(len(f.derivative) for f in t.factors) for t in terms])
    costs = _TERM_COST + _SYMBOL_COST * (degrees + orders)
    return costs, np.minimum(_SOLVER_ERROR * 2.0**orders, TOLERANCE)
