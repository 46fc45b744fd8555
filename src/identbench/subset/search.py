"""The subset of columns of each size that leaves the least residual, by a beam search."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from identbench.regression.gram import Gram
from identbench.regression.model import Model

Subset = tuple[int, ...]

DEPENDENT = 1e-10  # a unit column with a smaller square outside the others' span adds nothing
RIDGE = 1e-13  # keeps nearly dependent columns positive definite in spite of round-off
EXCHANGED = 3  # the number of best subsets whose columns are exchanged, one at a time


def best_subsets(gram: Gram, beam: int, pool: Sequence[int]) -> Iterator[Model]:
    """From the empty one up. The `beam` best of each size grow into those of the next.

    Growth misses columns that help only together. So what is left of the `pool`, as its columns
    are dropped one by one, competes at each size too.
    """
    front: list[Subset] = [()]
    shrunk = {len(subset): subset for subset in _shrunk(gram, pool)}
    while front:
        yield Model.on(gram, front[0])
        grown = _grown(gram, front, beam)
        if grown and (subset := shrunk.get(len(front[0]) + 1)):
            grown[subset] = Model.on(gram, subset).residual
        least = np.inf
        while (front := sorted(grown, key=grown.__getitem__)[:beam]) and grown[front[0]] < least:
            least = grown[front[0]]
            parts = {part for s in front[:EXCHANGED] for part in combinations(s, len(s) - 1)}
            grown = _grown(gram, sorted(parts), beam) | grown


def _grown(gram: Gram, subsets: list[Subset], beam: int) -> dict[Subset, float]:
    """The best subsets that are one of these and one more column, with their residuals."""
    chosen = np.array(subsets, dtype=np.intp)
    among = gram.cosines[chosen[:, :, None], chosen[:, None]] + RIDGE * np.eye(chosen.shape[1])
    inverse = np.linalg.inv(np.linalg.cholesky(among))
    # Each column and the target, in an orthonormal basis of each subset's span.
    columns, target = inverse @ gram.cosines[chosen], inverse @ gram.target_cosines[chosen, None]
    outside = gram.cosines.diagonal() - np.einsum("sij,sij->sj", columns, columns)
    alignments = gram.target_cosines - (target.swapaxes(1, 2) @ columns)[:, 0]
    left = 1 - (target**2).sum(axis=1) - alignments**2 / np.maximum(outside, DEPENDENT)
    left[outside <= DEPENDENT] = np.inf
    count = min(2 * beam, left.size)  # a subset may be reached from several
    best = np.argpartition(left, count - 1, axis=None)[:count].tolist()
    grown = {}
    for place in best:
        subset, column = divmod(place, left.shape[1])
        if (residual := left.item(place)) < np.inf:
            grown[tuple(sorted((*subsets[subset], column)))] = residual
    return grown


def _shrunk(gram: Gram, pool: Sequence[int]) -> Iterator[Subset]:
    """Backward elimination: each step drops the column whose loss raises the residual least."""
    kept = sorted(pool)
    while kept:
        yield tuple(kept)
        part = gram.among(kept)
        inverse = np.linalg.inv(part.cosines + RIDGE * np.eye(len(kept)))
        del kept[np.argmin((inverse @ part.target_cosines) ** 2 / inverse.diagonal())]
