"""Beam search for the few columns that best explain a target, by the criterion's score."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np

from identbench.problem import Array
from identbench.projection.criterion import Criterion

Support = tuple[int, ...]  # places in the dictionary, ascending

_MOST_TERMS = 12  # per equation
_WIDTH = 20
_SWAPS = 3
_PLAINEST = 80
_DEPENDENT = 1e-11  # the share of a column's squared norm below which it adds nothing


def beam_search(
    columns: Array, target: Array, criterion: Criterion, start: Support
) -> list[Support]:
    """The supports met on the way, best first, for `columns` of shape (terms, rows).

    Supports grow from nothing, and shrink from the plainest terms together, which finds terms
    that help only jointly. Then `start` and the best swap up to two columns at a time, and the
    leaders shrink.
    """
    search = _Search(columns, target, criterion)
    search.grow([()], search.most)
    by_cost = np.argsort(criterion.costs, kind="stable")
    search.shrink(by_cost[columns[by_cost].any(axis=1)][: min(_PLAINEST, len(target) // 2)])
    for seed in dict.fromkeys([start, search.ranked()[0]]):
        for _ in range(_SWAPS):
            if len(seed) < 3:
                break
            search.grow(list(combinations(seed, len(seed) - 2)), min(len(seed) + 1, search.most))
            if (best := search.ranked()[0]) == seed:
                break
            seed = best
    for seed in search.ranked()[:3]:
        search.shrink(seed)
    return search.ranked()


class _Search:
    def __init__(self, columns: Array, target: Array, criterion: Criterion) -> None:
        norms = np.linalg.norm(columns, axis=1, keepdims=True)
        self.columns = np.ascontiguousarray(columns / np.where(norms > 0, norms, 1))
        self.target, self.criterion = target, criterion
        self.most = min(_MOST_TERMS, max(len(target) // 2, 1))
        self.scores: dict[Support, float] = {}

    def ranked(self) -> list[Support]:
        return sorted(self.scores, key=self.scores.__getitem__)

    def fit(self, beam: list[Support]) -> tuple[Array, Array, Array]:
        """Score supports of one size. Returns their orthonormal bases, residuals and costs."""
        chosen = np.array(beam, dtype=int)
        bases = np.linalg.qr(self.columns[chosen].mT)[0].mT
        residuals = self.target - np.einsum("bs,bsr->br", bases @ self.target, bases)
        spent = self.criterion.costs[chosen].sum(axis=1)
        scores = self.criterion.loss((residuals**2).sum(axis=1)) + spent
        self.scores.update(zip(beam, scores.tolist(), strict=True))
        return bases, residuals, spent

    def grow(self, beam: list[Support], most: int) -> None:
        """Add one column at a time to the best supports, until only noise is left to explain."""
        columns, criterion = self.columns, self.criterion
        bases, residuals, spent = self.fit(beam)
        overlaps = bases.reshape(-1, len(self.target)) @ columns.T
        free = columns.any(axis=1) - (overlaps**2).reshape(len(beam), -1, len(columns)).sum(axis=1)
        for size in range(len(beam[0]), most):
            chi2 = (residuals**2).sum(axis=1, keepdims=True)
            gains = (residuals @ columns.T) ** 2 / np.maximum(free, _DEPENDENT)
            scores = criterion.loss(np.maximum(chi2 - gains, 0)) + spent[:, None] + criterion.costs
            scores[free <= _DEPENDENT] = np.inf
            grown = self._leading(beam, scores)
            if not grown or size + 1 == most or chi2[0] < criterion.plausible * criterion.unit:
                return
            beam, (parents, added) = list(grown), np.transpose(list(grown.values()))
            bases, new = bases[parents], columns[added]
            for _ in range(2):
                new = new - ((bases @ new[:, :, None]).mT @ bases)[:, 0]
            new /= np.linalg.norm(new, axis=1, keepdims=True)
            bases = np.concatenate([bases, new[:, None]], axis=1)
            residuals = residuals[parents] - (new @ self.target)[:, None] * new
            free = free[parents] - (new @ columns.T) ** 2
            spent = spent[parents] + criterion.costs[added]

    def shrink(self, support: Iterable[int]) -> None:
        """Drop, one at a time, the column that explains least for its cost."""
        places = np.array(sorted(support), dtype=int)
        columns, costs = self.columns[places], self.criterion.costs[places]
        inverse = np.linalg.inv(columns @ columns.T + _DEPENDENT * np.eye(len(places)))
        values = inverse @ (columns @ self.target)
        kept = np.ones(len(places), dtype=bool)
        while kept.sum() > 1:
            worth = values[kept] ** 2 / (abs(inverse.diagonal()) * costs)[kept]
            weakest = np.flatnonzero(kept)[worth.argmin()]
            pull = inverse[weakest] / inverse[weakest, weakest]
            values -= pull * values[weakest]
            inverse -= np.outer(pull, inverse[weakest])
            kept[weakest] = False
            if kept.sum() <= self.most:
                self.fit([tuple(places[kept].tolist())])

    def _leading(self, beam: list[Support], scores: Array) -> dict[Support, tuple[int, int]]:
        """The best distinct supports among (parent, added column), which are recorded."""
        flat = scores.ravel()
        count = min(4 * _WIDTH, flat.size)
        leading = np.argpartition(flat, count - 1)[:count]
        grown: dict[Support, tuple[int, int]] = {}
        for place in leading[np.argsort(flat[leading])].tolist():
            parent, column = divmod(place, scores.shape[1])
            support = tuple(sorted((*beam[parent], column)))
            if len(grown) < _WIDTH and flat[place] < np.inf and support not in grown:
                grown[support], self.scores[support] = (parent, column), flat[place]
        return grown
