"""The noise of one field as a sum of independent parts, and what each does to modes and nodes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from identbench.problem import Array
from identbench.projection.axes import Axis, across, outer
from identbench.projection.noise_spectrum import Correlation, NoiseSpectrum
from identbench.projection.settings import MARGIN, QUIETEST


@dataclass(frozen=True, eq=False)
class Source:
    """Noise at the nodes: white noise, filtered along each axis, times `amplitude`.

    A filter has the shape (nodes, independent numbers), and None leaves the noise white. The
    amplitude broadcasts to (t, x[, y]). It lacks the factor 1/√weight in time, which the tests get.
    """

    variable: int
    amplitude: Array
    filters: list[Array | None]
    in_equation: bool = False  # it adds to the variable's equation, and not to its values

    @property
    def steady(self) -> bool:
        """Whether the same numbers act at all times."""
        return self.filters[0] is not None and self.filters[0].shape[1] == 1

    def covariance_times(self, values: Array, time_weights: Array) -> Array:
        """The source's covariance matrix, applied to values at the nodes."""
        amplitude = (self.amplitude.T / np.sqrt(time_weights)).T
        numbers = across([f if f is None else f.T for f in self.filters], amplitude * values)
        return amplitude * across(self.filters, numbers)


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """All sizes are variances, in the units of the scaled field."""

    white: float  # as measured
    floor: float  # the least white variance to assume
    samples: float  # independent ones behind these estimates
    spectrum: NoiseSpectrum | None = None
    sensor_offset: float = 0.0
    sensor_gain: float = 0.0  # of the relative gain
    frame_offset: float = 0.0
    gain_zero: float = 0.0  # the gain multiplies the departure of the field from this value
    mean_square: float = 0.0  # of that departure
    plateaus: tuple[float, ...] = ()  # values that much of a rounded field has
    level: Array | None = None  # on the grid: the local variance over the one given here
    jumps: Array | None = None  # on the grid: the size of a front that it cannot resolve
    obstacle: Array | None = None  # (1, x[, y]): the variance of an unknown source in the equation

    @property
    def is_white(self) -> bool:
        return not (self.spectrum or self.sensor_offset or self.sensor_gain or self.frame_offset)

    @cached_property
    def assumed_white(self) -> float:
        return max(self.white, self.floor, QUIETEST * self.spectrum.peak if self.spectrum else 0.0)

    @property
    def variance(self) -> float:
        correlated = self.spectrum.variance if self.spectrum else 0.0
        return self.white + correlated + self._per_sensor + self.frame_offset

    @property
    def _per_sensor(self) -> float:
        return self.sensor_offset + self.sensor_gain * self.mean_square

    def correlation(self, axis: int) -> float:
        """Between neighbouring samples along this axis."""
        shared = self.frame_offset if axis else self._per_sensor
        if self.spectrum:
            correlation = self.spectrum.correlations[axis]
            shared += self.spectrum.variance * correlation.covariance(1) / correlation.covariance(0)
        return shared / self.variance if self.variance else 0.0

    def in_modes(self, axes: list[Axis], modes: Array) -> Array:
        """The variance of the noise in each of the field's modes."""
        variance = np.full(modes.shape, self.assumed_white)
        if self.is_white:
            return variance
        if self.spectrum:
            parts = zip(axes, self.spectrum.correlations, strict=True)
            variance += self.spectrum.peak * outer(
                np.sum(_filtered_modes(axis, correlation) ** 2, axis=0)
                for axis, correlation in parts
            )
        frames, sensors = len(axes[0].on_grid), np.prod([len(a.on_grid) for a in axes[1:]])
        in_space = tuple(range(1, modes.ndim))
        shared = np.zeros(modes.shape)
        departure = modes.copy()
        first = (0,) * modes.ndim  # the constant mode
        departure[first] -= self.gain_zero * np.prod([axis.on_grid[:, 0].sum() for axis in axes])
        shared += self.sensor_gain / sensors * np.sum(departure**2, axis=in_space, keepdims=True)
        shared[0] += self.sensor_offset * frames
        shared.reshape(len(modes), -1)[:, 0] += self.frame_offset * sensors
        return variance + MARGIN * shared

    def sources(self, variable: int, axes: list[Axis], smooth: Array) -> list[Source]:
        """The parts at the nodes of these axes, where the field is about `smooth`."""
        unit = 1 / np.sqrt(outer(axis.weights for axis in axes[1:]))[None]
        local = unit
        if self.level is not None:
            local = unit * np.sqrt(_at_nodes(axes, self.level))
        independent = self.assumed_white * local**2
        if self.jumps is not None:  # a sample at a front may lie anywhere between its two sides
            independent = independent + unit**2 * _at_nodes(axes, self.jumps**2 / 12)
        free: list[Array | None] = [None] * len(axes)
        shared: list[Array | None] = [np.sqrt(axis.weights)[:, None] for axis in axes]
        parts = [
            (1.0, np.sqrt(independent), free),
            (MARGIN * self.sensor_offset, unit, shared[:1] + free[1:]),
            (
                MARGIN * self.sensor_gain,
                unit * (smooth - self.gain_zero),
                shared[:1] + free[1:],
            ),
            (MARGIN * self.frame_offset, unit, free[:1] + shared[1:]),
        ]
        for value in self.plateaus:  # all of one is off by the same amount
            on_it = abs(smooth - value) < np.sqrt(3 * self.white)
            parts.append((self.white, unit * on_it, shared))
        if self.spectrum:
            parts.append(
                (self.spectrum.peak, local, list(map(_filter, axes, self.spectrum.correlations)))
            )
        sources = [
            Source(variable, np.sqrt(variance) * amplitude, filters)
            for variance, amplitude, filters in parts
            if variance
        ]
        if self.obstacle is not None:
            variance = _at_nodes(axes[1:], self.obstacle)
            sources.append(Source(variable, unit * np.sqrt(variance), free, in_equation=True))
        return sources


def _filtered_modes(axis: Axis, correlation: Correlation) -> Array:
    """A matrix F of shape (any, modes), such that FᵀF is the noise's covariance among the modes."""
    if correlation == Correlation():
        return axis.on_grid
    length = len(axis.on_grid) * (1 if axis.periodic else 2)
    gain = np.sqrt(correlation.power(2 * np.pi * fft.rfftfreq(length)))
    return fft.irfft(gain[:, None] * fft.rfft(axis.on_grid, length, axis=0), length, axis=0)


def _filter(axis: Axis, correlation: Correlation) -> Array | None:
    """The symmetric root of the covariance among the nodes, each scaled to unit white noise."""
    if correlation == Correlation():
        return None
    at_nodes = _filtered_modes(axis, correlation) @ axis.on_nodes.T * np.sqrt(axis.weights)
    variances, vectors = np.linalg.eigh(at_nodes.T @ at_nodes)
    return vectors * np.sqrt(np.maximum(variances, 0)) @ vectors.T


def _at_nodes(axes: list[Axis], variances: Array) -> Array:
    return across([_local_means(axis) for axis in axes], variances)


def _local_means(axis: Axis) -> Array:
    """The matrix (nodes, points) that averages the points around each node."""
    points = len(axis.on_grid)
    distances = abs(axis.places[:, None] - np.arange(points))
    if axis.periodic:
        distances = np.minimum(distances, points - distances)
    hats = np.maximum(1 - distances / np.maximum(axis.weights, 2)[:, None], 0)
    return hats / hats.sum(axis=1, keepdims=True)
