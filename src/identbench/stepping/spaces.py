"""Derivatives on the grid of the data: by Fourier modes, or by differences, which allow ends.

Both take fields stacked as (field, x[, y]) and keep them as a state of shape (field, unknown).
"""

from collections.abc import Sequence
from functools import reduce
from math import prod

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse

from identbench.differentiation.filters import fornberg
from identbench.errors import InputError
from identbench.problem import Array, Trajectory
from identbench.stepping.grids import Spectrum, axis_symbol
from identbench.terms import SPACE_AXES

_SPARE_REACH = 2  # beyond the narrowest stencil, which makes differences of sixth order
_POINTS_PER_HELD = 8  # a short axis gets narrower stencils, so that most of it stays free
_FILTER_ORDER = 16


class Fourier:
    """For grids that are periodic along every axis."""

    def __init__(self, grid: Trajectory) -> None:
        self.shape, self.steps = grid.shape[1:], grid.steps[1:]
        cycles = [*map(fft.fftfreq, self.shape[:-1]), fft.rfftfreq(self.shape[-1])]
        self.cycles = np.meshgrid(*cycles, indexing="ij")

    def state(self, fields: Array) -> Spectrum:
        transform = np.fft.rfft if len(self.shape) == 1 else fft.rfft2
        return transform(fields, norm="ortho").reshape(len(fields), -1)

    def fields(self, state: Spectrum) -> Array:
        if len(self.shape) == 1:
            return np.fft.irfft(state, self.shape[0], norm="ortho")
        return fft.irfft2(state.reshape(-1, *self.cycles[0].shape), self.shape, norm="ortho")

    def symbol(self, derivative: str) -> Spectrum:
        axes = zip(SPACE_AXES, self.cycles, self.steps, strict=False)
        factors = [axis_symbol(cycles, step, derivative.count(a)) for a, cycles, step in axes]
        return np.prod(factors, axis=0).ravel()

    def damping(self, speeds: Array) -> Array:
        """Rates that damp the shortest wave by e per cell travelled at these speeds, by axis."""
        axes = zip(speeds, self.cycles, self.steps, strict=True)
        rates = [speed / step * (2 * cycles) ** _FILTER_ORDER for speed, cycles, step in axes]
        return -np.sum(rates, axis=0).ravel()


class Differences:
    """Central differences. At an open end, the points that no stencil fits are not unknowns."""

    def __init__(self, grid: Trajectory, derivatives: Sequence[str]) -> None:
        self.shape, self.steps, self.periodic = grid.shape[1:], grid.steps[1:], grid.periodic
        self.reaches = [
            _reach(axis, points, max((d.count(axis) for d in derivatives), default=0))
            for axis, points in zip(SPACE_AXES, self.shape, strict=False)
        ]
        axes = zip(self.shape, self.reaches, self.periodic, strict=True)
        self.lines = [np.arange(n) if wraps else np.arange(r, n - r) for n, r, wraps in axes]
        numbers = np.arange(prod(self.shape)).reshape(self.shape)
        self.free: NDArray[np.intp] = numbers[np.ix_(*self.lines)].ravel()

    def matrix(self, derivative: str) -> sparse.csr_array:
        """From all points of a flattened field to its derivative at the free ones."""
        orders = [derivative.count(axis) for axis in SPACE_AXES]
        axes = zip(self.reaches, self.steps, orders, strict=False)
        stencils = [fornberg(2 * r + 1, n) / step**n if n else np.ones(1) for r, step, n in axes]
        return self._product(stencils)

    def damping(self, speeds: Array) -> sparse.csr_array:
        """As `Fourier.damping`, by the highest difference that fits (Kreiss and Oliger)."""
        total = 0 * self.matrix("")
        for axis, (speed, reach) in enumerate(zip(speeds, self.reaches, strict=True)):
            if reach > 1:  # a second difference would be a diffusion
                stencils = [np.ones(1)] * len(speeds)
                stencils[axis] = fornberg(2 * reach + 1, 2 * reach) / (-4) ** reach
                total -= speed / self.steps[axis] * self._product(stencils)
        return total

    def _product(self, stencils: Sequence[Array]) -> sparse.csr_array:
        matrices = []
        for weights, line, points in zip(stencils, self.lines, self.shape, strict=True):
            columns = (line[:, None] + np.arange(len(weights)) - len(weights) // 2) % points
            starts = np.arange(len(line) + 1) * len(weights)
            entries = (np.tile(weights, len(line)), columns.ravel(), starts)
            matrices.append(sparse.csr_array(entries, shape=(len(line), points)))
        return reduce(lambda a, b: sparse.kron(a, b, format="csr"), matrices)


def _reach(axis: str, points: int, order: int) -> int:
    least = (order + 1) // 2
    if points <= 2 * least:
        raise InputError(f"{axis} has too few points ({points}) for a derivative of order {order}")
    return max(least, min(least + _SPARE_REACH, points // _POINTS_PER_HELD)) if order else 0
