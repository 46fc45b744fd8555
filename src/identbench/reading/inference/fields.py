"""The layout of arrays whose axes are time and space."""

from collections.abc import Sequence
from dataclasses import replace

from identbench.errors import InputError
from identbench.reading import names
from identbench.reading.hints import Hints
from identbench.reading.inference import roles
from identbench.reading.inference.coordinates import find_coordinates, mismatch, orderings, settle
from identbench.reading.inference.masks import is_mask_name
from identbench.reading.layout import Layout
from identbench.reading.limits import MIN_FRAMES, check_size
from identbench.reading.notes import note
from identbench.reading.variables import FIELD, FLAGS, PIXEL, Variable, listed
from identbench.terms import AXES


def array_layout(variables: Sequence[Variable], hints: Hints) -> Layout:
    found = find_coordinates(variables, hints)
    axes = {coordinate.variable.name for own in found.values() for coordinate in own}
    if not (fields := roles.stated_fields(variables, hints)):
        taken = roles.taken(variables, hints)
        free = [v for v in variables if v.name not in axes and v not in taken and v.role != FLAGS]
        arrays = [variable for variable in free if len(variable.shape) > 1]
        _refuse_unreadable(variables, arrays)
        on_grid = [array for array in arrays if orderings(array, found, hints)]
        fields = roles.by_name(_likeliest(arrays, on_grid, hints), hints)
    roles.check_count("field", fields, hints)

    chosen, overrides = {}, hints.option("axes") + ("" if hints.python else ", --field")
    for name, array in fields.items():
        if len(array.shape) <= len(AXES):  # or else its size is not the fault to name
            check_size(str(array), array.shape)
        if not (options := orderings(array, found, hints)):
            raise InputError(mismatch(array, found, hints))
        chosen[array] = settle(array, options, hints)
        note(f"field {name} is {array}, with axes {', '.join(chosen[array].order)} [{overrides}]")
    first, (order, coordinates) = next(iter(chosen.items()))
    for array, own in chosen.items():
        lengths = dict(zip(own.order, array.shape, strict=True))
        if own.coordinates != coordinates or tuple(map(lengths.get, order)) != first.shape:
            raise InputError(
                f"the fields {listed(list(chosen))} are not on one grid; resample them onto one, "
                "or choose among them"
            )
    places = {array: tuple(map(order.index, own.order)) for array, own in chosen.items()}
    stored = {array.axes_as_stored(own.order) for array, own in chosen.items()}
    hints = replace(hints, axes=stored.pop() if len(stored) == 1 else None)
    hints = _with_pixels(variables, dict(zip(order, first.shape, strict=True)), hints)
    layout = Layout(fields, dict(sorted(coordinates.items())), first.shape, order, places, hints)
    return roles.completed(layout, variables, order)


def _with_pixels(variables: Sequence[Variable], lengths: dict[str, int], hints: Hints) -> Hints:
    """A scale that is stated for x holds for y too, as pixels keep their shape."""
    sides = {v.name[1]: v for v in variables if v.role == PIXEL and v.name[1] in lengths}
    if "y" in sides and not hints.spaces("y") and ("x" in hints.steps or "x" in hints.spans):
        first, last = hints.spans.get("x", (0, 0))
        step = hints.steps.get("x", abs(last - first) / (lengths["x"] - 1))
        step *= float(sides["y"].values / sides["x"].values)
        note(f"the spacing of y follows that of x, and is {step:.6g} [--dy]")
        hints = replace(hints, steps={**hints.steps, "y": step})
    bare = [a for a, side in sides.items() if side.unit in ("px", "frames") and not hints.spaces(a)]
    if bare := [a for a in bare if a not in hints.scale and all(v.name != a for v in variables)]:
        options = ", ".join(f"--d{axis}" for axis in bare)
        note(f"no scale is stored for {', '.join(bare)}: steps count as 1 [{options}]")
    return hints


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
    pool = [array for array in pool if not is_mask_name(array.name)] or pool
    quantities = [array for array in pool if names.is_quantity(array.name)]
    cells_of_one = len({array.name.rpartition("{")[0] or array.name for array in pool}) == 1
    if cells_of_one or quantities == pool or any(names.is_solution(q.name) for q in quantities):
        return quantities or pool
    raise roles.which(pool, hints)
