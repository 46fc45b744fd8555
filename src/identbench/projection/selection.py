"""The search for the best model: least squares proposes, and each model's own fit decides."""

from collections.abc import Callable
from copy import copy
from functools import partial
from itertools import chain
from typing import Self

import numpy as np

from identbench.deadline import out_of_time
from identbench.projection.criterion import Criterion
from identbench.projection.entries import Model, Regressor
from identbench.projection.equivalents import plainest
from identbench.projection.fitting import MOST_STEPS, SETTLED, Fitter, ModelFit, flat_entries
from identbench.projection.proposals import Catalogue, Proposal, propose
from identbench.projection.pruning import held_at_zero, pruned, removable
from identbench.projection.rows import WeakForm
from identbench.projection.settings import (
    ALARM,
    CLOSE,
    FIRM,
    MANY_TERMS,
    SIGNIFICANT,
    TERM_COST,
    TOLERANCE,
)
from identbench.projection.varying import likeliest_variation, varying_catalogue

Supports = tuple[frozenset[Regressor], ...]

_ROUNDS = 5  # per climb
_FITS = 5  # per round
_HOPE = 10.0  # how many times smaller χ² may turn out under a model's own covariance
_PLAIN_REACH = 100.0  # times the χ² of noise
_STARTS = ((2, 1.0), (4, 10.0), (0, 0.0))  # the order and strength of `stiff_start`, in turn
_MOST_CANDIDATES = 40  # terms whose coefficients may vary


class ModelSearch:
    """The search with constant coefficients, on the rows of each run.

    `best` is the chosen fit, and `rivals` are the other models of the last round.
    """

    def __init__(self, *runs: WeakForm) -> None:
        self.runs, self.rows = runs, runs[0]
        self._start()
        self.criterion = Criterion(
            self.rows.dictionary, len(self.best.residual), self.best.chi2, self.rows.time_order
        )
        self._search()

    def _start(self) -> None:
        self.fitter = Fitter(self.runs)
        self.best: ModelFit = self.fitter.step(tuple({} for _ in self.rows.dictionary.fields))
        self._proposals: list[Proposal] = []
        self._fits = {supports(self.best.model): self.best}

    def score(self, candidate: ModelFit | Proposal) -> float:
        return self.criterion.score(candidate.chi2, candidate.model)

    @property
    def rivals(self) -> list[Proposal]:
        """Best first."""
        rivals = {supports(proposal.model): proposal for proposal in self._proposals}
        rivals |= {key: Proposal(fit.chi2, fit.model) for key, fit in self._fits.items()}
        rivals.pop(supports(self.best.model), None)
        return sorted(rivals.values(), key=self.score)

    @property
    def misfit(self) -> float:
        """The best model's χ², as a multiple of what noise would leave."""
        return self.best.chi2 / self.best.degrees_of_freedom

    @property
    def scatter(self) -> float:
        """The deviation of `misfit` for the true model, allowing for the error of σ itself."""
        samples = min(noise.samples for noise in self.rows.data.noises)
        return float(np.sqrt(2 / self.best.degrees_of_freedom + 2 / samples))

    @property
    def within_noise(self) -> bool:
        return self.misfit <= 1 + ALARM * self.scatter

    @property
    def strained(self) -> bool:
        """Whether noise would seldom leave this much, though it could."""
        return self.misfit > 1 + SIGNIFICANT * self.scatter

    @property
    def unexplained(self) -> float:
        """The misfit beyond noise, as a share of the dynamics that the best model carries."""
        beyond = max(self.best.chi2 - self.best.degrees_of_freedom, 0)
        return float(np.sqrt(beyond / max(self.best.explained, 1e-9)))

    @property
    def room(self) -> float:
        """The share of the dynamics that a missing term could carry, and pass for noise."""
        best = self.best
        hidden = max(
            best.chi2 - best.degrees_of_freedom + 2 * np.sqrt(2 * best.degrees_of_freedom), 0
        )
        return float(np.sqrt(max(hidden, TERM_COST + CLOSE) / max(best.explained, 1e-9)))

    @property
    def explains(self) -> bool:
        """Whether the best model leaves only noise, or a negligible share of the dynamics."""
        return self.within_noise or self.unexplained <= TOLERANCE

    @property
    def cost(self) -> float:
        return self.criterion.score(0, self.best.model) + TERM_COST * (self.rows.time_order - 1)

    @property
    def varies(self) -> bool:
        return any(entry.mode for side in self.best.model for entry in side)

    @property
    def is_long(self) -> bool:
        return any(len({entry.place for entry in side}) > MANY_TERMS for side in self.best.model)

    @property
    def least_gain(self) -> float:
        """What the weakest term, or the weakest variation of one, takes off χ²."""
        best = self.best
        entries = flat_entries(best.model)
        gains = [held_at_zero(p, best.coefficients, best.covariance)[0] for p in removable(entries)]
        return min(gains, default=0) / self.criterion.unit / max(self.misfit, 1)

    @property
    def patched(self) -> bool:
        """Whether the model may be a series of patches for an equation of another form."""
        model = self.best.model
        elaborate = any(entry.place not in self.criterion.plain for side in model for entry in side)
        return self.least_gain < FIRM and (elaborate or max(map(len, model)) != 1)

    def shows_variation(self) -> bool:
        return likeliest_variation(self.fitter, self.best, self.criterion)[0] > 0

    def made_to_vary(self) -> Self:
        """With a coefficient that varies, whether or not that pays."""
        if self.varies:
            return self
        _, model = likeliest_variation(self.fitter, self.best, self.criterion)
        return self.with_best(self.fitter.refit(model))

    def widened(self) -> Self:
        """The search carried on, with coefficients that may vary."""
        held = [entry.place for side in self.best.model for entry in side]
        # One search starts afresh, since patches that fit well bar the way to a plainer model.
        fresh, onward = self._copy(), self._copy()
        fresh._start()
        fresh._climb(fresh.fitter.stiff_start(*_STARTS[0]), partial(fresh._varying_terms, held))
        sound = self.within_noise and not self.patched
        if not self.is_long and (sound or not (fresh.varies and fresh.explains)):
            onward._climb(onward.best, partial(onward._varying_terms, held))
        best, other = sorted((onward, fresh), key=lambda own: own.score(own.best))
        best._fits = other._fits | best._fits
        return best

    def with_best(self, fit: ModelFit) -> Self:
        other = self._copy()
        other.best = fit
        return other

    def _copy(self) -> Self:
        other = copy(self)
        other._fits = dict(self._fits)
        return other

    def _search(self) -> None:
        """Plain terms go first, since others can mimic them while the weights are still wrong."""
        first, *others = _STARTS
        start = self.fitter.stiff_start(*first)
        # A plain model that cannot come near the noise is not worth the time.
        reach = _PLAIN_REACH * self.criterion.plausible * self.criterion.unit
        self._climb(start, self._plain_terms, reach)
        self._climb(self.best if any(self.best.model) else start, self._all_terms)
        for weights in others:
            doubtful = not self.explains or (self.is_long and (self.patched or self.strained))
            if doubtful and not out_of_time(0.5):
                self._climb(self.fitter.stiff_start(*weights), self._all_terms)
        self.best = plainest(self.fitter, self.best, self.criterion)

    def _climb(
        self, base: ModelFit, catalogue: Callable[[], Catalogue], reach: float = np.inf
    ) -> None:
        """Propose from `base`, then from each new best model, with the data moved onto it."""
        for _ in range(_ROUNDS):
            leader = supports(self.best.model)
            self._try([p for p in propose(catalogue(), base, self.criterion) if p.chi2 < reach])
            if supports(self.best.model) == leader or out_of_time(0.5):
                return
            self.fitter = Fitter(self.runs, self.best.corrected())
            self._fits.clear()
            base = self.best = self._settle(self.best.model)

    def _all_terms(self) -> Catalogue:
        return Catalogue(list(map(Regressor, range(len(self.rows.terms)))), self.fitter.all_columns)

    def _plain_terms(self) -> Catalogue:
        entries, plain = list(map(Regressor, range(len(self.rows.terms)))), self.criterion.plain
        columns = np.zeros((len(entries), self.fitter.rates.shape[1]))
        columns[plain] = self.fitter.columns([entries[place] for place in plain])
        return Catalogue(entries, columns)

    def _varying_terms(self, held: list[int]) -> Catalogue:
        """The plainest terms, the linear ones, and those at the places `held`."""
        terms, costs = self.rows.terms, self.criterion.costs
        simple = [p for p, t in enumerate(terms) if t.degree == 1 or p in self.criterion.plain]
        simple.sort(key=lambda place: costs[place] + 2 * terms[place].degree)
        return varying_catalogue(self.fitter, sorted({*simple[:_MOST_CANDIDATES], *held}))

    def _try(self, proposals: list[Proposal]) -> None:
        """Fit the likeliest proposals and the most hopeful ones in turn."""
        self._proposals = proposals
        queues = sorted(proposals, key=self.score), sorted(proposals, key=self._hope)
        fitted = 0
        for proposal in chain.from_iterable(zip(*queues, strict=True)):
            promising = self._hope(proposal) < self.score(self.best) + CLOSE
            if promising and fitted < _FITS and supports(proposal.model) not in self._fits:
                self.best = min(self.best, self._settle(proposal.model), key=self.score)
                fitted += 1

    def _hope(self, proposal: Proposal) -> float:
        """The best score that the proposal is likely to reach under its own covariance."""
        at_noise = min(proposal.chi2, self.best.chi2, self.criterion.plausible)
        return self.criterion.score(max(proposal.chi2 / _HOPE, at_noise), proposal.model)

    def _settle(self, model: Model) -> ModelFit:
        """Fit and prune in turn, until the coefficients rest or the model has no chance."""
        steps = 0
        while supports(model) not in self._fits:
            fit = self.fitter.step(model)
            model = pruned(fit, self.criterion)
            steps = steps + 1 if supports(model) == supports(fit.model) else 0
            hopeless = self.criterion.score(fit.chi2 / 2, model) > self.score(self.best)
            if steps and (steps == MOST_STEPS or fit.change < SETTLED or hopeless):
                self._fits[supports(model)] = fit
        return self._fits[supports(model)]


def supports(model: Model) -> Supports:
    return tuple(map(frozenset, model))
