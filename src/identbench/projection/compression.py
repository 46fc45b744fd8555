"""The fields on as few nodes as hold their signal, with the noise level and a denoiser."""

from dataclasses import dataclass
from functools import cached_property, reduce
from math import prod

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

_NOISE_FLOOR = 1e-3  # of a field's standard deviation: no data are trusted further than this
_MOST_NODES = {1: (256, 512), 2: (48, 128, 128)}  # per axis, by the number of space axes
_OVERSAMPLING = 1.5  # nodes per mode with signal, so that products do not alias onto the tests
_FALSE_SIGNAL = 1e-3  # the chance that pure noise shows signal anywhere
_EDGE_POWER = 1.8  # a region of signal ends where the power falls to this many σ²


@dataclass(frozen=True, eq=False)
class Compressed:
    """Consecutive frames. The arrays have the axes (field, t, x[, y])."""

    axes: list[Axis]
    values: Array  # at the nodes, noise included
    power: Array  # of each mode and its neighbours, over σ²; 0 where there is only noise
    sigma: Array  # per field, as assumed: no less than the floor
    noise_samples: int  # behind the estimate of σ

    @cached_property
    def weights(self) -> Array:
        return reduce(np.multiply.outer, [axis.weights for axis in self.axes])

    def smooth(self, values: Array) -> Array:
        """Values at the nodes, through the Wiener filter of the measured spectrum."""
        return across([axis.on_nodes for axis in self.axes], self._filtered_modes(values))

    def smooth_on_grid(self, values: Array) -> Array:
        return across([axis.on_grid for axis in self.axes], self._filtered_modes(values))

    def _filtered_modes(self, values: Array) -> Array:
        modes = across([axis.on_nodes.T for axis in self.axes], values * self.weights)
        return modes * (1 - 1 / np.maximum(self.power, 1))


@dataclass(frozen=True, eq=False)
class Record:
    """All frames, each field divided by its `scale`. Only long records have several pieces."""

    pieces: list[Compressed]
    periodic: tuple[bool, ...]
    scale: Array
    noise: Array  # σ as measured

    @cached_property
    def chosen(self) -> Compressed:
        """The piece in which most happens."""
        return max(self.pieces, key=lambda piece: np.log1p(piece.power[:, 1:]).sum())

    def denoised(self, corrected: Array | None = None) -> Array:
        """The fields on the grid, in their own units, with better values for the chosen piece."""
        pieces = [
            p.smooth_on_grid(corrected if p is self.chosen and corrected is not None else p.values)
            for p in self.pieces
        ]
        return (np.concatenate(pieces, axis=1).T * self.scale).T


def compress(problem: Problem, periodic: tuple[bool, ...]) -> Record:
    fields = np.array([problem.fields[name] for name in problem.dictionary.fields], dtype=float)
    scale = np.array([abs(field).max() or 1.0 for field in fields])
    for field, size in zip(fields, scale, strict=True):
        field /= size
    noise = np.array([_noise_level(field) for field in fields])
    sigma = np.maximum(noise, [_NOISE_FLOOR * max(field.std(), 1e-9) for field in fields])
    pieces = _pieces(fields, sigma, periodic, max(problem.dictionary.order, 1))
    return Record(pieces, periodic, scale, noise)


def _pieces(
    fields: Array, sigma: Array, periodic: tuple[bool, ...], order: int
) -> list[Compressed]:
    """Widen each basis until the signal ends within it. Halve a record that needs too many."""
    grid = list(zip(fields.shape[1:], (False, *periodic), (1, order, order), strict=False))

    def survey(counts: Array) -> tuple[list[Axis], Array, Array]:
        axes = [
            periodic_axis(points, count) if wraps else bounded_axis(points, count, vanishing)
            for (points, wraps, vanishing), count in zip(grid, counts.tolist(), strict=True)
        ]
        modes = across([axis.on_grid.T for axis in axes], fields)
        return axes, modes, np.array([_power(m / s) for m, s in zip(modes, sigma, strict=True)])

    stable = np.array([most_modes(points, wraps) for points, wraps, _ in grid])
    most = np.minimum(stable, _MOST_NODES[len(periodic)])
    counts = np.minimum([n if wraps else polynomial_modes(n) for n, wraps, _ in grid], most)
    spare = np.array([4 if wraps else 2 * vanishing + 2 for _, wraps, vanishing in grid])
    while True:
        *_, power = survey(counts)
        extent = np.argwhere(power.any(axis=0)).max(axis=0, initial=0) + 1
        needed = np.minimum((_OVERSAMPLING * extent).astype(int) + spare, most)
        crowded = extent >= counts - 1
        if not (crowded & (counts < most)).any():
            break
        counts = np.where(crowded, needed, counts)
    if crowded[0] and most[0] < stable[0]:
        halves = np.array_split(fields, 2, axis=1)
        return [piece for half in halves for piece in _pieces(half, sigma, periodic, order)]
    axes, modes, power = survey(needed)
    values = across([axis.on_nodes for axis in axes], modes)
    return [Compressed(axes, values, power, sigma, prod(n - n // 2 for n in fields.shape[1:]))]


def _noise_level(field: Array) -> float:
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
    certain = power > special.chdtri(prod(window), _FALSE_SIGNAL / power.size) / prod(window)
    return power * ndimage.binary_propagation(certain, mask=power > _EDGE_POWER)
