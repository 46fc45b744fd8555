"""Finds the headings among a table's first lines."""

import re
from collections import Counter
from statistics import median_high

import numpy as np

from identbench.errors import InputError
from identbench.reading.axes import is_monotonic
from identbench.reading.formats.dialects import Dialect, is_comment
from identbench.reading.hints import Hints
from identbench.reading.names import axis_named, split_corner
from identbench.reading.notation import axis_of

Cells = list[str]

_PREAMBLE = 500  # lines
_HEADER = 6  # lines that it may take, with those for units and the like


def find_header(lines: list[str], dialect: Dialect, hints: Hints) -> tuple[Cells, Cells, int]:
    """The headings and the row of units, which may be empty, and the first line of values."""
    rows = [_headings(line, dialect) for line in lines[:_PREAMBLE]]
    marks = [  # which cells are values; "-" may as well stand in a row of units
        [] if is_comment(line) else [cell != "-" and dialect.is_value(cell) for cell in cells]
        for line, cells in zip(lines, rows, strict=False)
    ]
    first, lead, usual = _start(rows, marks, dialect)
    if hints.layout == "matrix":
        return [], [], first
    filled = {i: sum(map(bool, rows[i])) for i in range(max(first - _HEADER, 0), first)}
    axes = {i: _axes_named(rows[i]) for i in filled if filled[i] > 1 and len(rows[i]) >= usual - 1}
    # A comment of more words than there are columns is prose.
    above = [i for i in axes if axes[i] or marks[i] or len(rows[i]) <= len(rows[first])]
    named = [i for i in above if axes[i] or not (i - 1 in above and _are_units(rows[i]))]
    is_headed = hints.layout == "long" or any(filled[i] >= usual - 1 for i in named)
    if not is_headed and (_holds_positions(rows[first:], dialect) or (hints.layout and not named)):
        return rows[first], [], first + 1
    if not named:
        return [], [], first
    named = [i for i in named if 2 * len(set(rows[i])) > usual] or named  # not "Gain,1,1,1"
    at = max(named, key=lambda i: ("t" in axes[i], len(axes[i]), len(set(rows[i])), i))
    for i in (i for i in named if i > at and sum(marks[i]) > 1):
        if axes[i] == {"x"} or not rows[i][lead]:  # the positions stand under the names
            rows[i][lead], at = f"{rows[at][lead]}\\{rows[i][lead]}", i
    below = rows[at + 1] if at + 1 < first and marks[at + 1] else []
    has_numbers = any(re.fullmatch(r"[-+.,\d]*\d[.,\d]+", cell) for cell in below)
    return rows[at], [] if has_numbers or len(below) < usual - 1 else below, first


def _start(rows: list[Cells], marks: list[list[bool]], dialect: Dialect) -> tuple[int, int, int]:
    """The first row and the first column of values, and how many a row usually has."""
    counts = list(map(sum, marks))
    if not (usual := median_high([count for count in counts if count > 1] or [0])):
        raise InputError(
            "found no table of numbers; supply columns t, x and u, or times down and positions "
            "across, and check the delimiter"
        )
    typical = median_high(i for i, count in enumerate(counts) if count == usual)
    lead = marks[typical].index(True)
    words = [sum(cell not in ("", "-") for cell in row) - counts[i] for i, row in enumerate(rows)]
    data = [i for i, own in enumerate(marks) if len(own) >= usual - 1 and any(own[lead : lead + 1])]
    data = [i for i in data if words[i] <= words[typical] + usual / 2]
    # A line of the title may look like data, but then the header follows it.
    goes_on = {*data, len(rows), *(i for i, own in enumerate(marks) if not own or counts[i] > 1)}
    first = next((i for i in data if i + 1 in goes_on), counts.index(usual))
    while first and counts[first - 1] > 1 and _has_a_gap(rows[first - 1 :], lead, dialect):
        first -= 1
    return first, lead, usual


def _axes_named(cells: Cells) -> set[str]:
    return {axis_named(name) for cell in cells[:50] for name, _ in split_corner(cell)} - {""}


def _are_units(cells: list[str]) -> bool:
    return any(axis_of(cell) or re.match(r"[(\[°%]|(?i:deg)", cell) for cell in cells)


def _has_a_gap(rows: list[Cells], lead: int, dialect: Dialect) -> bool:
    """Whether the first row starts with a missing value, and not with a corner beside positions."""
    top, *below = ([dialect.number(cell) for cell in row[lead:]] for row in rows[:3])
    if not top or top[0] == top[0] or None in top:  # NaN alone differs from itself
        return False
    numbers = np.array([row for row in (top, *below) if len(row) == len(top)], complex).real[:, 1:]
    changes = np.nanmean(abs(np.diff(numbers, axis=0)), axis=1)
    is_like_the_next = len(changes) == 2 and changes[0] < 2 * changes[1]
    return is_like_the_next or not is_monotonic(numbers[0][~np.isnan(numbers[0])])


def _headings(line: str, dialect: Dialect) -> list[str]:
    """The cells of a line that may be a header, perhaps in a comment as numpy.savetxt puts it."""
    if not line.startswith(f"#{dialect.delimiter}") or dialect.delimiter in " \t":
        line = re.sub(r"^\s*(#|%|//)+\s*", "", line)
    cells: list[str] = []
    counts, spaced = Counter(parts := dialect.cells(line)), dialect.delimiter == " "
    for cell in parts:
        # The delimiter also splits "u(x,t)", "x (mm)" and "Sensor 1".
        last = cells[-1] if cells else ""
        unclosed = last.count("(") > last.count(")") and len(last) < 40
        numbered = cell.isdigit() and counts[last] > 2 and dialect.number(last) is None
        if unclosed or (spaced and last and (numbered or re.match(r"[(\[][^-\d]", cell))):
            cells[-1] += dialect.delimiter + cell
        else:
            cells.append(cell)
    return cells


def _holds_positions(rows: list[Cells], dialect: Dialect) -> bool:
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
        return not _has_a_gap(rows, lead, dialect)
    is_label = corner is None and not dialect.is_value(row[lead])
    return _is_steady(across) and (is_label or corner != corner or _is_steady(down))


def _is_steady(numbers: list) -> bool:
    gaps = np.diff([n.real for n in numbers if n is not None and n == n])
    return len(gaps) > 3 and bool((abs(gaps - gaps.mean()) < 0.6 * abs(gaps.mean())).all())
