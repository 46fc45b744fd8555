"""The fields on as few nodes as hold their signal, with the noise level and a denoiser."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import fft, ndimage, special

from identbench.problem import Array, Problem
from identbench.projection.axes import (
    Axis,
    across,
    bounded_axis,
    most_modes,
    periodic_axis,
    polynomial_modes,
)

NOISE_FLOOR = 1e-3  # of a field's standard deviation: no data are trusted further than this
_MOST_NODES = {1: 512, 2: 128}  # per axis, by the number of space axes
_OVERSAMPLING = 1.5  # nodes per mode with signal, so that products do not alias onto the tests
_FALSE_SIGNAL = 1e-3  # the chance that pure noise shows signal anywhere
_EDGE_POWER = 1.8


@dataclass(frozen=True, eq=False)
class Compressed:
    """Arrays have the axes (field, t, x[, y]), and each field is divided by its `scale`."""

    axes: list[Axis]
    values: Array  # at the nodes, noise included
    power: Array  # of each mode and its neighbours over σ²; 0 where there is only noise
    scale: Array
    noise: Array  # σ as measured
    sigma: Array  # σ as assumed: no less than the floor

    @property
    def weights(self) -> Array:
        return reduce(np.multiply.outer, [axis.weights for axis in self.axes])

    def smooth(self, values: Array) -> Array:
        """The Wiener filter of the measured spectrum."""
        gain = 1 - 1 / np.maximum(self.power, 1)
        return across([axis.on_nodes for axis in self.axes], gain * self._modes(values))

    def on_grid(self, values: Array) -> Array:
        return across([axis.on_grid for axis in self.axes], self._modes(values))

    def _modes(self, values: Array) -> Array:
        return across([axis.on_nodes.T for axis in self.axes], values * self.weights)


def compress(problem: Problem) -> Compressed:
    fields = np.array([problem.fields[name] for name in problem.dictionary.fields], dtype=float)
    scale = np.array([abs(field).max() or 1.0 for field in fields])
    for field, size in zip(fields, scale, strict=True):
        field /= size
    noise = np.array([noise_level(field) for field in fields])
    sigma = np.maximum(noise, [NOISE_FLOOR * max(field.std(), 1e-9) for field in fields])
    orders = [1] + [max(problem.dictionary.order, 1)] * len(problem.space)
    grid = list(zip(problem.shape, problem.wraps, orders, strict=True))

    def survey(counts: Array) -> tuple[list[Axis], Array, Array]:
        axes = [
            periodic_axis(points, count) if wraps else bounded_axis(points, count, order)
            for (points, wraps, order), count in zip(grid, counts.tolist(), strict=True)
        ]
        modes = across([axis.on_grid.T for axis in axes], fields)
        return axes, modes, np.array([_power(m / s) for m, s in zip(modes, sigma, strict=True)])

    most = np.minimum([most_modes(n, wraps) for n, wraps, _ in grid], _MOST_NODES[len(grid) - 1])
    counts = np.minimum([n if wraps else polynomial_modes(n) for n, wraps, _ in grid], most)
    spare = np.array([4 if wraps else 2 * order + 2 for _, wraps, order in grid])
    while True:
        *_, power = survey(counts)
        extent = np.argwhere(power.any(axis=0)).max(axis=0, initial=0) + 1
        needed = np.minimum((_OVERSAMPLING * extent).astype(int) + spare, most)
        crowded = (extent >= counts - 1) & (counts < most)
        if not crowded.any():
            break
        counts = np.where(crowded, needed, counts)
    axes, modes, power = survey(needed)
    values = across([axis.on_nodes for axis in axes], modes)
    return Compressed(axes, values, power, scale, noise, sigma)


def noise_level(field: Array) -> float:
    """σ from the cosine modes that are in the faster half along every axis."""
    for axis, points in enumerate(field.shape):
        field = fft.dct(field, axis=axis, norm="ortho").take(range(points // 2, points), axis)
    return float(np.sqrt(np.mean(field**2)))


def _power(modes: Array) -> Array:
    """Local mean power in the regions that stand out from unit noise, and 0 outside them."""
    window = (3, 5) if modes.ndim == 2 else (3, 3, 3)
    power = modes**2
    for axis, width in enumerate(window):
        power = ndimage.correlate1d(power, np.full(width, 1 / width), axis, mode="constant")
    count = np.prod(window)
    certain = power > special.chdtri(count, _FALSE_SIGNAL / power.size) / count
    return power * ndimage.binary_propagation(certain, mask=power > _EDGE_POWER)
