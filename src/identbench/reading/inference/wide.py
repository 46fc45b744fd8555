"""A wide table or a matrix as an array u, with its coordinates down and across."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from identbench.errors import InputError
from identbench.reading.axes import is_monotonic
from identbench.reading.hints import Hints
from identbench.reading.inference import sensors
from identbench.reading.inference.coordinates import doubt
from identbench.reading.names import axis_named, split_corner
from identbench.reading.notation import axis_of
from identbench.reading.notes import note
from identbench.reading.variables import Variable, listed

_OTHER = {"t": "x", "x": "t"}
_MEANING = {"t": "times", "x": "positions"}


def as_array(
    table: list[Variable], stated: dict[str, Variable], is_wide: bool, hints: Hints
) -> tuple[list[Variable], Hints]:
    """`stated` holds the column, if any, that the user named as a coordinate."""
    filled = [i for i, column in enumerate(table) if column.heading or not column.is_empty] or [0]
    columns, is_flat = table[filled[0] : filled[-1] + 1], len(hints.axes or "tx") == 2
    if is_wide and not is_flat:
        raise InputError("a wide table has the axes tx or xt; use a long table for 2D or a system")
    if not (lead := next(iter(stated.values()), None)) and is_flat:
        lead = _lead_of_wide(table) if is_wide else _lead_of_matrix(columns, hints)
    wanted = [re.sub(r"^\w+=|\([txy]\)$", "", text) for text in hints.inputs]
    inputs = [column for column in columns if column.name in wanted or column.heading in wanted]
    rest = [column for column in columns if column is not lead and column not in inputs]
    if chosen := sensors.stated_columns(table, hints.columns):
        chosen = [column for column in chosen if column is not lead and column not in inputs]
    else:
        chosen = [c for c in rest if not c.fault and c.role != "t"]
        if chosen and (is_wide or (lead and lead.role == "t")):
            chosen = sensors.sensors_among(chosen, table, hints)
    if not chosen:
        raise InputError("the table has no column of measured values; check the delimiter")
    used, option = set(chosen), hints.option("columns")
    if unused := [column.name for column in rest if column not in used]:
        note(f"columns left out, as they are no sensors: {listed(unused)} [{option}]")
        hints = replace(hints, columns=hints.columns or (sensors.as_stated(chosen, table),))
    shape = chosen[0].size, len(chosen)
    field = Variable("u", shape, lambda: np.column_stack([column.values for column in chosen]))
    if not is_wide and not lead:
        note("the table is a matrix without coordinates [--layout]")
        return [field], hints

    across = sensors.positions(chosen, hints) if is_wide else None
    corner = split_corner(lead.heading or "") if lead else [("", "")]
    # Dates and units say more than the corner, whose first name is that of the axis down.
    clues = [(hints.axes or " ")[0], *stated, lead.role if lead else ""]
    clues += [_OTHER.get(across.role, "")] if across else []
    clues += ["t" * (corner[0][0] == "X_Value")]  # LabVIEW's name for its times
    clues += [axis_named(corner[0][0]), axis_of(corner[0][1]), "t" * is_wide]
    if not (down := next((clue for clue in clues if clue in _OTHER), "")):
        raise InputError(
            "the first column is a coordinate; state --t 1 and --dx STEP if it holds times, --x 1 "
            "and --dt STEP if it holds positions, or --layout matrix if it holds measured values"
        )
    field.dims = down, (other := _OTHER[down])
    options = "" if hints.python else " [--layout, --axes]"
    note(f"the table is wide, with {_MEANING[down]} down and {_MEANING[other]} across{options}")
    sides = zip(field.dims, corner, strict=False)
    units = {axis_named(name) or axis: unit for axis, (name, unit) in sides}
    if lead:
        unit = units.get(down, "") if len(corner) > 1 and lead.role != "t" else lead.unit
        name = lead.name if [column.name for column in table].count(lead.name) == 1 else down
        inputs.append(replace(lead, name=name, unit=unit, role=down))
        if name == lead.name:
            hints = replace(hints, coordinates={**hints.coordinates, down: name})
    arrays = [field, *(replace(c, dims=(down,), lines=None, heading=None) for c in inputs)]
    if across and (across.role != sensors.COUNTED or other in hints.steps):
        unit = across.unit or units.get(other, "")
        name = "headings" if other in hints.coordinates else other
        arrays.append(replace(across, name=name, dims=(other,), role=other, unit=unit))
    elif not hints.spaces(other) and other not in hints.coordinates:
        raise InputError(
            f"the headings {listed([column.heading or column.name for column in chosen], 3)} are "
            f"not all {_MEANING[other]}; list them with {hints.option(other)} A,B,C,... or give "
            f"their spacing with {hints.option('d' + other)} (the states of an ordinary "
            "differential equation, with no space axis, are not supported)"
        )
    if len({column.unit for column in chosen}) == 1 and chosen[0].name[0].isalpha():
        field.unit = "" if across and across.unit == chosen[0].unit else chosen[0].unit
    return arrays, hints


def _lead_of_wide(table: list[Variable]) -> Variable | None:
    """The column of times or, failing that, the likeliest coordinate before the sensors."""
    family = sensors.largest_family(table)
    members = set(family if len(family) > 1 else ())
    if times := [c for c in table if doubt(c, "t") == 0 and c not in members]:
        distinct = (c for c in times if c.varies and len(np.unique(c.values)) == c.size)
        return next(distinct, times[0])  # stamps may be too coarse to tell the rows apart

    def could_be(column: Variable) -> bool:
        if not column.varies:  # unreadable times are to be complained of, and labels are not
            return not column.is_empty or re.match(r"'[^']*\d", column.fault) is not None
        return bool(axis_named(column.name)) or not column.heading or is_monotonic(column.values)

    def doubtful(column: Variable) -> tuple[bool, ...]:
        counts = not column.heading or sensors.is_housekeeping(column)
        return not axis_named(column.name), not column.varies and not column.fault, counts

    before = list(takewhile(lambda c: c not in members, table)) if members else table[:2]
    if not before and table[0].name[0] in "-0123456789":  # a number fills the corner
        before = table[:1]
    return min(filter(could_be, before), key=doubtful, default=None)


def _lead_of_matrix(columns: list[Variable], hints: Hints) -> Variable | None:
    """A first column of dates, or one that only rises or falls and is unlike its neighbour."""
    if columns[0].role == "t" or hints.layout or len(columns) < 4:
        return columns[0] if columns[0].role == "t" else None
    first, *others = (column.values.real for column in columns[:4])
    beside = np.nanmean(abs(np.diff([first, *others], axis=0)), axis=1)
    is_axis = is_monotonic(first) and np.diff(first).all() and beside[0] > 5 * beside[1:].max()
    return columns[0] if is_axis else None
