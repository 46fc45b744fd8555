"""Finds the headings among a table's first lines."""

import re
from statistics import median_high

import numpy as np

from identbench.errors import InputError
from identbench.reading.formats.dialects import Dialect, is_comment
from identbench.reading.names import axis_named, split_corner
from identbench.reading.notation import axis_of

_PREAMBLE = 500  # lines
_HEADER = 6  # lines that it may take, with those for units and the like


def find_header(
    lines: list[str], dialect: Dialect, layout: str | None
) -> tuple[list[str], list[str], int]:
    """The headings and the row of units, which may be empty, and the first line of values."""
    rows = [_headings(line, dialect) for line in lines[:_PREAMBLE]]
    marks = [
        [] if is_comment(line) else [cell != "-" and dialect.is_value(cell) for cell in cells]
        for line, cells in zip(lines, rows, strict=False)
    ]
    if not (usual := median_high([sum(own) for own in marks if sum(own) > 1] or [0])):
        raise InputError(
            "found no table of numbers; supply columns t, x and u, or times down and positions "
            "across, and check the delimiter"
        )
    ordinary = [i for i, own in enumerate(marks) if sum(own) == usual]
    lead = marks[ordinary[len(ordinary) // 2]].index(True)  # the first column of values
    wide = [i for i, row in enumerate(rows) if len(row) >= usual - 1]
    data = [i for i in wide if marks[i][lead : lead + 1] == [True]]
    following = {*data, len(rows), *(i for i, own in enumerate(marks) if not own)}
    first = next((i for i in data if i + 1 in following or sum(marks[i + 1]) > 1), ordinary[0])
    while first and sum(marks[first - 1]) > 1 and _has_a_gap(rows[first - 1], lead, dialect):
        first -= 1
    if layout == "matrix":
        return [], [], first

    above = [i for i in wide if first - _HEADER <= i < first and sum(map(bool, rows[i])) > 1]
    names = {i: [name for cell in rows[i][:50] for name, _ in split_corner(cell)] for i in above}
    axes = {i: set(map(axis_named, names[i])) - {""} for i in above}
    above = [
        i for i in above if axes[i] or marks[i] or len(rows[i]) <= len(rows[first])
    ]  # no prose
    named = [i for i in above if axes[i] or not (i - 1 in above and _are_units(rows[i]))]
    is_headed = layout == "long" or any(sum(marks[i]) > 1 or axes[i] for i in named)
    if not is_headed and (_holds_positions(rows[first:], dialect) or (layout and not named)):
        return rows[first], [], first + 1
    if not named:
        return [], [], first
    named = [i for i in named if 2 * len(set(rows[i])) > usual] or named  # not "Gain,1,1,1"
    at = max(named, key=lambda i: ("t" in axes[i], len(axes[i]), len(set(rows[i])), i))
    for i in (i for i in named if i > at and sum(marks[i]) > 1):
        if axes[i] == {"x"} or not rows[i][lead]:  # the positions stand under the names
            rows[i][lead], at = f"{rows[at][lead]}\\{rows[i][lead]}", i
    below = rows[at + 1] if at + 1 < first and at + 1 in wide and marks[at + 1] else []
    has_numbers = any(re.fullmatch(r"[-+.,\d]*\d[.,\d]+", cell) for cell in below)
    return rows[at], [] if has_numbers else below, first


def _are_units(cells: list[str]) -> bool:
    return any(axis_of(cell) or re.match(r"[(\[°%]|(?i:deg)", cell) for cell in cells)


def _has_a_gap(row: list[str], lead: int, dialect: Dialect) -> bool:
    """Whether an empty first cell is a missing value, and not the corner beside positions."""
    numbers = [dialect.number(cell) for cell in row[lead:]]
    gaps = np.diff([n.real for n in numbers if n is not None and n == n])
    return not row[lead] and None not in numbers and bool((gaps <= 0).any() & (gaps >= 0).any())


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


def _holds_positions(rows: list[list[str]], dialect: Dialect) -> bool:
    """Whether the first of these rows of numbers heads the others."""
    row, *below = rows
    if not below or not any(below[0]):
        return False
    if len(row) == len(below[0]) - 1 and below[0][-1]:  # R leaves out the corner
        return True
    lead = next(i for i, cell in enumerate(below[0]) if cell)
    corner, *across = (dialect.number(cell) for cell in row[lead:] or [""])
    down = [dialect.number(cells[lead]) for cells in below if len(cells) > lead]
    if corner != corner and row[lead:] and _is_steady(down):  # NaN
        return not _has_a_gap(["", *row[lead + 1 :]], 0, dialect)
    is_label = corner is None and not dialect.is_value(row[lead])
    return _is_steady(across) and (is_label or corner != corner or _is_steady(down))


def _is_steady(numbers: list) -> bool:
    gaps = np.diff([n.real for n in numbers if n is not None and n == n])
    return len(gaps) > 3 and bool((abs(gaps - gaps.mean()) < 0.6 * abs(gaps.mean())).all())
