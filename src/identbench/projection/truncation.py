"""A solver's truncation error, which is no term of the equation.

A difference formula for a derivative also holds the one that is two orders higher, times a part of
the squared step. Other small terms can mimic that one, and would be reported in its place.
"""

import numpy as np

from identbench.projection.entries import Model, Regressor, Side
from identbench.projection.fitting import ModelFit, flat_entries
from identbench.projection.pruning import held_at_zero
from identbench.projection.rows import WeakForm
from identbench.projection.selection import ModelSearch
from identbench.projection.settings import PRECISE, SMALL, WIDEST_TRUNCATION
from identbench.terms import SPACE_AXES, Factor, Term


def without_truncation(selection: ModelSearch) -> ModelSearch | None:
    """The selection less its small terms, if a truncation error fits as well in their place."""
    best, rows = selection.best, selection.rows
    if selection.varies or best.explained < PRECISE:
        return None
    large = _large_terms(best)
    companions = [_companions(rows, side) for side in large]
    if large == best.model or not any(companions):
        return None
    model = tuple(s | dict.fromkeys(c, 0.0) for s, c in zip(large, companions, strict=True))
    fit = selection.fitter.refit(model)
    loss = selection.criterion.loss
    if loss(fit.chi2) > loss(best.chi2) + np.sqrt(2 * best.degrees_of_freedom):
        return None
    for side, own in zip(fit.model, companions, strict=True):
        if any(
            abs(side[c] / side[parent]) > WIDEST_TRUNCATION * h**2 for c, (parent, h) in own.items()
        ):
            return None
    return selection.with_best(selection.fitter.refit(large))


def _large_terms(fit: ModelFit) -> Model:
    """The model less the terms that carry a small share of the dynamics."""
    entries = flat_entries(fit.model)
    model: Model = tuple({} for _ in fit.model)
    for i, (equation, entry) in enumerate(entries):
        gain, _ = held_at_zero([i], fit.coefficients, fit.covariance)
        size = np.sum((fit.coefficients[i] * fit.design[i]) ** 2)
        if max(gain, size) > SMALL**2 * fit.explained:
            model[equation][entry] = fit.model[equation][entry]
    return model


def _companions(rows: WeakForm, side: Side) -> dict[Regressor, tuple[Regressor, float]]:
    """For each plain derivative, the one two orders higher: its parent, and the grid's step."""
    places = {term: place for place, term in enumerate(rows.terms)}
    companions = {}
    for field in rows.dictionary.fields:
        for name, axis in zip(SPACE_AXES, rows.data.axes[1:], strict=False):
            for order in range(1, rows.dictionary.order - 1):
                parent, higher = (
                    Regressor(places[Term.of(Factor(field, name * n))]) for n in (order, order + 2)
                )
                if parent in side and higher not in side:
                    companions[higher] = parent, 1 / axis.spacing
    return companions
