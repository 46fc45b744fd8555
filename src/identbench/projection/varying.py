"""The search for coefficients that vary: which terms do, along which axis, and how finely.

A group is one term times the modes of one family. A model takes the first few modes of each of its
groups, and the first alone is a constant coefficient.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from identbench.problem import Array
from identbench.projection.beam import Support
from identbench.projection.criterion import Criterion
from identbench.projection.entries import MOST_MODES, Model, Regressor, families
from identbench.projection.fitting import Fitter, ModelFit, whitened, with_side
from identbench.projection.proposals import Catalogue, regressions
from identbench.projection.settings import FUNCTION_COST, MODE_COST

State = frozenset[tuple[int, int]]  # (group, number of modes)

_EXPANSIONS = 25
_ADDITIONS = 4  # kept each time that a model is extended
_MOST_GROUPS, _MOST_VARYING = 6, 4
_DEPENDENT = 1e-9  # the share of a column's squared norm below which it adds nothing
_GLANCE = 7  # modes per family, in the test for any variation at all


def varying_catalogue(fitter: Fitter, places: Sequence[int], most: int = MOST_MODES) -> Catalogue:
    """These terms with up to `most` modes of each family, as groups of `most` entries."""
    rows, data = fitter.rows, fitter.rows.data
    kinds = families(tuple(axis.periodic for axis in data.axes[1:]), data.origins)
    columns = np.zeros((len(places), len(kinds), most, fitter.rates.shape[1]))
    free = [i for i, place in enumerate(places) if not rows.terms[place].outer]
    # A profile finer than the tests would be free to fit anything.
    tested = [len(np.unique(index)) for index in rows.index]
    kinds = [[m for m in modes if all(c.number < tested[c.axis] for c in m)] for modes in kinds]
    for k, modes in enumerate(kinds):
        columns[free, k, : len(modes)] = fitter.varying_columns(
            [places[i] for i in free], modes[:most]
        )
    columns[:, :, 0] = fitter.columns([Regressor(place) for place in places])[:, None]
    padded = [(modes + [()] * most)[:most] for modes in kinds]
    entries = [Regressor(place, mode) for place in places for modes in padded for mode in modes]
    search = partial(_group_search, entries=entries, most=most)
    return Catalogue(entries, columns.reshape(len(entries), -1), search)


def likeliest_variation(fitter: Fitter, fit: ModelFit, criterion: Criterion) -> tuple[float, Model]:
    """The model with the source, or the slow variation of one coefficient, that would help most.

    Its new coefficients are 0. The number is how much it would lower the score.
    """
    options = []
    for equation, (root, target, own) in enumerate(regressions(fit)):
        side = fit.model[equation]
        catalogue = varying_catalogue(fitter, sorted({0, *(e.place for e in side)}), _GLANCE)
        gains, _ = _Groups(whitened(root, catalogue.columns), _GLANCE).gains(own, target)
        saved = criterion.loss(fit.chi2) - criterion.loss(np.maximum(fit.chi2 - gains, 0))
        worths = (saved - FUNCTION_COST - MODE_COST * np.arange(_GLANCE)).ravel()
        # A constant is no variation, but a constant source does hint at one.
        hint = worths.max()
        last = int(np.where([bool(e.mode) for e in catalogue.entries], worths, -np.inf).argmax())
        added = dict.fromkeys(catalogue.entries[last - last % _GLANCE : last + 1], 0.0)
        options.append((float(hint), with_side(fit.model, equation, added | side)))
    return max(options, key=lambda option: option[0])


class _Groups:
    def __init__(self, design: Array, most: int) -> None:
        norms = np.linalg.norm(design, axis=1, keepdims=True)
        self.columns = (design / np.where(norms > 0, norms, 1)).reshape(-1, most, design.shape[1])
        self.grams = self.columns @ self.columns.mT + _DEPENDENT * np.eye(most)

    def gains(self, chosen: Array, target: Array) -> tuple[Array, float]:
        """What the first modes of each group take off the χ² of the chosen columns, and that χ²."""
        basis = np.linalg.qr(chosen.T)[0]
        residual = target - basis @ (basis.T @ target)
        overlaps = (self.columns.reshape(-1, len(target)) @ basis).reshape(
            *self.grams.shape[:2], -1
        )
        roots = np.linalg.cholesky(self.grams - overlaps @ overlaps.mT)
        pulls, parts = self.columns @ residual, np.zeros(self.grams.shape[:2])
        for i in range(len(self.grams[0])):  # forward substitution, in all groups at once
            parts[:, i] = (pulls[:, i] - np.vecdot(roots[:, i, :i], parts[:, :i])) / roots[:, i, i]
        return np.cumsum(parts**2, axis=1), float(residual @ residual)


def _group_search(
    design: Array,
    target: Array,
    criterion: Criterion,
    start: Support,
    entries: Sequence[Regressor],
    most: int,
) -> list[Support]:
    """Best first: the best model not yet expanded gains a group, or trades one for another."""
    groups = _Groups(design, most)
    places = np.array([entry.place for entry in entries[::most]])
    counts = np.arange(most)
    costs = criterion.costs[places, None] + np.where(counts, FUNCTION_COST + MODE_COST * counts, 0)
    # Every family of a term begins with the same constant, which counts once.
    costs[1:, 0][places[1:] == places[:-1]] = np.inf
    scores: dict[State, float] = {}
    extended: set[State] = set()

    def support(state: State) -> Support:
        return tuple(sorted(group * most + i for group, count in state for i in range(count)))

    def extend(state: State) -> None:
        extended.add(state)
        chosen = groups.columns.reshape(design.shape)[list(support(state))]
        gains, chi2 = groups.gains(chosen, target)
        spent = sum(costs[group, count - 1] for group, count in state)
        scores[state] = float(criterion.loss(chi2)) + spent
        totals = criterion.loss(np.maximum(chi2 - gains, 0)) + costs + spent
        totals[np.isin(places, [places[group] for group, _ in state])] = np.inf
        totals[:, max(len(target) // 2 - len(chosen), 0) :] = np.inf
        if sum(count > 1 for _, count in state) >= _MOST_VARYING:
            totals[:, 1:] = np.inf
        leading = np.argsort(totals.min(axis=1))[:_ADDITIONS]
        picks = [(g, totals[g].argmin()) for g in leading]
        picks += [(g, 0) for g in np.argsort(totals[:, 0])[:_ADDITIONS]]
        for group, last in picks:
            if len(state) < _MOST_GROUPS and np.isfinite(totals[group, last]):
                scores[state | {(int(group), int(last) + 1)}] = totals[group, last]

    first_group = {place: group for group, place in reversed(list(enumerate(places.tolist())))}
    begun = {entries[i].place: (first_group[entries[i].place], 1) for i in start}
    begun |= {entries[i].place: (i // most, i % most + 1) for i in start if entries[i].mode}
    extend(frozenset())
    for single in list(scores):
        extend(single)
    extend(frozenset(begun.values()))
    expanded: set[State] = set()
    for _ in range(_EXPANSIONS):
        state = min(
            scores.keys() - expanded, key=lambda s: (scores[s], sorted(s)), default=frozenset()
        )
        expanded.add(state)
        for neighbour in (state, *(state - {group} for group in sorted(state))):
            if neighbour not in extended:
                extend(neighbour)
    return [support(state) for state in sorted(scores, key=scores.__getitem__)]
