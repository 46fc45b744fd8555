"""Puts the columns of a long table, one row per grid point in any order, on their grid."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading import names
from identbench.reading.coordinates import doubt
from identbench.reading.grids import even_axis
from identbench.reading.hints import Hints
from identbench.reading.limits import MIN_POINTS, check_points
from identbench.reading.variables import Variable, held, listed, named


def is_long_table(variables: Sequence[Variable], hints: Hints) -> bool:
    """Whether these are a text table's columns, or vectors of one length that could be."""
    if any(variable.lines is not None for variable in variables):
        return True
    shapes = [variable.shape for variable in variables if variable.shape]
    flat = len(shapes) >= 3 and len(set(shapes)) == 1 and len(shapes[0]) == 1
    return flat and not hints.python and shapes[0][0] >= MIN_POINTS**2


def gridded(
    variables: Sequence[Variable], hints: Hints, notes: list[str]
) -> tuple[list[Variable], Hints]:
    """The fields as arrays, with their coordinates, and hints that name both."""
    stated = [_stated(variables, text) for text in hints.fields]
    axes = _axis_columns(variables, stated, hints)
    rest = [v for v in variables if v.shape and v not in axes.values()]
    others = [column.name for column in rest]
    fields = stated or [c for c in rest if not names.is_auxiliary(c.name, others)] or rest
    for column in variables:
        if column.fault and not stated and (not fields or names.is_solution(column.name)):
            raise InputError(f"the column {column.name} cannot be used: {column.fault}")
    if not fields:
        raise InputError(f"the table has only {listed(variables)}; add a column for the field")

    levels, places = {}, np.zeros(fields[0].shape, dtype=np.int64)
    for axis, column in axes.items():
        levels[axis], index = _levels(_finite(column))
        check_points(axis, len(levels[axis]))
        if not hints.spaces(axis):
            even_axis(axis, levels[axis], hints)
        places *= len(levels[axis])
        places += index
    rows = _rows_in_grid_order(places, levels, axes["t"])

    shape, dims = tuple(map(len, levels.values())), tuple(axes)
    arrays = [held(c.name, _finite(c)[rows].reshape(shape), dims=dims, unit=c.unit) for c in fields]
    if not stated:  # a frame number or a sensor's height is not a field
        arrays = [array for array in arrays if _varies_both_ways(array.values)] or arrays
    used = {variable.name for variable in (*arrays, *axes.values())}
    if unused := [variable.name for variable in variables if variable.name not in used]:
        notes.append(f"columns not used: {listed(unused)} [{hints.option('field')}]")
    coordinates = [held(c.name, levels[a], dims=(a,), unit=c.unit) for a, c in axes.items()]
    alone = len(arrays) == 1 and arrays[0].name.isdigit()
    return [*arrays, *coordinates], replace(
        hints,
        fields=hints.fields or tuple("u=" * alone + array.name for array in arrays),
        coordinates={axis: column.name for axis, column in axes.items()},
        axes="".join(axes),
    )


def _stated(variables: Sequence[Variable], text: str) -> Variable:
    whole = any(variable.name == text for variable in variables)
    return named(variables, text if whole else text.split("=", 1)[-1])


def _axis_columns(
    variables: Sequence[Variable], fields: list[Variable], hints: Hints
) -> dict[str, Variable]:
    chosen = {axis: named(variables, name) for axis, name in hints.coordinates.items()}
    for axis in "txy":
        free = [v for v in variables if v not in fields and v not in chosen.values()]
        rated = [(d, v) for v in free if (d := doubt(v, axis)) is not None]
        if axis == "y":  # y or z may as well be the field, or a constant
            spare = len([v for v in free if v.shape]) > (not fields)
            rated = [(d, v) for d, v in rated if spare and v.shape and _repeats(v)]
        rated = [(d, v) for d, v in rated if v.shape] or rated
        best = [v for d, v in rated if d == min(d for d, _ in rated)]
        if axis in chosen or (axis == "y" and not best):
            continue
        if len(best) != 1:
            raise InputError(
                f"cannot tell which of the columns {listed([v.name for v in best or variables])} "
                f"is {axis}; head the columns t, x and u, or name them with {hints.option('t')} "
                f"and {hints.option('x')}"
            )
        chosen[axis] = best[0]
    if len(set(chosen.values())) < len(chosen) or set(fields) & set(chosen.values()):
        raise InputError("one column is named for two purposes; give each its own")
    return dict(sorted(chosen.items()))


def _repeats(column: Variable) -> bool:
    return 1 < len(np.unique(column.values)) <= column.shape[0] / MIN_POINTS**2 * 2


def _where(column: Variable, row: int) -> str:
    return f"row {row + 1}" if column.lines is None else f"line {column.lines[row]}"


def _finite(column: Variable) -> NDArray:
    bad = np.flatnonzero(~np.isfinite(column.values))
    if bad.size:
        kind = "infinite" if np.isinf(column.values[bad[0]]) else "empty or NaN"
        raise InputError(
            f"{column.name} is {kind} in {_where(column, bad[0])} ({bad.size:,} such value(s) in "
            "all); fill them in by interpolation, or crop the data to a complete region"
        )
    return column.values


def _levels(values: NDArray) -> tuple[NDArray, NDArray]:
    """The distinct values and the index of each row's. 0.3 and 0.30000001 are one value."""
    distinct = np.unique(values.real)
    if len(distinct) > 1:
        gaps = np.diff(distinct.astype(float))
        distinct = distinct[np.r_[True, gaps > 0.02 * np.quantile(gaps, 0.9)]]
    return distinct, np.searchsorted(distinct, values.real, side="right") - 1


def _rows_in_grid_order(places: NDArray, levels: dict[str, NDArray], column: Variable) -> NDArray:
    shape = tuple(map(len, levels.values()))

    def point(place: int) -> str:
        indices = zip(levels, np.unravel_index(place, shape), strict=True)
        return ", ".join(f"{axis} = {levels[axis][index]:.10g}" for axis, index in indices)

    rows = np.argsort(places, kind="stable")
    ordered = places[rows]
    twice = np.flatnonzero(ordered[1:] == ordered[:-1])
    if twice.size:
        first, second = (_where(column, rows[twice[0] + i]) for i in (0, 1))
        raise InputError(
            f"duplicate rows: {first} and {second} are both at {point(ordered[twice[0]])} "
            f"({twice.size:,} duplicate(s) in all); keep one row for each point, and print the "
            "coordinates with enough digits to tell them apart"
        )
    if len(rows) < prod(shape):
        gaps = np.flatnonzero(ordered != np.arange(len(rows)))
        raise InputError(
            f"the grid point {point(gaps[0] if gaps.size else len(rows))} is missing "
            f"({prod(shape) - len(rows):,} of {prod(shape):,} in all); "
            + ("" if gaps.size else "the file may be cut off, so export it again, or ")
            + "add the missing rows, or crop the data to a complete grid"
        )
    return rows


def _varies_both_ways(values: NDArray) -> bool:
    frames = values.reshape(len(values), -1)
    return bool((frames != frames[:1]).any() and (frames != frames[:, :1]).any())
