"""Finds the grid that samples in any order lie on, if there is one."""

from math import exp, prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_SHARE = 0.25  # of a grid's points that the samples must cover, to be taken as that grid


class CoveredGrid(NamedTuple):
    levels: list[NDArray]  # by axis
    shape: tuple[int, ...]
    places: NDArray  # of each sample, in the flattened grid
    covered: int  # distinct places

    @property
    def is_drawn(self) -> bool:
        """Whether as many points are left out as by random draws, which repeat some."""
        points = prod(self.shape)
        return 1 - self.covered / points > max(0.02, 0.8 * exp(-len(self.places) / points))

    def arranged(self, values: NDArray) -> NDArray:
        whole = np.full(prod(self.shape), np.nan, dtype=np.result_type(values, np.float32))
        whole[self.places] = values
        return whole.reshape(self.shape)


def covered_grid(coordinates: list[NDArray]) -> CoveredGrid | None:
    """0.3 and 0.30000001 are one level, unless that puts two samples at one point."""
    distinct, count, best = [np.unique(values) for values in coordinates], len(coordinates[0]), None
    for levels in (list(map(_merged, distinct)), distinct):
        shape = tuple(map(len, levels))
        if count < _SHARE * prod(shape):
            return best if best and count - best.covered > 0.4 * count else None
        pairs = zip(levels, coordinates, strict=True)
        index = [np.searchsorted(own, values, "right") - 1 for own, values in pairs]
        places = np.ravel_multi_index(index, shape)
        best = CoveredGrid(levels, shape, places, int(np.count_nonzero(np.bincount(places))))
        if best.covered == count:
            break
    return best


def _merged(levels: NDArray) -> NDArray:
    gaps = np.diff(levels.astype(float))
    return levels[np.r_[True, gaps > 0.02 * np.quantile(gaps, 0.9)]] if len(gaps) else levels
