"""Arrays whose points move, or lie anywhere in a plane, as the columns of a long table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading import choices, masks, names
from identbench.reading.coordinates import as_coordinate, doubt, three_space_axes
from identbench.reading.grids import on_even_grid
from identbench.reading.hints import AXES, Hints
from identbench.reading.limits import check_size
from identbench.reading.spreading import Placement, input_placement, placements, spread
from identbench.reading.variables import Variable, held, named


def as_columns(variables: Sequence[Variable], hints: Hints) -> tuple[list[Variable], Hints] | None:
    """With hints that name the coordinates. None unless the coordinates fail to be axes."""
    stated = list(choices.stated_fields(variables, hints).values())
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
    in_a_plane = len(field.shape) == 2 and "y" in axes
    if not in_a_plane and all(as_coordinate(v) for v in axes.values()):
        return None

    check_size(str(field), field.shape)
    order = _order(field, axes.get("t"), hints)
    if "t" not in axes:
        axes["t"] = _times(field.shape[order.index("t")], hints)
    places = {v: _place(v, axis, field, order) for axis, v in axes.items()}
    for axis, variable in axes.items():
        _check_spacing(axis, spread(variable, places[variable], field.shape), hints)
    depths = [v for v in free if names.role(v.name) == "space" and v.shape == axes["x"].shape]
    if in_a_plane and (depths := [v for v in depths if v not in places and np.ptp(v.values)]):
        raise three_space_axes([axes["x"], axes["y"], depths[0]])
    for variable, own in choices.stated_inputs(variables, hints).values():
        places[variable] = input_placement(variable, own, field, order, hints)
    mask = masks.stated_mask(variables, hints)
    for v in (*stated, *free):
        wanted = len(v.shape) == len(field.shape) or masks.is_mask_name(v.name) or v is mask
        if wanted and v not in places and placements(v, field):
            places[v] = placements(v, field)[-1]
    columns = [
        Variable(v.name, (field.size,), partial(_flat, v, own, field), unit=v.unit, role=v.role)
        for v, own in places.items()
    ]
    return columns, replace(hints, coordinates={axis: v.name for axis, v in axes.items()})


def _flat(variable: Variable, places: Placement, field: Variable) -> NDArray:
    return spread(variable, places, field.shape).ravel()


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


def _times(count: int, hints: Hints) -> Variable:
    if "t" in hints.spans:
        return held("t", np.linspace(*hints.spans["t"], count))
    if "t" in hints.steps:
        return held("t", hints.steps["t"] * np.arange(count))
    raise InputError(
        f"there is no coordinate for t; give it with {hints.option('t')}, or its spacing with "
        + hints.option("dt")
    )


def _place(variable: Variable, axis: str, field: Variable, order: str) -> Placement:
    """A vector of times lies along the axis of time, and positions rather along the others."""
    options, time = placements(variable, field), order.index("t")
    return min(
        options, key=lambda places: ((time in places) != (axis == "t"), order[places[0]] != axis)
    )


def _check_spacing(axis: str, positions: NDArray, hints: Hints) -> None:
    """A stated spacing cannot replace positions that move. It may only agree with them."""
    if axis == "t" or not hints.spaces(axis):
        return
    steps = [np.median(abs(np.diff(positions, axis=place))) for place in range(positions.ndim)]
    if not np.isclose(steps, hints.steps.get(axis, np.nan), rtol=0.01, atol=0).any():
        raise InputError(
            f"{axis} is no fixed axis, as its points move or are scattered, so a spacing or a "
            "range would misplace them; leave it out"
        )
