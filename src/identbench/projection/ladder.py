"""The best right-hand side of each size, with the other equations at their best."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np

from identbench.projection.entries import Regressor
from identbench.projection.fitting import ModelFit, whitened, with_side
from identbench.projection.proposals import Proposal, least_squares, regressions
from identbench.projection.selection import ModelSearch

_FEWEST_RUNGS = 4
_BEYOND = 2  # rungs above the best model's
_WIDTH = 3  # models kept at each size


def ladder(selection: ModelSearch, equation: int, thorough: bool) -> list[Proposal]:
    """Smallest first. Models are judged under the covariance of the best one.

    That is unfair to the others if the best is in doubt. So if `thorough`, they are also sought
    under the weights of plain damping, and each is then fitted under its own covariance.
    """
    best = selection.best
    proposals = list(_proposals(selection, equation, best))
    if thorough:
        proposals += _proposals(selection, equation, selection.fitter.stiff_start(2, 1.0))
    rungs = {_size(best.model[equation]): Proposal(best.chi2, best.model)}
    for size in {_size(proposal.model[equation]) for proposal in proposals} - rungs.keys():
        own = {
            frozenset(p.model[equation]): p for p in proposals if _size(p.model[equation]) == size
        }
        options = list(own.values())
        if thorough:
            fits = (selection.fitter.refit(option.model) for option in options)
            options = [Proposal(fit.chi2, fit.model) for fit in fits]
        rungs[size] = min(options, key=selection.score)
    return [rungs[size] for size in sorted(rungs) if size]


def _proposals(selection: ModelSearch, equation: int, base: ModelFit) -> Iterator[Proposal]:
    """A few of each size, of plain terms and the best model's, under the weights of `base`."""
    best, criterion = selection.best, selection.criterion
    side, (root, target, own) = best.model[equation], list(regressions(base))[equation]
    entries = list(dict.fromkeys([*side, *(Regressor(int(place)) for place in criterion.plain)]))
    design = whitened(root, selection.fitter.columns(entries))
    to_joint = base.chi2 / max(least_squares(own, target)[0], 1e-300)
    norms = np.maximum(np.linalg.norm(design, axis=1), 1e-100)
    gram = design @ design.T / np.outer(norms, norms) + 1e-13 * np.eye(len(entries))
    pulls = design @ target / norms
    indices: dict[int, list[int]] = {}
    for index, entry in enumerate(entries):
        indices.setdefault(entry.place, []).append(index)

    def fitted(places: Sequence[int]) -> tuple[float, float, dict[Regressor, float]]:
        chosen = [index for place in places for index in indices[place]]
        values = np.linalg.solve(gram[chosen][:, chosen], pulls[chosen]) / norms[chosen]
        chi2 = to_joint * float(np.sum((target - values @ design[chosen]) ** 2))
        terms = {entries[i]: value for i, value in zip(chosen, values.tolist(), strict=True)}
        return criterion.score(chi2, [terms]), chi2, terms

    def likeliest(places: Sequence[int]) -> list[int]:
        """The places of the few entries that would take most off the χ² of these."""
        chosen = [index for place in places for index in indices[place]]
        overlaps = np.linalg.solve(gram[chosen][:, chosen], gram[chosen])
        free = np.maximum(1 - np.sum(overlaps * gram[chosen], axis=0), 1e-9)
        gains = (pulls - pulls[chosen] @ overlaps) ** 2 / free
        return [entries[index].place for index in np.argsort(-gains)[:_WIDTH]]

    held = sorted({entry.place for entry in side})
    beam: list[tuple[int, ...]] = [()]
    for size in range(1, min(max(len(held) + _BEYOND, _FEWEST_RUNGS), len(target) // 2) + 1):
        grown = {tuple(sorted({*own, new})) for own in beam for new in (*held, *likeliest(own))}
        grown = {places for places in grown if len(places) == size}
        if size >= len(held) - 1:
            grown |= set(combinations(held, size))
        results = {places: fitted(places) for places in sorted(grown)}
        beam = sorted(results, key=lambda places: results[places][0])[:_WIDTH]
        for _, chi2, terms in (results[places] for places in beam):
            yield Proposal(chi2, with_side(best.model, equation, terms))


def _size(entries: Iterable[Regressor]) -> int:
    return len({entry.place for entry in entries})
