"""What makes a model good: a loss for what it misses, plus a cost for each term. Lower wins."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from identbench.dictionary import Dictionary
from identbench.problem import Array
from identbench.projection.entries import Regressor, vocabulary
from identbench.projection.settings import (
    DWARFS,
    FINEST_CHI2,
    FUNCTION_COST,
    INDEPENDENT_ERRORS,
    LEAST_TERM,
    MINOR_TERM,
    MISFIT_SHARE,
    MODE_COST,
    NOISE_KEPT,
    PLAIN,
    SYMBOL_COST,
    TERM_COST,
    TOLERANCE,
)
from identbench.terms import Term


@dataclass(frozen=True)
class Criterion:
    """The score of a regression on this many rows."""

    dictionary: Dictionary
    rows: int
    null_chi2: float
    time_order: int = 1

    @cached_property
    def costs(self) -> Array:
        return _prices(self.dictionary, self.time_order)[0]

    @cached_property
    def plain(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.costs <= TERM_COST + PLAIN * SYMBOL_COST)

    @cached_property
    def unit(self) -> float:
        return max(self.null_chi2 / FINEST_CHI2, 1)

    @cached_property
    def plausible(self) -> float:
        """The χ² that noise alone seldom exceeds."""
        return self.rows + 2 * (2 * self.rows) ** 0.5

    @cached_property
    def degrees_of_freedom(self) -> float:
        return max(MISFIT_SHARE * self.rows, 50)

    def loss(self, chi2: Array | float) -> Array:
        """χ² while noise can account for it, then its logarithm: misfit has no known scale."""
        excess = np.maximum(chi2 - self.plausible, 0) / self.unit
        within = np.minimum(chi2, self.plausible) / self.unit
        return within + self.degrees_of_freedom * np.log1p(excess / self.degrees_of_freedom)

    def cost(self, entries: Collection[Regressor]) -> float:
        """Of one right-hand side."""
        terms = sum(self.costs[entry.place] for entry in entries if not entry.mode)
        return float(terms + variation_cost(entries))

    def score(self, chi2: float, model: Iterable[Collection[Regressor]]) -> float:
        return float(self.loss(chi2)) + sum(map(self.cost, model))

    def least_gain(self, place: int, dynamics: float, chi2: float) -> float:
        """What a term must take off χ², however precise the data, not to pass for an error.

        `dynamics` is what the term's whole equation takes off. A solver's error looks like small
        terms with high derivatives, so the least share doubles with each derivative. A small term
        must also dwarf the misfit that remains.
        """
        _, orders = _prices(self.dictionary, self.time_order)
        least_share = min(LEAST_TERM * 2.0 ** orders[place], TOLERANCE)
        misfit = max(chi2 - 2 * self.plausible, 0)
        dwarfing = min(DWARFS * misfit, MINOR_TERM**2 * dynamics)
        return max(least_share**2 * dynamics, dwarfing, 1)


def order_of(term: Term) -> int:
    """The number of derivatives in space that the term holds."""
    return len(term.outer) + sum(len(factor.derivative) for factor in term.factors)


def term_cost(term: Term) -> float:
    cost = TERM_COST + SYMBOL_COST * (max(term.degree, 1) + order_of(term))
    if any(factor.field.endswith("_t") for factor in term.factors):
        # Differentiating a first-order equation by t leaves u_t under derivatives in space.
        cost += SYMBOL_COST + TERM_COST * (order_of(term) > 0)
    return cost


def variation_cost(entries: Iterable[Regressor]) -> float:
    """What the coefficients that vary add to the cost of one right side. 1/x is only one curve."""
    varying = [entry for entry in entries if entry.mode]
    series = {entry.place: entry.mode[0].series for entry in varying}
    surcharge = sum(TERM_COST if s == "reciprocal" else FUNCTION_COST for s in series.values())
    return surcharge + MODE_COST * len(varying)


def prediction_loss(errors: Array, noise: float) -> float:
    """From the errors on hidden blocks and the noise, as shares of the change.

    It is a mean of logarithms, so a gain counts only as far as it holds from block to block.
    """
    beyond = np.maximum(errors**2 - noise**2, 0) + (NOISE_KEPT * noise) ** 2 + TOLERANCE**2
    return INDEPENDENT_ERRORS * float(np.mean(np.log(beyond)))


@cache
def _prices(dictionary: Dictionary, time_order: int) -> tuple[Array, Array]:
    """Each term's cost and order."""
    terms = vocabulary(dictionary, time_order)
    return np.array(list(map(term_cost, terms))), np.array(list(map(order_of, terms)))
