"""The fields, inputs and mask of a run, by the names that they go by, and its whole `Layout`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from identbench.errors import InputError
from identbench.reading import names
from identbench.reading.hints import Hints
from identbench.reading.inference.masks import find_mask
from identbench.reading.layout import Layout
from identbench.reading.limits import MAX_FIELDS, check_size
from identbench.reading.notes import note
from identbench.reading.variables import FLAGS, Placement, Variable, listed, named
from identbench.terms import is_field_name


def placements(variable: Variable, field: Variable, *, any_order: bool = False) -> list[Placement]:
    """By the axes' names, or else by their lengths, preferring the order that the field has."""
    if variable.fault or len(field.shape) > 4:
        return []
    fitting = [
        places
        for places in permutations(range(len(field.shape)), len(variable.shape))
        if variable.shape == tuple(field.shape[place] for place in places)
    ]
    if variable.dims and field.dims:
        return [p for p in fitting if variable.dims == tuple(field.dims[place] for place in p)]
    in_order = [places for places in fitting if list(places) == sorted(places)]
    return fitting if any_order else in_order or fitting


def stated_fields(variables: Sequence[Variable], hints: Hints) -> dict[str, Variable]:
    fields: dict[str, Variable] = {}
    for name, variable in (own for text in hints.fields for own in _named_as(variables, text)):
        name = name or names.field_name(variable.name)
        if name in fields or variable in fields.values():
            raise InputError(
                f"{variable.name} or its name {name} is taken twice; give each field its own, "
                "as in --field a=FIRST --field b=SECOND"
            )
        fields[name] = variable
    return fields


def stated_inputs(variables: Sequence[Variable], hints: Hints) -> dict[str, tuple[Variable, str]]:
    """Each with the axes that it depends on, if they were stated, as in q(x)."""
    inputs = {}
    for text in hints.inputs:
        match = re.fullmatch(r"(.+)\(([txy](?:, ?[txy])*)\)", text)
        for name, variable in _named_as(variables, match[1] if match else text):
            own = names.stem(variable.name)
            plain = is_field_name(own) and variable.name.endswith(own)
            if (name := name or (own if plain else names.field_name(variable.name))) in inputs:
                raise InputError(f"two inputs are called {name}; give each its own, as in NAME=VAR")
            inputs[name] = variable, re.sub("[, ]", "", match[2]) if match else ""
    return inputs


def _named_as(variables: Sequence[Variable], text: str) -> list[tuple[str, Variable]]:
    """[NAME=]VARIABLE, as the name, which may be empty, and the variable or each of its parts."""
    name, _, source = text.partition("=")
    if not source or any(variable.name == text for variable in variables):
        name, source = "", text
    else:
        names.check_field_name(name)
    part = re.compile(rf"(.*[/.])?{re.escape(source)}\{{\d+\}}")
    parts = [variable for variable in variables if part.fullmatch(variable.name)]
    if len(parts) > 1:
        return [("", own) for own in parts]
    return [(name, parts[0] if parts else named(variables, source))]


def taken(variables: Sequence[Variable], hints: Hints) -> list[Variable]:
    """What the user named as an input or as the mask."""
    mask = None if hints.mask is None else find_mask(variables, hints)
    return [*(own for own, _ in stated_inputs(variables, hints).values()), *filter(None, [mask])]


def by_name(arrays: Sequence[Variable], hints: Hints) -> dict[str, Variable]:
    fields = {names.field_name(array.name): array for array in arrays}
    if len(fields) < len(arrays):
        raise which(arrays, hints)
    return fields


def which(arrays: Sequence[Variable], hints: Hints) -> InputError:
    return InputError(
        f"several arrays could be the field: {listed(arrays)}; choose with "
        f"{hints.option('field', arrays[0].name)}, and repeat the option for a system"
        + (f" of up to {MAX_FIELDS} fields, which is the limit" if len(arrays) > MAX_FIELDS else "")
    )


def check_count(kind: str, chosen: dict[str, Variable], hints: Hints) -> None:
    if len(chosen) > MAX_FIELDS:
        raise InputError(
            f"{len(chosen)} {kind}s exceed the limit of {MAX_FIELDS}: {listed(list(chosen), 12)}; "
            "choose fewer" + ("" if hints.python else f" with --{kind}")
        )


def completed(layout: Layout, variables: Sequence[Variable], order: str) -> Layout:
    """Adds the inputs and the mask to the fields and coordinates. `order` is the first field's."""
    hints, fields, places = layout.hints, layout.fields, dict(layout.places)
    first, stated = next(iter(fields.values())), stated_inputs(variables, hints)
    inputs = {name: variable for name, (variable, _) in stated.items()}
    check_count("field", fields, hints)
    check_count("input", inputs, hints)
    check_size("the system", (len(fields) + len(inputs), first.size))
    for name, (variable, along) in stated.items():
        if name in fields or variable in fields.values():
            raise InputError(f"{name} is both a field and an input; rename one, or leave one out")
        places[variable] = _input_placement(variable, along, first, order, hints)
    axes = {axis: own.name for axis, own in layout.coordinates.items() if own and own.shape}
    rest = [v for v in variables if v not in places and v.name not in axes.values()]
    fitting = [variable for variable in rest if variable.shape and placements(variable, first)]
    if mask := find_mask(variables if hints.mask else fitting, hints):
        options = placements(mask, first)
        if len(options := [p for p in options if order.find("t") not in p] or options) != 1:
            raise InputError(f"the mask {mask} does not fit {first} in one way; give it that shape")
        places[mask] = options[0]
    _mention(fields, [v for v in rest if v is not mask], fitting, hints)
    if renamed := {axis: name for axis, name in axes.items() if name != axis}:
        sources = ", ".join(f"{axis} from {name}" for axis, name in renamed.items())
        note(f"coordinates: {sources} [{', '.join(map(hints.option, layout.coordinates))}]")
    coordinates = {**renamed, **hints.coordinates}
    texts = tuple(name if name == v.name else f"{name}={v.name}" for name, v in fields.items())
    hints = replace(hints, fields=hints.fields or texts, coordinates=coordinates)
    return replace(layout, inputs=inputs, mask=mask, places=places, hints=hints)


def _input_placement(
    variable: Variable, stated: str, field: Variable, order: str, hints: Hints
) -> Placement:
    if len(field.shape) == 1 and variable.shape == field.shape:  # the columns of a long table
        return (0,)
    options = {
        "".join(order[place] for place in places): places
        for places in placements(variable, field, any_order=bool(stated))
    }
    if stated in options or (len(options) == 1 and not stated):
        return options[stated or next(iter(options))]
    if stated or not options:
        raise InputError(
            f"the input {variable} does not fit {field}, whose axes are {', '.join(order)}; give "
            "it the lengths of the axes that it depends on"
        )
    remedy = " or ".join(f"--input '{variable.name}({','.join(axes)})'" for axes in options)
    if hints.python:
        remedy = "the field's number of axes, as in f[:, None] or f[None, :]"
    raise InputError(f"the input {variable} could depend on {' or '.join(options)}; give {remedy}")


def _mention(
    fields: dict[str, Variable], unused: list[Variable], fitting: list[Variable], hints: Hints
) -> None:
    """Names what was left out, and what might be an input or a mask."""
    idle = [variable for variable in fitting if variable in unused]
    if len(next(iter(fields.values())).shape) == 1:
        if unused:
            option = "" if hints.python else " [--field]"
            note(f"columns not used: {listed([column.name for column in unused])}{option}")
        idle = [own for own in idle if own.varies and not names.is_auxiliary(own.name, [])]
    elif arrays := [v for v in unused if len(v.shape) > 1 and v not in idle]:
        note(f"not used: {listed(arrays)}")
    others = [array.name for array in fields.values() if not names.is_solution(array.name)]
    if others and len(others) < len(fields) and not hints.fields:
        note(
            f"{listed(others)} gets an equation too; a known forcing should be an input instead "
            f"[{hints.option('input', others[0])}]"
        )
    for option in ("input", "mask"):
        if own := [v.name for v in idle if (v.role == FLAGS) == (option == "mask")]:
            note(f"on the grid but unused: {listed(own)} [{hints.option(option, own[0])}]")
