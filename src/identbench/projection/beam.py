"""Beam search for the few columns that best explain a target, each column having a cost."""

from collections.abc import Callable

import numpy as np

from identbench.problem import Array

Support = tuple[int, ...]  # ascending

_WIDTH = 24
_DEPENDENT = 1e-11  # the share of a column's squared norm below which it adds nothing


def beam_search(
    columns: Array, target: Array, costs: Array, loss: Callable, start: Support, most: int
) -> dict[Support, float]:
    """Scores, loss(squared residual) + costs, of the supports met on the way.

    `columns` is (terms, rows). Supports grow from nothing and from every part of `start` that
    lacks one or two columns; the best are then pruned one column at a time.
    """
    norms = np.linalg.norm(columns, axis=1, keepdims=True)
    columns = columns / np.where(norms > 0, norms, 1)
    scores = _grow(columns, target, costs, loss, [()], most)
    for seed in {start, min(scores, key=scores.__getitem__)}:
        for _ in range(3):
            if len(seed) < 2:
                break
            parts = [seed[:i] + seed[i + 1 :] for i in range(len(seed))]
            scores |= _grow(columns, target, costs, loss, parts, min(len(seed) + 1, most))
            best = min(scores, key=scores.__getitem__)
            if best == seed:
                break
            seed = best
    for seed in sorted(scores, key=scores.__getitem__)[:3]:
        scores |= _prune(columns, target, costs, loss, seed)
    return scores


def _grow(
    columns: Array, target: Array, costs: Array, loss: Callable, beam: list[Support], most: int
) -> dict[Support, float]:
    chosen = np.array(beam, dtype=int)
    bases = np.linalg.qr(columns[chosen].mT)[0].mT  # (beam, size, rows), orthonormal
    residuals = target - np.einsum("bs,bsr->br", bases @ target, bases)
    free = 1 - ((bases @ columns.T) ** 2).sum(axis=1)  # what is left of each column
    spent = costs[chosen].sum(axis=1)
    scores = dict(zip(beam, loss((residuals**2).sum(axis=1)) + spent, strict=True))
    for size in range(len(beam[0]), most):
        gains = (residuals @ columns.T) ** 2 / np.maximum(free, _DEPENDENT)
        left = np.maximum((residuals**2).sum(axis=1)[:, None] - gains, 0)
        trial = np.where(free > _DEPENDENT, loss(left) + spent[:, None] + costs, np.inf).ravel()
        count = min(_WIDTH * 4, trial.size)
        leading = np.argpartition(trial, count - 1)[:count]
        grown: dict[Support, tuple[int, int]] = {}
        for place in leading[np.argsort(trial[leading])].tolist():
            parent, column = divmod(place, len(columns))
            support = tuple(sorted((*beam[parent], column)))
            if len(grown) < _WIDTH and trial[place] < np.inf and support not in grown:
                grown[support], scores[support] = (parent, column), trial[place]
        if not grown or size + 1 == most:
            break
        beam, (parents, added) = list(grown), np.transpose(list(grown.values()))
        bases, new = bases[parents], columns[added]
        for _ in range(2):
            new = new - ((bases @ new[:, :, None]).mT @ bases)[:, 0]
        new /= np.linalg.norm(new, axis=1, keepdims=True)
        bases = np.concatenate([bases, new[:, None]], axis=1)
        residuals = residuals[parents] - (new @ target)[:, None] * new
        free = free[parents] - (new @ columns.T) ** 2
        spent = spent[parents] + costs[added]
        if spent.min() + costs.min() > min(scores.values()):
            break
    return scores


def _prune(
    columns: Array, target: Array, costs: Array, loss: Callable, support: Support
) -> dict[Support, float]:
    scores: dict[Support, float] = {}
    while len(support) > 1:
        parts = [support[:i] + support[i + 1 :] for i in range(len(support))]
        bases = np.linalg.qr(columns[parts, :].mT)[0]
        residuals = target - (bases @ (target @ bases)[:, :, None])[:, :, 0]
        trial = loss((residuals**2).sum(axis=1)) + costs[parts,].sum(axis=1)
        scores |= zip(parts, trial, strict=True)
        support = parts[trial.argmin()]
    return scores
