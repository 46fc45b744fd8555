"""Text tables: long (a row per point), wide (times down, positions across) or a bare matrix."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from io import TextIOWrapper
from itertools import chain
from pathlib import Path
from statistics import median_high
from typing import IO

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.compression import check_unpacked_size, unpacked
from identbench.reading.comsol import export_variables, find_export
from identbench.reading.decoding import encoding_of
from identbench.reading.dialects import Dialect, sniff
from identbench.reading.headers import find_header
from identbench.reading.hints import Hints
from identbench.reading.limits import check_count
from identbench.reading.names import is_run, role, split_unit
from identbench.reading.rows import Line, Rows
from identbench.reading.variables import Variable, held

_HEAD_LINES, _HEAD_SIZE = 5000, 2**20  # what is looked at to find the dialect and the header
_LONGEST_LINE = 2**24
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # as East Asian keyboards type
_POSITION = re.compile(r"(.*?)([-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?) ?(\D*)")


def table_variables(path: Path, hints: Hints, notes: list[str]) -> list[Variable]:
    encoding = encoding_of(path, hints, notes)
    with TextIOWrapper(unpacked(path), encoding, errors="replace") as stream:
        return line_variables(
            _lines(stream), hints, notes, check=partial(check_unpacked_size, path)
        )


def line_variables(
    lines: Iterator[Line],
    hints: Hints,
    notes: list[str],
    *,
    delimiter: str | None = None,
    check: Callable[[int], None] = lambda _: None,
) -> list[Variable]:
    """`delimiter` is given if it is certain. `check` gets the width before the rows are read."""
    head = _head(lines)
    texts = [line for _, line in head]
    if delimiter:
        dialect = sniff(texts, replace(hints, delimiter=delimiter), [])
    else:
        dialect = sniff(texts, hints, notes)
    if export := find_export(texts):
        rows = Rows(dialect, len(export.axes) + len(export.columns), [])
        check(rows.width)
        table, numbers = rows.read(chain(head[export.start :], lines))
        for cell in rows.text.values():
            raise _not_a_number(cell)
        return export_variables(export, table, numbers, notes)

    layout, header, units, start = find_header(texts, dialect, hints)
    sample = [dialect.cells(line) for line in texts[start : start + 20]]
    width = median_high(len(cells) for cells in sample) if sample else len(header)
    if header and len(header) == width - 1 and sample[0][-1]:
        header = ["", *header]  # R leaves out the cell over the row names
    rows = Rows(dialect, max(width, len(header)), header)
    if layout == "long":
        rows.labelled = _run_column(header, hints)
    check(rows.width)
    table, numbers = rows.read(chain(head[start:], lines))
    if rows.footer:
        notes.append(f"the text from line {rows.footer[0][0]} on is not used")
    header = header + [""] * (rows.width - len(header))
    if layout == "long":
        notes.append(f"the table is long, with one row for each point [{hints.option('layout')}]")
        return _long(header, units, table, numbers, rows.text)
    used = [i for i in range(rows.width) if header[i] or not np.isnan(table[:, i]).all()]
    if layout == "wide" and used[0] - 1 in rows.text and dialect.is_number(header[used[0]]):
        raise _not_a_number(rows.text[used[0] - 1])  # the times, under an empty corner
    for column in sorted(set(used) & set(rows.text)):
        if layout == "matrix" or not np.isnan(table[:, column]).all() or column == used[0]:
            raise _not_a_number(rows.text[column])
        used.remove(column)
    if layout == "matrix":
        notes.append(f"the table is a matrix without coordinates [{hints.option('layout')}]")
        return [held("u", table[:, used])]
    return wide_variables([header[i] for i in used], table[:, used], dialect, hints, notes)


def _run_column(header: list[str], hints: Hints) -> int | None:
    for index, label in enumerate(header):
        name = split_unit(label)[0]
        if name.casefold() == hints.run_column.casefold() if hints.run_column else is_run(name):
            return index
    return None


def _lines(stream: IO[str]) -> Iterator[Line]:
    for number, line in enumerate(iter(partial(stream.readline, _LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"line {number} is too long for a table; save the data as .npz")
        yield number, line if line.isascii() else line.translate(_FULL_WIDTH)


def _head(lines: Iterator[Line]) -> list[Line]:
    """The first lines that are not empty."""
    head: list[Line] = []
    size = 0
    for number, line in lines:
        if line := line.lstrip("\ufeff") if line.strip('\ufeff\x1a\n \t,;|"') else "":
            head.append((number, line))
            size += len(line)
        if len(head) >= _HEAD_LINES or (size > _HEAD_SIZE and len(head) > 20):
            break
    return head


def _not_a_number(cell: Line) -> InputError:
    return InputError(
        f"{cell[1][:40]!r} in line {cell[0]} is not a number; correct it, with one decimal mark "
        "throughout and dates written as 2024-01-31T12:00:00"
    )


def _long(
    header: list[str], units: list[str], table: NDArray, numbers: NDArray, text: dict[int, Line]
) -> list[Variable]:
    check_count("the header", len(header))
    columns: list[Variable] = []
    for index, label in enumerate(header):
        values = table[:, index]
        name, unit = split_unit(label)
        empty = np.isnan(values).all()
        if not name and (empty or any(header)):  # a margin, or the row numbers
            continue
        name = name or str(index + 1)
        if any(column.name == name for column in columns):
            raise InputError(f"two columns are headed {name!r}; give each its own name")
        if empty:
            fault = str(_not_a_number(text[index])) if index in text else "it is empty or NaN"
            columns.append(Variable(name, fault=fault, lines=numbers))
            continue
        unit = unit or "".join(units[index : index + 1]).strip("()[]").removesuffix("-")
        load = partial(_column, values, text.get(index))
        columns.append(Variable(name, values.shape, load, unit=unit, lines=numbers))
    return columns


def _column(values: NDArray, text: Line | None) -> NDArray:
    if text:
        raise _not_a_number(text)
    return values if values.imag.any() else values.real


def wide_variables(
    header: list[str], table: NDArray, dialect: Dialect, hints: Hints, notes: list[str]
) -> list[Variable]:
    if not header[0] and role(split_unit(header[1])[0]):  # the row numbers come first
        header, table = header[1:], table[:, 1:]
    # A corner such as "t (s) \ x (m)" names the axis down, then the one across.
    corner = re.split(r"\\|\||/(?= ?[txTX]\b)(?![^(\[]*[)\]])", header[0], maxsplit=1)
    (label, down_unit), (_, across_unit) = (split_unit(part) for part in [*corner, ""][:2])
    order = hints.axes or ("xt" if role(label) in ("x", "y", "space") else "tx")
    if len(order) != 2:
        raise InputError("a wide table has the axes tx or xt; use a long table for 2D or a system")
    down, across = order[0], order[1]
    words = {"t": "times", "x": "positions"}
    notes.append(
        f"the table is wide, with {words[down]} down and {words[across]} across "
        f"[{hints.option('layout')}, {hints.option('axes')}]"
    )
    variables = [
        held("u", table[:, 1:], dims=(down, across)),
        held(down, table[:, 0].real, dims=(down,), unit=down_unit),
    ]
    if positions := _positions(header[1:], dialect):
        values, unit = positions
        return [*variables, held(across, values, dims=(across,), unit=unit or across_unit)]
    if not hints.spaces(across):
        raise InputError(
            f"the headings {', '.join(header[1:4])}, ... are not all {words[across]}; head each "
            f"column with a number, or give their spacing with {hints.option('d' + across)}"
        )
    return variables


def _positions(labels: list[str], dialect: Dialect) -> tuple[NDArray, str] | None:
    """The numbers in headings such as "0.5", "0.5 mm" or "x=0.5", and their unit."""
    if all(map(dialect.is_number, labels)):
        return np.array([dialect.number(label) for label in labels]), ""
    parts = [match.group(1, 2, 3) for label in labels if (match := _POSITION.fullmatch(label[:80]))]
    if len(parts) < len(labels) or len({prefix for prefix, _, _ in parts}) > 1:
        return None
    values = np.array([Dialect(dialect.delimiter).number(number) for _, number, _ in parts])
    prefix, unit = parts[0][0], parts[0][2]
    counted = prefix and "=" not in prefix and (np.diff(values) == 1).all()  # x1, x2, x3
    return None if counted else (values, unit.strip("()[] "))
