"""A table's columns as a long table (a row for each point), a wide one, or a bare matrix."""

import re
from collections import Counter
from dataclasses import replace
from unicodedata import normalize

import numpy as np

from identbench.errors import InputError
from identbench.reading.hints import Hints
from identbench.reading.inference.clocks import with_clocks
from identbench.reading.inference.coordinates import doubt
from identbench.reading.inference.sensors import largest_family, stated_columns
from identbench.reading.inference.wide import as_array
from identbench.reading.limits import MAX_FIELDS, MIN_POINTS, check_count
from identbench.reading.names import is_run, role
from identbench.reading.notation import in_one_unit
from identbench.reading.notes import note
from identbench.reading.variables import WORDS, Variable, named

_QUANTITY = re.compile(r"(?![1-9]\d*,\d{3}\b)([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)\s*(\D{0,9})")
_NARROW = 10  # columns, up to which a table is long unless something says otherwise


def arranged(variables: list[Variable], hints: Hints) -> tuple[list[Variable], Hints]:
    """A wide table or a matrix becomes an array u. Variables of no table stay as they are."""
    others = [variable for variable in variables if variable.heading is None]
    if not (table := [variable for variable in variables if variable.heading is not None]):
        if hints.columns:
            raise InputError(f"this is no table; leave out {hints.option('columns')}")
        return variables, hints
    table = [_as_numbers(column, hints) for column in with_clocks(table, hints)]
    apart = {variable.name for variable in others}  # Python may hand over arrays beside a table
    stated = {a: named(table, name) for a, name in hints.coordinates.items() if name not in apart}
    if (layout := hints.layout or _layout(table, stated, hints)) != "long":
        arrays, hints = as_array(table, stated, layout == "wide", hints)
        return arrays + others, replace(hints, layout=layout)

    if not hints.python:
        note("the table is long, with one row for each point [--layout]")
    check_count("the header", len(table))
    headed = any(column.heading for column in table)  # then the others are margins or row numbers
    table = [c for c in table if c.heading or c.role == "t" or not (headed or c.is_empty)]
    for name in (name for name, count in Counter(c.name for c in table).items() if count > 1):
        raise InputError(f"two columns are headed {name!r}; give each its own name")
    chosen = stated_columns(table, hints.columns) or table
    table = [c for c in table if c in chosen or c in stated.values() or c.role or role(c.name)]
    for column in (c for c in table if c.lines is not None and not c.fault and c.is_empty):
        column.fault, column.shape, column.load = "it is empty or NaN", (), None
    return table + others, replace(hints, layout=layout)


def _as_numbers(column: Variable, hints: Hints) -> Variable:
    """Words may name runs, or be numbers with their units. Any others are a fault."""
    if column.role != WORDS:
        return column
    import pandas as pd

    codes, cells = pd.factorize(column.stored)
    texts, stated = [str(cell).replace("−", "-") for cell in cells], hints.run_column or ""
    found = [match for text in texts if (match := _QUANTITY.fullmatch(text))]
    numbers = in_one_unit([float(m[1].replace(",", ".")) for m in found], [m[2] for m in found])
    if column.name.casefold() == stated.casefold() if stated else is_run(column.name):
        labels = [normalize("NFC", text).rstrip(".").casefold() for text in texts]
        numbers = pd.factorize(np.array(labels))[0], ""
    elif len(found) < len(texts) or not (numbers and (numbers[1] or column.lines is None)):
        row = next((i for i, cell in enumerate(column.stored) if isinstance(cell, str)), 0)
        fault = (
            f"{str(column.stored[row])[:40]!r} in {column.place(row)} is not a number; correct it, "
            "with one decimal mark throughout and dates written as 2024-01-31 12:00:00"
        )
        unusable = replace(column, shape=(), load=None, fault=fault, role="")
        mistyped = replace(column, load=lambda: unusable.values, role="")  # not to be passed over
        return unusable if all(isinstance(cell, str) for cell in cells) else mistyped
    values = np.append(numbers[0], np.nan)[codes]
    return replace(column, load=lambda: values, unit=numbers[1] or column.unit, role="")


def _layout(table: list[Variable], stated: dict[str, Variable], hints: Hints) -> str:
    """A long table names time and space. A wide one has a column for each of many positions."""
    family = largest_family(table)
    sensors = set(family if len(family) >= MIN_POINTS else ())
    free = [column for column in table if column not in sensors]
    times = [stated["t"]] if "t" in stated else [c for c in free if doubt(c, "t") is not None]
    places = [c for c in free if doubt(c, "x") is not None and c.varies and c not in times]
    places = [stated["x"]] if "x" in stated else places
    repeats = any(c.varies and 2 * len(np.unique(c.values)) <= c.size for c in times)
    system = len(sensors) <= MAX_FIELDS and any(column.name == "x" for column in places)
    if len(stated) > 1 or (times and places and (repeats or system or hints.fields or not sensors)):
        return "long"
    if not any(column.heading for column in table):
        is_grid = hints.axes or hints.columns or hints.spaces("x") or table[0].role == "t"
        return "matrix" if len(table) > (MIN_POINTS - 1 if is_grid else _NARROW) else "long"
    by_position = 1 < len(family) == len(table) - 1 and family[0].name[0].isdigit()
    logged = times and not places and not repeats and len(table) > MIN_POINTS
    is_frame = len(places) > 1 and not times
    is_wide = hints.columns or by_position or logged or (sensors and not is_frame)
    return "wide" if is_wide or len(table) > _NARROW else "long"
