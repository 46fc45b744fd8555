"""Arrays whose points move, or lie anywhere in a plane."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading import names
from identbench.reading.axes import on_even_grid
from identbench.reading.hints import Hints
from identbench.reading.inference.coordinates import as_coordinate, doubt
from identbench.reading.inference.roles import placements
from identbench.reading.limits import check_size
from identbench.reading.notes import note
from identbench.reading.variables import Placement, Variable, held, named
from identbench.terms import AXES


class MovingPoints(NamedTuple):
    axes: dict[str, Variable]
    places: dict[Variable, Placement]  # of these coordinates
    field: Variable  # the likeliest
    order: str
    hints: Hints  # without the spacings that the points agree with


def moving_layout(
    variables: Sequence[Variable], stated: list[Variable], hints: Hints
) -> MovingPoints | None:
    """None unless the coordinates fail to be axes. `stated` are the fields that the user named."""
    given = {axis: named(variables, name) for axis, name in hints.coordinates.items()}
    arrays = [v for v in variables if len(v.shape) in (2, 3) and v not in given.values()]
    plain = [array for array in arrays if all(doubt(array, axis) is None for axis in AXES)]
    field = max(stated or plain, key=lambda v: (names.is_solution(v.name), v.size), default=None)
    if field is None or field not in arrays:
        return None
    free = [v for v in variables if v.shape and v not in stated and placements(v, field)]
    axes = _coordinates(free, given, field)
    if len(axes.keys() - {"t"}) < len(field.shape) - 1 or "x" not in axes:
        return None
    if not (len(field.shape) == 2 and "y" in axes) and all(map(as_coordinate, axes.values())):
        return None
    check_size(str(field), field.shape)
    order = _order(field, axes.get("t"), hints)
    if "t" not in axes and not hints.spaces("t"):
        raise InputError(
            f"there is no coordinate for t; give it with {hints.option('t')}, or its spacing with "
            + hints.option("dt")
        )
    axes = dict(sorted(({"t": held("t", np.arange(field.shape[order.index("t")]))} | axes).items()))
    places = {variable: _place(variable, axis, field, order) for axis, variable in axes.items()}
    for axis in (axis for axis in axes if axis != "t" and hints.spaces(axis)):
        _check_spacing(axis, axes[axis].spread(places[axes[axis]], field.shape), hints)
    steps = {axis: step for axis, step in hints.steps.items() if axis == "t" or axis not in axes}
    hints = replace(hints, steps=steps, axes=field.axes_as_stored(order))
    return MovingPoints(axes, places, field, order, hints)


def _coordinates(
    free: list[Variable], given: dict[str, Variable], field: Variable
) -> dict[str, Variable]:
    """An axis of the right name is preferred: beside it, an array called X is a field."""
    if not set(given.values()) <= set(free):
        return {}
    axes = dict(given)
    for axis in AXES:
        named_so = [v for v in free if doubt(v, axis) is not None and v not in axes.values()]
        if axis == "x":
            named_so = [v for v in named_so if doubt(v, "y") != 0] or named_so
        elif axis == "t":  # a temperature T is no clock
            named_so = [v for v in named_so if doubt(v, "t") == 0 or as_coordinate(v)]
        elif len(field.shape) == 2:
            named_so = [v for v in named_so if "x" in axes and doubt(v, "y") == 0]
            named_so = [v for v in named_so if spans_a_plane(axes["x"], v)]
        if named_so and axis not in axes:
            axes[axis] = min(named_so, key=lambda v: (not as_coordinate(v), doubt(v, axis)))
    in_a_plane = {"x", "y"} <= axes.keys() and len(field.shape) == 2
    return {} if in_a_plane and not spans_a_plane(axes["x"], axes["y"]) else axes


def spans_a_plane(x: Variable, y: Variable) -> bool:
    """Whether the points (x, y) lie neither on an even axis nor along one transect."""
    if x.shape != y.shape or (x.dims and x.dims != y.dims):
        return False
    line = as_coordinate(x)
    if line and not as_coordinate(y):
        return False
    if line:
        ascending = np.sort(line.variable.values.real)
        if not np.isfinite(ascending).all():
            return False
        even = on_even_grid(ascending) if np.diff(ascending).all() else None
        if even and even[1][-1] < len(ascending):
            return False
    steps = np.diff(y.values.real.ravel()[np.argsort(x.values.real.ravel())].astype(float))
    return bool((steps > 0).any() and (steps < 0).any())


def _order(field: Variable, time: Variable | None, hints: Hints) -> str:
    """The field's axes as stored. Only the place of t matters."""
    rank = len(field.shape)
    if hints.axes and len(hints.axes) == rank:
        return hints.axes
    if time is None:
        options = [i for i, dim in enumerate(field.dims) if names.role(dim) == "t"]
    else:
        options = [places[0] for places in placements(time, field)]
    orders = ["xy"[:place] + "t" + "xy"[place : rank - 1] for place in options or range(rank)]
    if len(orders) > 1 and not hints.python:
        raise InputError(
            f"the order of the axes of {field} is ambiguous; state it with "
            + " or ".join(hints.option("axes", order) for order in orders)
        )
    return orders[0]


def _place(variable: Variable, axis: str, field: Variable, order: str) -> Placement:
    """A vector of times lies along the axis of time, and positions rather along the others."""
    options, time = placements(variable, field), order.index("t")
    return min(
        options, key=lambda places: ((time in places) != (axis == "t"), order[places[0]] != axis)
    )


def _check_spacing(axis: str, positions: NDArray, hints: Hints) -> None:
    """A stated spacing cannot replace positions that move. It may only agree with them."""
    steps = [np.median(abs(np.diff(positions, axis=place))) for place in range(positions.ndim)]
    if not np.isclose(steps, hints.steps.get(axis, np.nan), rtol=0.01, atol=0).any():
        raise InputError(
            f"{axis} is no fixed axis, as its points move or are scattered, so a spacing or a "
            "range would misplace them; leave it out"
        )
    note(f"{axis} is no fixed axis, so its stored positions are used")
