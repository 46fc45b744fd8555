"""Picks the fields and inputs of one run, and loads them with their axes in the order t, x, y."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading import choices, masks, names
from identbench.reading.choices import Selection
from identbench.reading.columns import is_long_table, select_columns
from identbench.reading.coordinates import Layout, find_coordinates, layouts, mismatch, settle
from identbench.reading.hints import AXES, COMPONENTS, Hints
from identbench.reading.limits import MIN_FRAMES, check_count
from identbench.reading.longitudes import across_the_date_line
from identbench.reading.moving import as_columns
from identbench.reading.spreading import input_placement, placements, spread
from identbench.reading.variables import COMPONENT, FIELD, FLAGS, Variable, listed


def select(variables: Sequence[Variable], hints: Hints) -> Selection:
    notes: list[str] = []
    variables = [across_the_date_line(variable, notes) for variable in variables]
    if is_long_table(variables):
        return select_columns(variables, hints, notes)
    variables, hints = components(variables, hints)
    if table := as_columns(variables, hints):
        return replace(select_columns(*table, notes), spacings_met="xy")
    return _select_arrays(variables, hints, notes)


def _select_arrays(variables: Sequence[Variable], hints: Hints, notes: list[str]) -> Selection:
    found = find_coordinates(variables, hints)
    options = partial(layouts, found=found, hints=hints)
    inputs, mask = choices.stated_inputs(variables, hints), masks.stated_mask(variables, hints)
    sources = {name: variable for name, (variable, _) in inputs.items()}
    taken = {coordinate.variable.name for axis in AXES for coordinate in found[axis]}
    free = [v for v in variables if v.name not in taken and v not in (*sources.values(), mask)]
    arrays = [variable for variable in free if len(variable.shape) > 1]

    if not (fields := choices.stated_fields(variables, hints)):
        numbers = [array for array in arrays if array.role != FLAGS]
        _refuse_unreadable(variables, numbers)
        likeliest = _likeliest(numbers, [array for array in numbers if options(array)], hints)
        fields = choices.by_name(likeliest, hints)
    for array in fields.values():
        if len(array.shape) > len(AXES):  # then its size is not the fault to name
            raise InputError(mismatch(array, found, hints))
    choices.check_choice(fields, sources, hints)

    chosen: dict[str, Layout] = {}
    for name, array in fields.items():
        if not options(array):
            raise InputError(mismatch(array, found, hints))
        chosen[name] = settle(array, options(array), hints)
        notes.append(
            f"field {name} is {array}, with axes {', '.join(chosen[name].order)} "
            f"[{hints.option('axes')}"
            + ("" if hints.python else f", {hints.option('field')}")
            + "]"
        )
    coordinates = _shared_coordinates(fields, chosen)
    values = {name: _upright(array.values, chosen[name].order) for name, array in fields.items()}

    first, order = next((fields[name], layout.order) for name, layout in chosen.items())
    fitting = [v for v in free if v.shape and v not in fields.values() and placements(v, first)]
    mask = mask or masks.find_mask(fitting, hints)
    if unused := [array for array in arrays if array not in (*fields.values(), *fitting, mask)]:
        notes.append(f"not used: {listed(unused)}")
    choices.mention(
        fields, [variable for variable in fitting if variable is not mask], hints, notes
    )
    if mask:
        values = masks.masked(values, mask.name, _spread_mask(mask, first, order), hints, notes)
    spread_inputs = {
        name: _upright(spread(v, input_placement(v, own, first, order, hints), first.shape), order)
        for name, (v, own) in inputs.items()
    }

    stored = {axis: source for axis, source in coordinates.items() if source}
    if renamed := [f"{axis} from {s.name}" for axis, s in stored.items() if s.name != axis]:
        overrides = ", ".join(map(hints.option, coordinates))
        notes.append(f"coordinates: {', '.join(renamed)} [{overrides}]")
    return Selection(
        values,
        spread_inputs,
        {axis: source.values if source else None for axis, source in coordinates.items()},
        {name: array.unit for name, array in (fields | sources).items() if array.unit},
        {a: source.unit for a, source in stored.items() if source.unit and not hints.spaces(a)},
        notes,
        {a: source.periodic for a, source in stored.items() if source.periodic is not None},
    )


def components(variables: Sequence[Variable], hints: Hints) -> tuple[list[Variable], Hints]:
    """Arrays with an axis that counts fields, as one variable for each: u{1}, u{2}, ..."""
    order, split = hints.axes or "", []
    stated = {"fields": list(hints.fields), "inputs": list(hints.inputs)}
    for whole in variables:
        if COMPONENT in whole.dims:
            axis = whole.dims.index(COMPONENT)
        elif COMPONENTS in order and len(whole.shape) == len(order):
            axis = order.index(COMPONENTS)
        else:
            split.append(whole)
            continue
        check_count(whole.name, whole.shape[axis])
        parts = [whole.part(f"{whole.name}{{{i + 1}}}", axis, i) for i in range(whole.shape[axis])]
        split += parts
        for texts in stated.values():
            for text in [text for text in texts if _means(text, whole)]:
                texts.remove(text)
                texts += [part.name for part in parts]
    fields, inputs = map(tuple, stated.values())
    return split, replace(
        hints, axes=order.replace(COMPONENTS, "") or None, fields=fields, inputs=inputs
    )


def _means(text: str, variable: Variable) -> bool:
    return text.rpartition("=")[2] in (variable.name, names.stem(variable.name))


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
    if declared := [array for array in arrays if array.role == FIELD]:
        most = max(len(array.shape) for array in declared)
        return [array for array in declared if len(array.shape) == most]
    solutions = [array for array in arrays if names.is_solution(array.name)]
    if not on_grid or (solutions and not set(solutions) & set(on_grid)):
        return [max(solutions or arrays, key=lambda array: array.size)]
    pool = [array for array in on_grid if min(array.shape) >= MIN_FRAMES] or on_grid
    others = [array.name for array in pool]
    pool = [array for array in pool if not names.is_auxiliary(array.name, others)] or pool
    pool = [array for array in pool if not masks.is_mask_name(array.name)] or pool
    quantities = [array for array in pool if names.is_quantity(array.name)]
    cells_of_one = len({array.name.rpartition("{")[0] or array.name for array in pool}) == 1
    if cells_of_one or quantities == pool or any(names.is_solution(q.name) for q in quantities):
        return quantities or pool
    raise choices.which(pool, hints)


def _shared_coordinates(
    fields: dict[str, Variable], chosen: dict[str, Layout]
) -> dict[str, Variable | None]:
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
    return {axis: grids[0][axis][1] for axis in AXES[: len(grids[0])]}


def _upright(values: NDArray, order: str) -> NDArray:
    return values.transpose(np.argsort(list(order)))


def _spread_mask(mask: Variable, field: Variable, order: str) -> NDArray:
    options = placements(mask, field)
    in_space = [places for places in options if order.index("t") not in places]
    if len(in_space or options) != 1:
        raise InputError(f"the mask {mask} does not fit {field} in one way; give it that shape")
    return _upright(spread(mask, (in_space or options)[0], field.shape), order)
