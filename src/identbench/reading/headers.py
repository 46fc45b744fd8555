"""Finds the header among a table's first lines, and with it the layout."""

import re
from collections import Counter
from statistics import median_high
from typing import NamedTuple

import numpy as np

from identbench.errors import InputError
from identbench.reading.dialects import Dialect, is_comment
from identbench.reading.hints import Hints
from identbench.reading.limits import WIDE
from identbench.reading.names import role, split_unit

_PREAMBLE = 500  # lines
_COUNTED = 50  # cells of a line


class Header(NamedTuple):
    layout: str  # long, wide or matrix
    headings: list[str]
    units: list[str]  # a row under the headings
    start: int  # the first line of numbers


def find_header(lines: list[str], dialect: Dialect, hints: Hints) -> Header:
    rows = [_headings(line, dialect) for line in lines[:_PREAMBLE]]
    counts = [
        0 if is_comment(line) else sum(map(dialect.is_number, cells[:_COUNTED]))
        for line, cells in zip(lines, rows, strict=False)
    ]
    usual = median_high([count for count in counts if count > 1] or [0])
    if not usual:
        raise InputError(
            "found no table of numbers; supply columns t, x and u, or times down and positions "
            "across, and check the delimiter"
        )
    full = counts.index(usual)  # the first ordinary row
    if hints.layout == "matrix":
        return Header("matrix", [], [], full)

    worded = [i for i in range(full) if counts[i] < 2 and sum(map(bool, rows[i])) >= 2]
    titled = [i for i in worded if len(rows[i]) >= usual - 1 and _names_axes(rows[i], hints)]
    if hints.layout != "long" and not (titled and hints.layout is None):
        wide = usual > WIDE or hints.layout == "wide"
        # Positions leave out the corner, and perhaps the cell over the row numbers.
        top = next(i for i, count in enumerate(counts) if count >= max(usual - 1 - wide, 2))
        corner = dialect.number(next(filter(None, rows[top]))) if rows[top][0] else None
        if wide and corner is not None and top - 1 in worded and len(rows[top - 1]) >= usual - 1:
            return Header("wide", rows[top - 1], [], top)  # headings such as x=0.5
        if hints.layout == "wide" or _holds_positions(rows[top], rows[top + 1 :], dialect):
            return Header("wide", rows[top], [], top + 1)
        if wide:
            return Header("matrix", [], [], top)

    titled = titled or [i for i in worded if i == full - 1 and len(rows[i]) >= usual]
    if not titled:
        return Header("long", [], [], full)
    at = titled[-1]
    below = rows[at + 1]  # "-" is a unit here, and not a missing value
    has_numbers = any(dialect.is_number(cell) and re.search(r"\d", cell) for cell in below)
    has_units = not has_numbers and len(below) >= len(rows[at]) - 1
    return Header("long", rows[at], below if has_units else [], at + 1 + has_units)


def _headings(line: str, dialect: Dialect) -> list[str]:
    """The cells of a line that may be a header, perhaps in a comment as numpy.savetxt puts it."""
    if not line.startswith(f"#{dialect.delimiter}") or dialect.delimiter in " \t":
        line = re.sub(r"^\s*(#|%|//)+\s*", "", line)
    cells: list[str] = []
    for cell in dialect.cells(line):
        # The delimiter also splits "x (mm)" and "u(x,t)".
        unclosed = cells and cells[-1].count("(") > cells[-1].count(")") and len(cells[-1]) < 40
        if unclosed or (cells and dialect.delimiter == " " and re.match(r"[(\[][^-\d]", cell)):
            cells[-1] += dialect.delimiter + cell
        else:
            cells.append(cell)
    return cells


def _names_axes(cells: list[str], hints: Hints) -> bool:
    names = [split_unit(cell)[0] for cell in cells]
    roles = Counter(map(role, names))
    roles.update(axis for axis, name in hints.coordinates.items() if name in names)
    return roles["t"] > 0 and 0 < roles["x"] + roles["y"] + roles["space"] <= 4


def _holds_positions(row: list[str], below: list[list[str]], dialect: Dialect) -> bool:
    """Whether this row of numbers heads the columns below it."""
    if not below or not any(below[0]):
        return False
    if len(row) == len(below[0]) - 1 and below[0][-1]:  # R leaves out the corner
        return True
    lead = next(i for i, cell in enumerate(below[0]) if cell)
    corner, *across = (dialect.number(cell) for cell in row[lead:] or [""])
    down = [dialect.number(cells[lead]) for cells in below if len(cells) > lead]
    if corner is None or corner != corner:  # a word, or nothing
        return down[0] is not None or _is_steady(across)
    return _is_steady(across) and _is_steady(down)


def _is_steady(numbers: list) -> bool:
    gaps = np.diff([n.real for n in numbers if n is not None and n == n])
    return len(gaps) > 3 and bool((abs(gaps - gaps.mean()) < 0.6 * abs(gaps.mean())).all())
