"""Fixed sensors that lie scattered in a plane, and maps of the field between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from identbench.problem import Array

_FEWEST, _MOST = 5, 1500  # beyond that many, one system for all stations is too slow


@dataclass(frozen=True, eq=False)
class Stations:
    times: Array
    places: Array  # (stations, 2)
    index: tuple[NDArray[np.intp], NDArray[np.intp]]  # each sample's time and station

    @classmethod
    def among(cls, coordinates: Sequence[Array]) -> Self | None:
        """None unless the samples fill at least half of a table of times by places."""
        if len(coordinates) < 3:
            return None
        t, x, y = coordinates
        times, frame = np.unique(t, return_inverse=True)
        places, station = np.unique(x + 1j * y, return_inverse=True)
        if not _FEWEST <= len(places) <= min(_MOST, 2 * len(t) / len(times)) or len(times) < 3:
            return None
        return cls(times, np.column_stack([places.real, places.imag]), (frame, station))

    @property
    def grid(self) -> tuple[Array, ...]:
        """Even axes with about a point for each station."""
        side = max(round(len(self.places) ** 0.5), 3)
        return tuple(np.linspace(own.min(), own.max(), side) for own in self.places.T)

    def mapped(self, values: Array) -> Array:
        """(time, x, y): each frame kriged onto the grid."""
        places, records = self._records(values)
        means = records.mean(axis=1, keepdims=True)
        _, width, weights = self._kriging(places, records - means)
        points = np.stack(np.meshgrid(*self.grid, indexing="ij"), axis=-1)
        frames = means + weights @ _kernel(places, points.reshape(-1, 2), width)
        return frames.reshape(-1, *points.shape[:2])

    def errors(self, values: Array) -> tuple[float, float, float]:
        """Root mean squares: the map's miss at a station left out, the noise, and the change."""
        places, records = self._records(values)
        miss, *_ = self._kriging(places, records - records.mean(axis=1, keepdims=True))
        noise = np.mean(np.diff(records, 2, axis=0) ** 2) / 6
        return miss, float(np.sqrt(noise)), float(np.sqrt(records.var(axis=0).mean()))

    def _records(self, values: Array) -> tuple[Array, Array]:
        """The stations that measured, and their records as (time, station), with holes bridged."""
        records = np.full((len(self.times), len(self.places)), np.nan)
        records[self.index] = values
        live = np.isfinite(records).any(axis=0)
        records = records[:, live]
        for record in records.T:
            known = np.isfinite(record)
            record[~known] = np.interp(self.times[~known], self.times[known], record[known])
        return self.places[live], records

    def _kriging(self, places: Array, records: Array) -> tuple[float, float, Array]:
        """The miss, the width and the weights of the fit that best predicts a station left out."""
        extent, best = np.ptp(self.places, axis=0).max(), (np.inf, 0.0, records)
        for width in np.geomspace(extent / len(self.grid[0]), extent, 8):
            powers, modes = np.linalg.eigh(_kernel(places, places, width))
            parts = records @ modes
            for smoothing in np.logspace(-10, 0, 11):
                weights = parts / (powers + smoothing) @ modes.T
                misses = weights / (modes**2 @ (1 / (powers + smoothing)))
                if (miss := float(np.sqrt(np.mean(misses**2)))) < best[0]:
                    best = miss, float(width), weights
        return best


def _kernel(these: Array, those: Array, width: float) -> Array:
    return np.exp(-np.sum((these[:, None] - those) ** 2, axis=-1) / (2 * width**2))
