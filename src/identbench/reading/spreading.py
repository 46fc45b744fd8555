"""Spreads a variable that depends on some of a field's axes over all of them."""

from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.hints import Hints
from identbench.reading.variables import Variable

Placement = tuple[int, ...]  # for each of a variable's axes, the field's axis that it is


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


def spread(variable: Variable, places: Placement, shape: tuple[int, ...]) -> NDArray:
    values = variable.values.transpose(np.argsort(places))
    lengths = [length if place in places else 1 for place, length in enumerate(shape)]
    return np.broadcast_to(values.reshape(lengths), shape)


def input_placement(
    variable: Variable, stated: str, field: Variable, order: str, hints: Hints
) -> Placement:
    """`order` names the field's axes as stored, and `stated` may name the variable's."""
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
