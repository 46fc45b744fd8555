"""Loads the run that a `Layout` describes."""

from math import prod

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.problem import Array
from identbench.reading.axes import stated_axis, unrounded
from identbench.reading.checks import check_samples
from identbench.reading.gridding import CoveredGrid, covered_grid
from identbench.reading.layout import Layout
from identbench.reading.limits import check_points, check_size
from identbench.reading.notes import note
from identbench.reading.regions import within
from identbench.reading.variables import Variable

Arrays = dict[Variable, NDArray]  # with the axes t, x[, y], or vectors for scattered samples


def assembled(layout: Layout) -> tuple[Arrays, dict[str, Array]]:
    """The cropped values, of any type and not yet checked, and their coordinates by axis."""
    hints = layout.hints
    given = (hints.steps, hints.spans, hints.points, hints.coordinates, hints.crop, hints.bin)
    for axis in {*hints.scale}.union(*given) - {*layout.coordinates, ""}:
        raise InputError(f"{axis} is given, but the field has no such axis; leave it out")
    arrays = {v: v.spread(places, layout.shape) for v, places in layout.places.items()}
    if layout.order:
        frames, upright = slice(*layout.frames or [None]), np.argsort(list(layout.order))
        stored = {axis: v.values if v else None for axis, v in layout.coordinates.items()}
        if layout.frames and (time := stored["t"]) is not None:
            stored["t"] = time[frames]
        arrays = {variable: own.transpose(upright)[frames] for variable, own in arrays.items()}
        return _on_axes(arrays, stored, layout)

    axes = {axis: variable for axis, variable in layout.coordinates.items() if variable}
    arrays = {v: _finite(v, own.ravel(), v in axes.values()) for v, own in arrays.items()}
    columns = {axis: arrays.pop(variable).real for axis, variable in axes.items()}
    grid = covered_grid(list(columns.values()))
    if grid is None or grid.covered < len(grid.places):
        if grid and not grid.is_drawn:
            raise _duplicates(grid, columns, axes["t"], hints.python)
        return _scattered(arrays, columns, layout)
    check_size("the table's grid", grid.shape)
    if missing := prod(grid.shape) - grid.covered:
        last = "; they are the last, so the file may be cut off"
        last = last if grid.places.max() < grid.covered else ""
        note(f"{missing:,} of the grid's {prod(grid.shape):,} points have no row{last}")
    levels: dict[str, NDArray | None] = dict(zip(axes, grid.levels, strict=True))
    return _on_axes({v: grid.arranged(own) for v, own in arrays.items()}, levels, layout)


def _on_axes(
    arrays: Arrays, stored: dict[str, NDArray | None], layout: Layout
) -> tuple[Arrays, dict[str, Array]]:
    shape, grid = next(iter(arrays.values())).shape, {}
    for place, (axis, own) in enumerate(stored.items()):
        check_points(axis, shape[place])
        points = stated_axis(axis, shape[place], own, layout.hints)
        kept = np.flatnonzero(within(axis, points, own, layout))
        order = kept[np.argsort(points[kept], kind="stable")]
        if (np.diff(order) < 0).any():
            note(f"{axis} was not ascending, so the data were sorted by it")
        if not np.array_equal(order, np.arange(shape[place])):
            arrays = {variable: values.take(order, place) for variable, values in arrays.items()}
        grid[axis] = unrounded(axis, points[order], layout.hints)
    return arrays, grid


def _scattered(
    arrays: Arrays, columns: dict[str, NDArray], layout: Layout
) -> tuple[Arrays, dict[str, Array]]:
    """In their own order, without those in which no field was measured."""
    kept, grid = ~np.all([np.isnan(arrays[v]) for v in layout.fields.values()], axis=0), {}
    for axis, values in columns.items():
        levels, index = np.unique(values, return_inverse=True)
        check_points(axis, len(levels))
        if layout.hints.spaces(axis) and (axis != "t" or 2 * len(levels) > len(index)):  # no frames
            raise InputError(f"scattered samples have no spacing or range in {axis}; leave it out")
        points = stated_axis(axis, len(levels), levels, layout.hints).astype(float)
        grid[axis], kept = points[index], kept & within(axis, points, levels, layout)[index]
    check_samples(grid := {axis: values[kept] for axis, values in grid.items()})
    note(f"the {kept.sum():,} samples lie on no grid, and are taken as scattered")
    return {variable: values[kept] for variable, values in arrays.items()}, grid


def _finite(column: Variable, values: NDArray, is_coordinate: bool) -> NDArray:
    if (bad := np.flatnonzero(~np.isfinite(values) if is_coordinate else np.isinf(values))).size:
        raise InputError(
            f"{column.name} is {'infinite' if np.isinf(values[bad[0]]) else 'empty or NaN'} in "
            f"{column.place(bad[0])} ({bad.size:,} such value(s) in all); correct or remove them"
        )
    return values


def _duplicates(
    grid: CoveredGrid, columns: dict[str, NDArray], time: Variable, python: bool
) -> InputError:
    rows = np.argsort(grid.places, kind="stable")
    twice = np.flatnonzero(np.diff(grid.places[rows]) == 0)
    first, second = rows[twice[0] : twice[0] + 2]
    point = ", ".join(f"{axis} = {values[first]:.10g}" for axis, values in columns.items())
    runs = "pass them to identify_runs" if python else "name their column with --run-column"
    return InputError(
        f"duplicate rows: {time.place(first)} and {time.place(second)} are both at {point} "
        f"({twice.size:,} duplicate(s) in all); keep one row for each point, with enough digits "
        f"to tell the points apart or, if there are several runs, {runs}"
    )
