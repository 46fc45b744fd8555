"""The fields on as few nodes as hold their signal, with their noise and a denoiser."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod

import numpy as np
from scipy import ndimage, special

from identbench.problem import Array
from identbench.projection.axes import (
    Axis,
    across,
    bounded_axis,
    most_modes,
    outer,
    periodic_axis,
    polynomial_modes,
)
from identbench.projection.noise_model import NoiseModel, Source
from identbench.projection.settings import EDGE_POWER, FALSE_SIGNAL, MOST_NODES, OVERSAMPLING


@dataclass(frozen=True, eq=False)
class Compressed:
    """Consecutive frames. The arrays have the axes (variable, t, x[, y]): fields, then inputs."""

    axes: list[Axis]
    values: Array  # at the nodes, noise included
    power: Array  # of each mode and its neighbours, over the noise's; 0 where there is only noise
    noises: Sequence[NoiseModel]
    first_frame: int = 0
    scale: Sequence[float] = ()  # what each variable was divided by
    positions: Sequence[Array] = ()  # of the nodes along each axis, from −1 to 1 over all data
    origins: tuple[float, ...] = ()  # the position of the coordinate 0 along each space axis

    @cached_property
    def weights(self) -> Array:
        return outer(axis.weights for axis in self.axes)

    @cached_property
    def gains(self) -> Array:
        """The Wiener filter of the measured spectrum."""
        return 1 - 1 / np.maximum(self.power, 1)

    @cached_property
    def sources(self) -> list[Source]:
        parts = enumerate(zip(self.noises, self.smooth(self.values), strict=True))
        return [s for i, (noise, smooth) in parts for s in noise.sources(i, self.axes, smooth)]

    @property
    def has_fronts(self) -> bool:
        """Whether any variable has a shock, or another front that is sharper than the grid."""
        return any(noise.jumps is not None for noise in self.noises)

    @property
    def unresolved(self) -> list[bool]:
        """For each axis, whether signal reaches its fastest mode."""
        axes = range(1, self.power.ndim)
        return [bool(self.power.take(-1, axis).any()) for axis in axes]

    def varies_along(self, variable: int, axis: int) -> bool:
        """Whether any mode of the variable that is not constant along the axis stands out."""
        modes = across([own.on_nodes.T for own in self.axes], self.values[variable] * self.weights)
        ratios = modes**2 / self.noises[variable].in_modes(self.axes, modes)
        return bool(_power(np.delete(ratios, 0, axis)).any())

    def smooth(self, values: Array) -> Array:
        """Values at the nodes, through the Wiener filter."""
        return across([axis.on_nodes for axis in self.axes], self._filtered_modes(values))

    def smooth_on_grid(self, values: Array) -> Array:
        return across([axis.on_grid for axis in self.axes], self._filtered_modes(values))

    def _filtered_modes(self, values: Array) -> Array:
        return self.gains * across([axis.on_nodes.T for axis in self.axes], values * self.weights)


def pieces_of(
    values: Array,
    noises: Sequence[NoiseModel],
    periodic: tuple[bool, ...],
    order: int,
    time_order: int = 1,
    first_frame: int = 0,
) -> list[Compressed]:
    """Widen each basis until the signal ends within it. Halve a record that needs too many.

    Tests vanish at open ends to `order` in space, and to `time_order` in time.
    """
    grid = list(zip(values.shape[1:], (False, *periodic), (time_order, order, order), strict=False))

    def survey(counts: Array) -> tuple[list[Axis], Array, Array]:
        axes = [
            periodic_axis(points, count) if wraps else bounded_axis(points, count, vanishing)
            for (points, wraps, vanishing), count in zip(grid, counts.tolist(), strict=True)
        ]
        modes = across([axis.on_grid.T for axis in axes], values)
        ratios = [m**2 / noise.in_modes(axes, m) for m, noise in zip(modes, noises, strict=True)]
        return axes, modes, np.array([_power(ratio) for ratio in ratios])

    stable = np.array([most_modes(points, wraps) for points, wraps, _ in grid])
    most = np.minimum(stable, MOST_NODES[len(periodic)])
    counts = np.minimum([n if wraps else polynomial_modes(n) for n, wraps, _ in grid], most)
    spare = np.array([4 if wraps else 2 * vanishing + 2 for _, wraps, vanishing in grid])
    while True:
        *_, power = survey(counts)
        extent = np.argwhere(power.any(axis=0)).max(axis=0, initial=0) + 1
        needed = np.minimum((OVERSAMPLING * extent).astype(int) + spare, most)
        crowded = extent >= counts - 1
        if not (crowded & (counts < most)).any():
            break
        counts = np.where(crowded, needed, counts)
    if crowded[0] and most[0] < stable[0]:
        middle, pieces = (values.shape[1] + 1) // 2, []
        for frames in slice(0, middle), slice(middle, None):
            own = [n if n.level is None else replace(n, level=n.level[frames]) for n in noises]
            start = first_frame + frames.start
            pieces += pieces_of(values[:, frames], own, periodic, order, time_order, start)
        return pieces
    axes, modes, power = survey(needed)
    at_nodes = across([axis.on_nodes for axis in axes], modes)
    return [Compressed(axes, at_nodes, power, noises, first_frame)]


def _power(ratios: Array) -> Array:
    """The local mean of power over noise in the regions that stand out, and 0 outside them."""
    window = (3, 5) if ratios.ndim == 2 else (3, 3, 3)
    power = ratios
    for axis, width in enumerate(window):
        power = ndimage.correlate1d(power, np.full(width, 1 / width), axis, mode="constant")
    certain = power > special.chdtri(prod(window), FALSE_SIGNAL / power.size) / prod(window)
    return power * ndimage.binary_propagation(certain, mask=power > EDGE_POWER)
