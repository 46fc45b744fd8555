"""A text table as its columns. The rows are read a block at a time."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from statistics import median_high

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.formats.comsol import export_variables, find_export
from identbench.reading.formats.dialects import Dialect, is_comment, sniff
from identbench.reading.formats.headers import find_header
from identbench.reading.formats.labelled import column
from identbench.reading.hints import Hints
from identbench.reading.limits import check_rows
from identbench.reading.notes import note
from identbench.reading.variables import WORDS, Variable

Line = tuple[int, str]  # with its number in the file

_BLOCK = 2**20  # characters
_HEAD_LINES, _HEAD_SIZE = 5000, 2**20  # what is looked at to find the dialect and the header


def table_variables(
    lines: Iterator[Line], hints: Hints, check: Callable[[int], None] = lambda _: None
) -> list[Variable]:
    """`check` gets the width before the rows are read."""
    filled = (line for line in lines if line[1].strip('\x1a\n \t,;|"'))
    head = next(_blocks(islice(filled, _HEAD_LINES), _HEAD_SIZE), []) + list(islice(filled, 20))
    texts = [line for _, line in head]
    dialect, export = sniff(texts, hints), find_export(texts)
    header, units, start = ([], [], export.start) if export else find_header(texts, dialect, hints)
    sample = [dialect.cells(line) for line in texts[start : start + 20]]
    width = median_high(len(cells) for cells in sample) if sample else len(header)
    if header and len(header) == width - 1 and sample[0][-1]:  # R omits the cell over the row names
        header, units = ["", *header], units and ["", *units]
    rows = _RowReader(dialect, max(width, len(header)), header, units)
    check(rows.width)
    table, numbers = rows.read(chain(head[start:], lines))
    if export:
        for row, cell in (item for own in rows.text.values() for item in own.items()):
            raise InputError(f"{cell[:40]!r} in line {numbers[row]} is not a number; correct it")
        return export_variables(export, table, numbers)
    if rows.footer:
        note(f"the text from line {rows.footer[0][0]} on is not used")
    columns = []
    for index, values in enumerate(table.T):
        heading, unit = ("".join(own[index : index + 1]) for own in (header, units))
        if isinstance(number := dialect.number(heading), float) and dialect.decimal == ",":
            heading = f"{number:.15g}" if number == number else heading
        load = partial(_cells, values, text := rows.text.get(index, {}))
        own = column(heading, index, len(table), load, unit.strip("()[]").removesuffix("-"))
        own.lines, own.role = numbers, WORDS if text else ""
        columns.append(own)
    return columns


def _cells(values: NDArray, text: dict[int, str]) -> NDArray:
    cells = values if values.imag.any() else values.real
    if text:
        cells = cells.astype(object)
        cells[list(text)] = list(text.values())
    return cells


@dataclass
class _RowReader:
    """Text and missing values are NaN. Empty rows, comments and a footer are left out."""

    dialect: Dialect
    width: int
    header: list[str]
    units: list[str]
    count: int = 0  # of the rows so far
    text: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))  # by column
    footer: list[Line] = field(default_factory=list)
    needed: int = 0  # cells up to the last number of the first row; remarks may be left off
    short: tuple[int, int] | None = None  # the latest row's line and cells, if it has too few

    def read(self, lines: Iterable[Line]) -> tuple[NDArray, NDArray]:
        """The table, and the line of each of its rows."""
        parts, latest = [], deque[Line](maxlen=100)
        for block in _blocks(lines, _BLOCK):
            parts.append(self._read_plain(block) or self._read_untidy(block))
            self.count += len(parts[-1][0])
            latest.extend(block[-100:])
            check_rows(self.count, self.width)
        if self.short:
            raise InputError(
                f"the file seems cut off: its last row, line {self.short[0]}, has {self.short[1]} "
                f"of {self.width} cells; export it again, or remove that line"
            )
        if not self.count:
            raise InputError("the table has a header but no rows of numbers; export it again")
        table, numbers = map(np.concatenate, zip(*parts, strict=True))
        if not latest[-1][1].endswith("\n") and latest[-1][0] == numbers[-1] and len(latest) > 9:
            self._check_ending(latest)
        return table, numbers

    def _check_ending(self, lines: Iterable[Line]) -> None:
        """A file may also break off inside its last number."""
        *earlier, last = (self.dialect.cells(line)[-1].lstrip("-") for _, line in lines)
        if self.dialect.is_number(last) and len(last) + 3 <= min(map(len, earlier)):
            raise InputError(
                f"the file seems cut off inside its last number, {last!r}; export it again or, if "
                "it is complete, end it with a line break"
            )

    def _read_plain(self, block: list[Line]) -> tuple[NDArray, NDArray] | None:
        """NumPy's fast reader, for a block that holds nothing but numbers."""
        numbers, lines = zip(*block, strict=True)
        delimiter = self.dialect.delimiter.strip(" ") or None
        if self.dialect.decimal == ",":
            if delimiter == "," or any("." in line for line in lines):
                return None
            lines = tuple(line.replace(",", ".") for line in lines)
        try:
            table = np.loadtxt(lines, delimiter=delimiter, comments=None, quotechar='"', ndmin=2)
        except ValueError:
            return None
        if self.footer or self.short or table.shape != (len(lines), self.width):
            return None
        self.needed = self.width
        return table, np.array(numbers)

    def _read_untidy(self, block: list[Line]) -> tuple[NDArray, NDArray]:
        table: list[list] = []
        numbers = []
        for number, line in block:
            cells = self.dialect.cells(line.rstrip("\x1a\n"))
            if not any(cells) or cells in (self.header, self.units) or is_comment(cells[0]):
                continue
            if self._is_remark([cell for cell in cells if cell]):
                self.footer.append((number, line))
                continue
            self._check_row(number, cells)
            values = list(map(self.dialect.number, (cells + [""] * self.width)[: self.width]))
            for index in (i for i, value in enumerate(values) if value is None):
                self.text[index][self.count + len(table)], values[index] = cells[index], np.nan
            table.append(values)
            numbers.append(number)
        return np.array(table).reshape(-1, self.width), np.array(numbers, int)

    def _is_remark(self, filled: list[str]) -> bool:
        """Whether it is a line such as "End of data" or "Total,,12.5"."""
        if filled[0].lower().rstrip(":") in ("total", "totals", "sum", "mean", "average"):
            return True
        return not self.dialect.is_value(filled[0]) and sum(map(self.dialect.is_value, filled)) < 2

    def _check_row(self, number: int, cells: list[str]) -> None:
        if self.footer:
            at, line = self.footer[0]
            raise InputError(
                f"line {at}, {line.strip()[:40]!r}, is not a row of numbers; remove it, or start "
                "it with #"
            )
        if any(cells[self.width :]):
            raise InputError(
                f"line {number} has {len(cells)} cells, but the table has {self.width} columns; "
                "correct the line, or check the delimiter and the decimal mark"
            )
        filled = (i for i, cell in enumerate(cells, 1) if self.dialect.is_number(cell))
        self.needed = self.needed or max(filled, default=0)
        self.short = (number, len(cells)) if len(cells) < self.needed else None


def _blocks(lines: Iterable[Line], characters: int) -> Iterator[list[Line]]:
    block, size = [], 0
    for line in lines:
        block.append(line)
        if (size := size + len(line[1])) > characters:
            yield block
            block, size = [], 0
    if block:
        yield block
