"""Data with gaps as values on an even grid whose noise is that of the measured samples alone.

Interpolation makes up values that look measured. So it only gives a first smooth estimate û. Each
sample then adds its departure from û to the nearest grid point, divided by the local density of
samples. In the mean that undoes any error of û, and a place with few samples is noisier.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from identbench.gaps import filled
from identbench.problem import Array, Trajectory
from identbench.projection.compression import pieces_of
from identbench.projection.measuring import white_noise
from identbench.projection.noise_model import NoiseModel
from identbench.projection.settings import EVIDENT, PROBES, REFINEMENT
from identbench.scattered import binned, in_steps, interpolated, resized
from identbench.stations import Stations

_PASSES = 3
_MOST_POINTS = 2**18  # of their grid: as many as the largest basis needs
_UNKNOWN = 10.0  # the variance of a point in a hole, over that of the field


@dataclass(frozen=True, eq=False)
class Regridded:
    values: Array  # on the even grid
    variance: float  # of their noise, where samples have the usual density
    level: Array  # the local variance over that one
    sample_variance: float  # of the noise of one sample
    obstacle: Array | None  # (1, x[, y]): the variance of an unknown source


class EvenGrid:
    """An even grid over a trajectory with gaps, and the places of the samples on it."""

    def __init__(self, data: Trajectory, periodic: tuple[bool, ...]) -> None:
        self.data, self.periodic, self.guess = data, periodic, filled(data)
        self.axes = [self.guess.t, *self.guess.space]
        coordinates = [data.t, *data.space]
        if data.scattered:
            # Few samples get a finer grid, so that each lies close to a point of it.
            finer = min(REFINEMENT, (_MOST_POINTS / len(data.t)) ** (1 / len(self.axes)))
            self.axes = [
                axis
                if len(axis) == len(np.unique(own))
                else np.linspace(axis[0], axis[-1], round(finer * (len(axis) - 1)) + 1)
                for axis, own in zip(self.axes, coordinates, strict=True)
            ]
        else:
            coordinates = list(np.meshgrid(*coordinates, indexing="ij"))
        self.shape = tuple(map(len, self.axes))
        self.places = in_steps(coordinates, self.axes)

    def at_samples(self, values: Array) -> Array:
        """Values on the even grid, at the places of the samples."""
        return interpolated(values, self.places)

    def regridded(self, name: str, scale: float) -> Regridded:
        samples = (self.data.fields | self.data.inputs)[name] / scale
        known = np.isfinite(samples)
        samples, places = samples[known], self.places[:, known]
        nearest = tuple(places.round().astype(int))
        counts = binned(np.ones(len(samples)), places, self.shape)
        width = REFINEMENT * max(counts.mean() ** (-1 / counts.ndim), 1)
        ends = ["reflect", *("wrap" if wraps else "reflect" for wraps in self.periodic)]
        density = np.maximum(ndimage.gaussian_filter(counts, width, mode=ends), 1e-12)
        usual = np.median(density[nearest])
        weights = 1 / np.maximum(density[nearest], usual / 2)

        values = resized((self.guess.fields | self.guess.inputs)[name], self.shape) / scale
        plain = white_noise(values)
        variance = _local_scatter(places, samples)
        for _ in range(_PASSES):
            noise = NoiseModel(variance / usual, plain.floor, len(samples))
            pieces = pieces_of(values[None], [noise], self.periodic, 1)
            smooth = np.concatenate([p.smooth_on_grid(p.values)[0] for p in pieces])
            departures = samples - interpolated(smooth, places)
            # The estimate has taken up a share of the noise, and passes some of it on.
            unfitted = max(1 - sum(p.gains.sum() for p in pieces) / len(samples), 0.5)
            variance = float(np.mean(departures**2)) / unfitted**2
            values = smooth + binned(weights * departures, places, self.shape)

        most = _UNKNOWN * samples.var() / max(variance / usual, plain.floor)
        level, patches = np.minimum(usual / density, most), self._obstacle(counts)
        obstacle = _UNKNOWN * samples.var() * patches[None] if patches.any() else None
        return Regridded(values, variance / usual, level, variance * unfitted, obstacle)

    def map_error(self, name: str) -> float:
        """Of a map between fixed stations, as a share of the change; 0 if noise accounts for it."""
        stations = Stations.among([self.data.t, *self.data.space]) if self.data.scattered else None
        if not stations:
            return 0.0
        miss, noise, change = stations.errors(self.data.fields[name])
        return miss / change if miss**2 > EVIDENT * max(noise, 0.01 * change) ** 2 else 0.0

    def _obstacle(self, counts: Array) -> Array:
        """Patches of a grid that were never measured. The equation need not hold there."""
        never = ~counts.any(axis=0) & (np.isnan(next(iter(self.data.fields.values()))).any())
        return ndimage.binary_opening(never, np.ones([3] * never.ndim))


def _local_scatter(places: Array, samples: Array) -> float:
    """The typical variance of neighbouring samples about a cubic polynomial."""
    points = places.T
    words = list(combinations_with_replacement(range(len(places) + 1), 3))
    centres = points[np.linspace(0, len(points) - 1, PROBES).astype(int)]
    _, near = KDTree(points).query(centres, min(2 * len(words), len(points)))
    offsets = np.insert(points[near] - centres[:, None], 0, 1, axis=2)
    basis, _ = np.linalg.qr(offsets[:, :, words].prod(axis=3))
    left = samples[near] - np.einsum("pnk,pmk,pm->pn", basis, basis, samples[near], optimize=True)
    return float(np.median(np.sum(left**2, axis=1))) / max(near.shape[1] - len(words) - 0.7, 1)
