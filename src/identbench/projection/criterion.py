"""What makes a model good: a loss for its χ², plus a cost for each term. Lower is better."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from identbench.dictionary import Dictionary
from identbench.problem import Array
from identbench.projection.entries import Regressor, vocabulary
from identbench.terms import Term

_TERM_COST = 10.0  # in units of χ², which is −2 log likelihood
_SYMBOL_COST = 1.5  # more for each symbol in the term: a factor or a derivative
_MIXED_COST = 10.0  # more for u_t under a derivative in space, as differentiating by t leaves it
_SILENCE_COST = 8.0  # of no term at all, where a misfit remains: a rough answer is worth having
VARYING_COST = 20.0  # more for a coefficient that varies
MODE_COST = 2.5  # and for each of its modes
_RADIAL_COST = 10.0  # in place of VARYING_COST for 1/x, which is one curve and not any
_PLAIN = 4  # the most symbols in a plain term, such as u*u_xx or u_xxx
_FINEST_CHI2 = 1e8  # of the empty model; more precise data are scored as if they had this
_MISFIT_SHARE = 0.25  # the share of the rows over which a systematic misfit varies freely
_SOLVER_ERROR = 5e-4  # the share of the dynamics that a term without derivatives must carry
_SMALL, _DWARFS = 3e-2, 30  # a share of the dynamics, and a ratio of χ²
TOLERANCE = 1e-2  # a share of the dynamics that simulated or measured data may be off by


@dataclass(frozen=True)
class Criterion:
    """`pieces` is the number of independent pieces of a misfit, once one is known to remain."""

    dictionary: Dictionary
    rows: int
    null_chi2: float
    time_order: int = 1
    pieces: float | None = None

    @cached_property
    def costs(self) -> Array:
        """Some term always resembles a misfit, and elaborate ones are many. So they cost more."""
        costs, degrees, orders = _prices(self.dictionary, self.time_order)
        return costs + _SYMBOL_COST * (3 * degrees - 2 + orders) if self.pieces else costs

    @cached_property
    def plain(self) -> NDArray[np.intp]:
        costs, _, _ = _prices(self.dictionary, self.time_order)
        return np.flatnonzero(costs <= _TERM_COST + _PLAIN * _SYMBOL_COST)

    @cached_property
    def unit(self) -> float:
        return max(self.null_chi2 / _FINEST_CHI2, 1)

    @cached_property
    def plausible(self) -> float:
        """The χ² that noise alone seldom exceeds."""
        return self.rows + 2 * (2 * self.rows) ** 0.5

    @cached_property
    def degrees_of_freedom(self) -> float:
        return self.pieces or max(_MISFIT_SHARE * self.rows, 50)

    def loss(self, chi2: Array | float) -> Array:
        """χ² while noise can account for it, then its logarithm: misfit has no known scale."""
        excess = np.maximum(chi2 - self.plausible, 0) / self.unit
        within = np.minimum(chi2, self.plausible) / self.unit
        return within + self.degrees_of_freedom * np.log1p(excess / self.degrees_of_freedom)

    def cost(self, entries: Collection[Regressor]) -> float:
        """Of one right-hand side."""
        if self.pieces and not entries:
            return _SILENCE_COST
        terms = sum(self.costs[entry.place] for entry in entries if not entry.mode)
        varying = [entry for entry in entries if entry.mode]
        series = {entry.place: entry.mode[0].series for entry in varying}
        variation = sum(
            _RADIAL_COST if s == "reciprocal" else VARYING_COST for s in series.values()
        )
        return float(terms + variation + MODE_COST * len(varying))

    def score(self, chi2: float, model: Iterable[Collection[Regressor]]) -> float:
        return float(self.loss(chi2)) + sum(map(self.cost, model))

    def least_gain(self, place: int, dynamics: float, chi2: float) -> float:
        """What a term must take off χ², however precise the data, not to pass for an error.

        `dynamics` is what the term's whole equation takes off. A solver's error looks like small
        terms with high derivatives, so the least share doubles with each derivative. A small term
        must also dwarf the misfit that remains.
        """
        _, _, orders = _prices(self.dictionary, self.time_order)
        least_share = min(_SOLVER_ERROR * 2.0 ** orders[place], TOLERANCE)
        misfit = max(chi2 - 2 * self.plausible, 0)
        dwarfing = min(_DWARFS * misfit, _SMALL**2 * dynamics)
        return max(least_share**2 * dynamics, dwarfing, 1)


def order_of(term: Term) -> int:
    """The number of derivatives in space that the term holds."""
    return len(term.outer) + sum(len(factor.derivative) for factor in term.factors)


@cache
def _prices(dictionary: Dictionary, time_order: int) -> tuple[Array, Array, Array]:
    """Each term's cost, degree and order."""
    terms = vocabulary(dictionary, time_order)
    degrees = np.array([max(term.degree, 1) for term in terms])
    orders = np.array(list(map(order_of, terms)))
    costs = _TERM_COST + _SYMBOL_COST * (degrees + orders)
    with_rate = slice(dictionary.size, None)
    costs[with_rate] += _SYMBOL_COST + _MIXED_COST * (orders[with_rate] > 0)
    return costs, degrees, orders
