"""Carries samples that lie on no grid onto one, and values on an even grid back to the samples."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import prod

import numpy as np

from identbench.problem import Array
from identbench.stations import Stations

_NEIGHBOURS = 40  # of a grid point
_TRIED_SAMPLES = 300
_MOST_SAMPLES = 5000  # for radial basis functions, which solve a linear system at each grid point
# Kernel and smoothing. The last needs no slope, so it serves however the samples lie.
_KERNELS = (
    ("quintic", 1e-6),
    ("thin_plate_spline", 0.01),
    ("thin_plate_spline", 1.0),
    ("thin_plate_spline", 10.0),
    ("linear", 0.1),
)


def gridded(values: Array, coordinates: Sequence[Array]) -> tuple[Array, tuple[Array, ...]]:
    """The values on a grid of about as many points, and its axes, which are even in space."""
    if stations := Stations.among(coordinates):
        return stations.mapped(values), (stations.times, *stations.grid)
    grid, known = _grid_over(coordinates), np.flatnonzero(np.isfinite(values))
    if len(known) <= _MOST_SAMPLES:
        return _from_neighbours(values, coordinates, grid), grid
    return _from_many(values[known], [own[known] for own in coordinates], grid), grid


def in_steps(coordinates: Iterable[Array], axes: Sequence[Array]) -> Array:
    """(axis, sample): the places of samples on an even grid, in its steps from its first point."""
    pairs = zip(coordinates, axes, strict=True)
    return np.array([(own - a[0]) / (a[-1] - a[0]) * (len(a) - 1) for own, a in pairs])


def interpolated(values: Array, places: Array) -> Array:
    """Values on an even grid at such places, by a cubic spline."""
    from scipy.ndimage import map_coordinates

    if np.allclose(places, places.round(), rtol=0, atol=1e-6):
        return values[tuple(places.round().astype(int))]
    margin = 8  # an odd reflection keeps the slope at the ends
    padded = np.pad(values, margin, mode="reflect", reflect_type="odd")
    return map_coordinates(padded, places + margin, order=3, mode="nearest")


def binned(values: Array, places: Array, shape: tuple[int, ...]) -> Array:
    """At each point of a grid, the sum of the values whose places are nearest to it."""
    nearest = np.ravel_multi_index(tuple(places.round().astype(int)), shape, mode="clip")
    return np.bincount(nearest, values, prod(shape)).reshape(shape).astype(float)


def resized(values: Array, shape: tuple[int, ...]) -> Array:
    """Values on an even grid, on one of this shape that has the same ends."""
    from scipy.interpolate import make_interp_spline

    for axis, (old, new) in enumerate(zip(values.shape, shape, strict=True)):
        if old != new:
            spline = make_interp_spline(np.arange(old), values, min(3, old - 1), axis=axis)
            values = spline(np.linspace(0, old - 1, new))
    return np.ascontiguousarray(values)


def _from_many(values: Array, coordinates: Sequence[Array], grid: tuple[Array, ...]) -> Array:
    """Some of the samples give a first estimate, and the local mean departures of all refine it."""
    from scipy.ndimage import gaussian_filter

    some = np.random.default_rng(0).choice(len(values), _MOST_SAMPLES, replace=False)
    chosen = [own[some] for own in coordinates]
    pairs = zip(grid, _grid_over(chosen), strict=True)
    coarse = tuple(np.linspace(axis[0], axis[-1], len(own)) for axis, own in pairs)
    whole = resized(_from_neighbours(values[some], chosen, coarse), tuple(map(len, grid)))
    places = in_steps(coordinates, grid)
    counts = binned(np.ones(len(values)), places, whole.shape)
    for width in 2, 1, 1:
        departures = binned(values - interpolated(whole, places), places, whole.shape)
        whole += gaussian_filter(departures, width) / (gaussian_filter(counts, width) + 1e-3)
    return whole


def _grid_over(coordinates: Sequence[Array]) -> tuple[Array, ...]:
    """About a point for each sample. An axis with few levels, as of frames, keeps their number."""
    levels = [np.unique(axis) for axis in coordinates]
    counts: dict[int, int] = {}
    for place in sorted(range(len(levels)), key=lambda place: len(levels[place])):
        share = (len(coordinates[0]) / prod(counts.values())) ** (1 / (len(levels) - len(counts)))
        few = len(levels[place]) <= 1.5 * share
        counts[place] = len(levels[place]) if few else max(round(share), 2)
    return tuple(np.linspace(own[0], own[-1], counts[place]) for place, own in enumerate(levels))


def _from_neighbours(values: Array, coordinates: Sequence[Array], grid: tuple[Array, ...]) -> Array:
    from scipy.interpolate import RBFInterpolator

    def predicted(source: np.ndarray, wanted: Array, kernel: tuple[str, float]) -> Array:
        return RBFInterpolator(
            points[source], values[source], _NEIGHBOURS, smoothing=kernel[1], kernel=kernel[0]
        )(wanted)

    def error(kernel: tuple[str, float]) -> float:
        with suppress(np.linalg.LinAlgError, ValueError):
            return np.sum((predicted(kept, points[held_out], kernel) - values[held_out]) ** 2)
        return np.inf

    steps = [(own - a[0]) / (a[1] - a[0]) for own, a in zip(coordinates, grid, strict=True)]
    points, shape = np.column_stack(steps), tuple(map(len, grid))
    known = np.random.default_rng(0).permutation(np.flatnonzero(np.isfinite(values)))
    held_out, kept = np.split(known, [min(_TRIED_SAMPLES, len(known) // 10 + 1)])
    nodes = np.indices(shape, dtype=float).reshape(len(shape), -1).T
    try:
        return predicted(known, nodes, min(_KERNELS, key=error)).reshape(shape)
    except (np.linalg.LinAlgError, ValueError):  # some neighbours lie on one line
        return predicted(known, nodes, _KERNELS[-1]).reshape(shape)
