"""Fills data with gaps onto an even grid.

The interpolation is the one that best predicts samples that were held out. So clean data get a
spline of high degree, and noisy data one that does not amplify their noise.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from identbench.problem import Array, Problem, Trajectory, is_even
from identbench.scattered import gridded

_DEGREES = (1, 3, 5)  # of splines along an axis
_TRIED_LINES = 32
_WRAPPED = 8  # points that are copied across a periodic seam
_MOST_GROWTH = 4  # of an axis whose dropped points are put back


def without_gaps(problem: Problem) -> Problem:
    """The problem with each of its runs `filled`."""
    if not any(run.has_gaps for run in problem.runs):
        return problem
    first, *others = map(filled, problem.runs)
    whole = {name: getattr(first, name) for name in ("fields", "t", "space", "periodic", "inputs")}
    return replace(problem, **whole, further_runs=tuple(others))


def filled(trajectory: Trajectory) -> Trajectory:
    """The fields and inputs, complete on an even grid. Samples on that grid keep their values.

    Scattered samples get a grid of about as many points, and are smoothed if they are noisy.
    """
    if not trajectory.has_gaps:
        return trajectory
    axes, given = (trajectory.t, *trajectory.space), trajectory.fields | trajectory.inputs
    if trajectory.scattered:
        wraps, maps = (False,) * len(axes), [gridded(values, axes) for values in given.values()]
        complete, axes = [values for values, _ in maps], maps[0][1]
    else:
        wraps = trajectory.wraps
        complete = [_without_holes(values, axes, wraps) for values in given.values()]
    grid = tuple(map(_evened, axes))
    whole = {name: _resampled(own, axes, grid) for name, own in zip(given, complete, strict=True)}
    return Trajectory(
        {name: whole[name] for name in trajectory.fields},
        grid[0],
        grid[1:],
        wraps[1:],
        inputs={name: whole[name] for name in trajectory.inputs},
    )


def _evened(axis: Array) -> Array:
    """The even axis that this one was picked from, or else one with as many points."""
    if is_even(axis):
        return axis
    steps = np.diff(axis) / np.diff(axis).min()
    count = round(steps.round().sum()) + 1
    picked = np.allclose(steps, steps.round(), rtol=0.02) and count <= _MOST_GROWTH * len(axis)
    return np.linspace(axis[0], axis[-1], count if picked else len(axis))


def _spline(points: Array, lines: Array, degree: int, wanted: Array) -> Array:
    """Values of shape (lines, points) at other points."""
    from scipy.interpolate import make_interp_spline

    return make_interp_spline(points, lines, degree if degree < len(points) else 1, axis=1)(wanted)


def _best_degree(points: Array, lines: Array) -> tuple[int, float]:
    """The degree that best predicts every third sample from the rest, and its mean square error."""
    usable = lines[np.isfinite(lines).sum(axis=1) > 3]
    errors = []
    for line in usable[:: max(1, len(usable) // _TRIED_LINES)]:
        known = np.flatnonzero(np.isfinite(line))
        held_out = known[1:-1:3]
        kept = np.setdiff1d(known, held_out)
        guesses = [_spline(points[kept], line[None, kept], d, points[held_out]) for d in _DEGREES]
        errors.append([np.mean((guess - line[held_out]) ** 2) for guess in guesses])
    if not errors:
        return 1, np.inf
    means = np.mean(errors, axis=0)
    return _DEGREES[means.argmin()], means.min()


def _resampled(values: Array, axes: tuple[Array, ...], grid: tuple[Array, ...]) -> Array:
    for place, (old, new) in enumerate(zip(axes, grid, strict=True)):
        if new is not old:
            moved = np.moveaxis(values, place, -1)
            lines = moved.reshape(-1, len(old))
            lines = _spline(old, lines, _best_degree(old, lines)[0], new)
            values = np.moveaxis(lines.reshape(*moved.shape[:-1], -1), -1, place)
    return np.ascontiguousarray(values)


def _without_holes(values: Array, axes: tuple[Array, ...], wraps: tuple[bool, ...]) -> Array:
    """Each hole is bridged along every axis, and the surest bridges count most."""
    from scipy.ndimage import distance_transform_edt

    holes = np.isnan(values)
    if not holes.any():
        return values
    total, weights = np.zeros(values.shape), np.zeros(values.shape)
    for place, (points, periodic) in enumerate(zip(axes, wraps, strict=True)):
        moved = np.moveaxis(values, place, -1)
        guess, weight = (
            np.moveaxis(part.reshape(moved.shape), -1, place)
            for part in _bridged(points, moved.reshape(-1, len(points)), periodic)
        )
        total += weight * guess
        weights += weight
    values = np.divide(total, weights, out=values.astype(float), where=weights > 0)
    # What no line reaches across, such as a corner, takes the nearest value.
    nearest = distance_transform_edt(np.isnan(values), return_distances=False, return_indices=True)
    return values[tuple(nearest)]


def _bridged(points: Array, lines: Array, periodic: bool) -> tuple[Array, Array]:
    """A guess for each hole that has samples on both sides, and its weight. Elsewhere zeros."""
    margin = _WRAPPED * periodic
    if periodic:
        lines = np.pad(lines, ((0, 0), (margin, margin)), mode="wrap")
        points = np.arange(lines.shape[1], dtype=float)
    degree, error = _best_degree(points, lines)
    variance = np.nanvar(lines) or 1.0
    trust = 1 / np.clip(error / variance, 1e-20, 1)
    guess, weight = np.zeros(lines.shape), np.zeros(lines.shape)
    for rows, known in _by_pattern(lines):
        holes = np.setdiff1d(np.arange(known[0], known[-1]), known)
        after = np.searchsorted(known, holes)
        width = (holes - known[after - 1]) * (known[after] - holes)
        samples = lines[np.ix_(rows, known)]
        guess[np.ix_(rows, holes)] = _spline(points[known], samples, degree, points[holes])
        weight[np.ix_(rows, holes)] = trust / width.astype(float) ** (degree + 1)
    own = slice(margin, lines.shape[1] - margin)
    return guess[:, own], weight[:, own]


def _by_pattern(lines: Array) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The lines that have the same holes, and where their samples are."""
    groups: dict[bytes, list[int]] = {}
    for row, holes in enumerate(np.isnan(lines)):
        groups.setdefault(holes.tobytes(), []).append(row)
    for rows in groups.values():
        known = np.flatnonzero(np.isfinite(lines[rows[0]]))
        if 1 < len(known) < lines.shape[1]:
            yield np.array(rows), known
