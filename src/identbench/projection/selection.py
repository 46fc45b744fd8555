"""The search for the best model: least squares proposes, and each model's own fit decides."""

from itertools import chain

import numpy as np

from identbench.problem import Array
from identbench.projection.beam import Support
from identbench.projection.criterion import TOLERANCE, Criterion
from identbench.projection.fitting import Fit, Fitter, Model, pseudoinverse
from identbench.projection.proposals import Proposal, propose
from identbench.projection.rows import Rows

_ROUNDS = 5  # per climb
_FITS = 5  # per round
_STEPS = 3  # per fit
_SETTLED = 0.05  # a change of the coefficients too small to alter their covariance
_HOPE = 10.0  # how many times smaller χ² may turn out under a model's own covariance
_PLAIN_REACH = 100.0  # times the χ² of noise
_MARGIN = 5.0  # a model that may score within this of the best is fitted
_ALARM = 5.0  # standard deviations of χ² that noise does not reach
_STARTS = ((2, 1.0), (4, 10.0), (0, 0.0))  # the order and strength of `stiff_start`, in turn


class Selection:
    """`best` is the chosen fit, and `rivals` are the other models of the last round."""

    def __init__(self, rows: Rows) -> None:
        self.rows, self._fitter = rows, Fitter(rows, rows.data.values)
        self.best = self._fitter.step(tuple({} for _ in rows.dictionary.fields))
        self.criterion = Criterion(rows.dictionary, len(self.best.residual), self.best.chi2)
        self.rivals: dict[tuple[Support, ...], Proposal] = {}
        self._fits = {_supports(self.best.model): self.best}
        self._search()

    def score(self, candidate: Fit | Proposal) -> float:
        return self.criterion.score(candidate.chi2, candidate.model)

    @property
    def within_noise(self) -> bool:
        """Whether noise accounts for the best model's χ², allowing for the error of σ itself."""
        freedom = self.best.freedom
        spread = np.sqrt(2 * freedom + 2 * freedom**2 / self.rows.data.noise_samples)
        return self.best.chi2 <= freedom + _ALARM * spread

    @property
    def explains(self) -> bool:
        """Whether the best model leaves only noise, or a negligible share of the dynamics."""
        misfit = self.best.chi2 - self.best.freedom
        return self.within_noise or misfit <= TOLERANCE**2 * self.best.explained

    @property
    def cost(self) -> float:
        return self.criterion.score(0, self.best.model)

    def _search(self) -> None:
        """Plain terms go first, since others can mimic them while the weights are still wrong."""
        first, *others = _STARTS
        start = self._fitter.stiff_start(*first)
        self._climb(start, plain=True)
        self._climb(self.best if any(self.best.model) else start)
        for weights in others:
            if not self.explains:
                self._climb(self._fitter.stiff_start(*weights))
        self.rivals |= {key: Proposal(fit.chi2, fit.model) for key, fit in self._fits.items()}
        del self.rivals[_supports(self.best.model)]

    def _climb(self, base: Fit, plain: bool = False) -> None:
        """Propose from `base`, then from each new best model, with the data moved onto it."""
        for _ in range(_ROUNDS):
            leader = _supports(self.best.model)
            proposals = propose(self.rows, self._columns(plain), base)
            if plain:  # a plain model that cannot come near the noise is not worth the time
                reach = _PLAIN_REACH * self.criterion.plausible * self.criterion.unit
                proposals = [proposal for proposal in proposals if proposal.chi2 < reach]
            self._try(proposals)
            if _supports(self.best.model) == leader:
                return
            self._fitter = Fitter(self.rows, self.best.corrected())
            self._fits.clear()
            base = self.best = self._settle(self.best.model)

    def _columns(self, plain: bool) -> Array:
        if not plain:
            return self._fitter.all_columns
        rows, places = self.rows, self.criterion.plain
        columns = np.zeros((rows.dictionary.size, rows.count))
        columns[places] = rows.columns(
            self._fitter.about, [rows.dictionary.terms[p] for p in places]
        )
        return columns

    def _try(self, proposals: list[Proposal]) -> None:
        """Fit the likeliest proposals and the most hopeful ones in turn."""
        self.rivals = {_supports(proposal.model): proposal for proposal in proposals}
        queues = sorted(proposals, key=self.score), sorted(proposals, key=self._hope)
        fitted = 0
        for proposal in chain.from_iterable(zip(*queues, strict=True)):
            promising = self._hope(proposal) < self.score(self.best) + _MARGIN
            if promising and fitted < _FITS and _supports(proposal.model) not in self._fits:
                self.best = min(self.best, self._settle(proposal.model), key=self.score)
                fitted += 1

    def _hope(self, proposal: Proposal) -> float:
        """The best score that the proposal is likely to reach under its own covariance."""
        at_noise = min(proposal.chi2, self.best.chi2, self.criterion.plausible)
        return self.criterion.score(max(proposal.chi2 / _HOPE, at_noise), proposal.model)

    def _settle(self, model: Model) -> Fit:
        """Fit and prune in turn, until the coefficients rest or the model has no chance."""
        steps = 0
        while _supports(model) not in self._fits:
            fit = self._fitter.step(model)
            model = _pruned(fit, self.criterion)
            steps = steps + 1 if _supports(model) == _supports(fit.model) else 0
            hopeless = self.criterion.score(fit.chi2 / 2, model) > self.score(self.best)
            if steps and (steps == _STEPS or fit.change < _SETTLED or hopeless):
                self._fits[_supports(model)] = fit
        return self._fits[_supports(model)]


def _supports(model: Model) -> tuple[Support, ...]:
    return tuple(tuple(sorted(side)) for side in model)


def _pruned(fit: Fit, criterion: Criterion) -> Model:
    """The model less the terms that do not pay their cost under the model's own covariance.

    This also removes terms that lower χ² only by amplifying noise until the rows test nothing.
    """
    equations = np.array([e for e, side in enumerate(fit.model) for _ in side], dtype=int)
    places = np.array([place for side in fit.model for place in side], dtype=int)
    values = fit.coefficients
    dynamics = [
        np.sum((values[equations == e] @ fit.design[equations == e]) ** 2) for e in equations
    ]
    least = criterion.least_gains(places, np.array(dynamics), fit.chi2)
    kept, chi2 = np.arange(len(places)), fit.chi2
    while len(kept):
        inverse = pseudoinverse(fit.design[kept])
        covariance = inverse @ inverse.T
        variances = np.maximum(covariance.diagonal(), np.finfo(float).tiny)
        gains = values**2 / variances
        saved = criterion.loss(chi2 + gains) - criterion.loss(chi2)
        worth = np.minimum(
            saved / criterion.costs[places[kept]], gains / np.maximum(least[kept], 1)
        )
        weakest = worth.argmin()
        if worth[weakest] > 1:
            break
        # The others' least-squares values once the weakest is held at 0.
        values = values - covariance[weakest] * values[weakest] / variances[weakest]
        values, kept = np.delete(values, weakest), np.delete(kept, weakest)
        chi2 += gains[weakest]
    model: Model = tuple({} for _ in fit.model)
    for term, value in zip(kept, values.tolist(), strict=True):
        model[equations[term]][int(places[term])] = value
    return model
