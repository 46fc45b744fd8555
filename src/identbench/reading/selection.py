"""Picks the fields among the variables, and loads them with their axes in the order t, x, y."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading import names
from identbench.reading.columns import gridded, is_long_table
from identbench.reading.coordinates import Layout, find_coordinates, layouts, mismatch, settle
from identbench.reading.hints import AXES, COMPONENTS, Hints
from identbench.reading.limits import MAX_FIELDS, MIN_POINTS, check_count, check_size
from identbench.reading.variables import Variable, listed, named


@dataclass(frozen=True)
class Selection:
    """Values as they were stored: of any type, and not yet checked."""

    fields: dict[str, NDArray]
    coordinates: dict[str, NDArray | None]  # by axis; a single number is a spacing
    units: dict[str, str]  # by field
    axis_units: dict[str, str]


def select(variables: Sequence[Variable], hints: Hints, notes: list[str]) -> Selection:
    if is_long_table(variables, hints):
        variables, hints = gridded(variables, hints, notes)
    if hints.axes and COMPONENTS in hints.axes:
        variables, hints = _components(variables, hints)
    found = find_coordinates(variables, hints)
    taken = {coordinate.variable.name for axis in AXES for coordinate in found[axis]}
    arrays = [v for v in variables if len(v.shape) > 1 and v.name not in taken]
    options = partial(layouts, found=found, hints=hints)

    if hints.fields:
        fields = _stated(variables, hints)
    else:
        _refuse_unreadable(variables, arrays)
        fields = _by_name(_likeliest(arrays, [a for a in arrays if options(a)], hints), hints)
    if len(fields) > MAX_FIELDS:
        raise InputError(f"{len(fields)} fields exceed the limit of {MAX_FIELDS}; choose fewer")
    for array in fields.values():
        check_size(str(array), array.shape)
    check_size("the system", (sum(int(np.prod(a.shape)) for a in fields.values()),))

    chosen: dict[str, Layout] = {}
    for name, array in fields.items():
        if not options(array):
            raise InputError(mismatch(array, found, hints))
        chosen[name] = settle(array, options(array), hints)
        notes.append(
            f"field {name} is {array}, with axes {', '.join(chosen[name].order)} "
            f"[{hints.option('axes')}" + f", {hints.option('field')}" * (not hints.python) + "]"
        )
    if unused := [array for array in arrays if array not in fields.values()]:
        notes.append(f"not used: {listed(unused)}")
    return _loaded(fields, chosen, hints, notes)


def _components(variables: Sequence[Variable], hints: Hints) -> tuple[list[Variable], Hints]:
    """Arrays with an axis that counts fields, as one variable for each: u{1}, u{2}, ..."""
    order = hints.axes or ""
    axis, split, fields = order.index(COMPONENTS), [], list(hints.fields)
    for whole in variables:
        if len(whole.shape) != len(order):
            split.append(whole)
            continue
        check_count(whole.name, whole.shape[axis])
        parts = [
            replace(
                whole,
                name=f"{whole.name}{{{index + 1}}}",
                shape=whole.shape[:axis] + whole.shape[axis + 1 :],
                dims=whole.dims[:axis] + whole.dims[axis + 1 :],
                load=partial(lambda whole, index: whole.values.take(index, axis), whole, index),
            )
            for index in range(whole.shape[axis])
        ]
        split += parts
        if stated := [field for field in fields if field.rpartition("=")[2] == whole.name]:
            fields = [f for f in fields if f not in stated] + [part.name for part in parts]
    return split, replace(hints, axes=order.replace(COMPONENTS, ""), fields=tuple(fields))


def _stated(variables: Sequence[Variable], hints: Hints) -> dict[str, Variable]:
    fields: dict[str, Variable] = {}
    for text in hints.fields:
        name, renamed, source = text.partition("=")
        if not renamed or any(variable.name == text for variable in variables):
            variable = named(variables, text)
            name = names.field_name(variable.name)
        else:
            variable = named(variables, source)
            names.check_field_name(name)
        if name in fields or variable in fields.values():
            raise InputError(
                f"{variable.name} or its name {name} is taken twice; give each field its own, "
                "as in --field a=FIRST --field b=SECOND"
            )
        fields[name] = variable
    return fields


def _refuse_unreadable(variables: Sequence[Variable], arrays: Sequence[Variable]) -> None:
    """Another array must not stand in for a field that cannot be read."""
    readable = any(names.is_solution(array.name) for array in arrays)
    for variable in variables:
        if variable.fault and not readable and names.is_solution(variable.name):
            raise InputError(f"{variable.name} cannot be used: {variable.fault}")
    if not arrays:
        raise InputError(
            f"found no field, only {listed(variables)}; a field is an array of numbers over "
            "several times and positions"
        )


def _likeliest(arrays: list[Variable], on_grid: list[Variable], hints: Hints) -> list[Variable]:
    """The arrays to take as fields. One that is off the grid is returned to be complained of."""
    solutions = [array for array in arrays if names.is_solution(array.name)]
    if not on_grid or (solutions and not set(solutions) & set(on_grid)):
        return [max(solutions or arrays, key=lambda array: np.prod(array.shape, dtype=float))]
    pool = [array for array in on_grid if min(array.shape) >= MIN_POINTS] or on_grid
    others = [array.name for array in pool]
    pool = [array for array in pool if not names.is_auxiliary(array.name, others)] or pool
    quantities = [array for array in pool if names.is_quantity(array.name)]
    cells_of_one = len({array.name.rpartition("{")[0] or array.name for array in pool}) == 1
    if cells_of_one or quantities == pool or any(names.is_solution(q.name) for q in quantities):
        return quantities or pool
    raise _which(pool, hints)


def _by_name(arrays: list[Variable], hints: Hints) -> dict[str, Variable]:
    fields = {names.field_name(array.name): array for array in arrays}
    if len(fields) < len(arrays):
        raise _which(arrays, hints)
    return fields


def _which(arrays: list[Variable], hints: Hints) -> InputError:
    return InputError(
        f"several arrays could be the field: {listed(arrays)}; choose with "
        f"{hints.option('field', arrays[0].name)}, and repeat the option for a system"
    )


def _loaded(
    fields: dict[str, Variable], chosen: dict[str, Layout], hints: Hints, notes: list[str]
) -> Selection:
    grids = [
        {
            axis: (length, chosen[name].coordinates[axis])
            for axis, length in zip(chosen[name].order, array.shape, strict=True)
        }
        for name, array in fields.items()
    ]
    if any(grid != grids[0] for grid in grids):
        raise InputError(
            f"the fields {listed(list(fields.values()))} are not on one grid; resample them "
            "onto one, or choose among them"
        )
    axes = AXES[: len(grids[0])]
    sources = {axis: source for axis in axes if (source := grids[0][axis][1])}
    if renamed := [f"{axis} from {s.name}" for axis, s in sources.items() if s.name != axis]:
        notes.append(f"coordinates: {', '.join(renamed)} [{', '.join(map(hints.option, axes))}]")
    return Selection(
        {
            name: array.values.transpose([chosen[name].order.index(axis) for axis in axes])
            for name, array in fields.items()
        },
        {axis: sources[axis].values if axis in sources else None for axis in axes},
        {name: array.unit for name, array in fields.items() if array.unit},
        {a: source.unit for a, source in sources.items() if source.unit and not hints.spaces(a)},
    )
