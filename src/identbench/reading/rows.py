"""Reads the rows of numbers under a table's header, a block at a time."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.dialects import Dialect, is_comment
from identbench.reading.limits import check_rows

Line = tuple[int, str]  # with its number in the file

_BLOCK = 2**20  # characters
_FIRST_LABEL = 10**15  # beyond any run's own number


@dataclass
class Rows:
    """Text and missing values are NaN. Empty rows, comments and a footer are left out."""

    dialect: Dialect
    width: int
    header: list[str]
    labelled: int | None = None  # the column whose words name runs, and become numbers
    labels: dict[str, int] = field(default_factory=dict)
    blocks: list[NDArray] = field(default_factory=list)
    numbers: list[NDArray] = field(default_factory=list)  # of the lines
    text: dict[int, Line] = field(default_factory=dict)  # the first such cell, by column
    footer: list[Line] = field(default_factory=list)
    needed: int = 0  # cells up to the last number of the first row; remarks may be left off
    short: tuple[int, int] | None = None  # the latest row's line and cells, if it has too few

    def read(self, lines: Iterable[Line]) -> tuple[NDArray, NDArray]:
        """The table, and the line of each of its rows."""
        count, latest = 0, deque[Line](maxlen=100)
        for block in _blocks(lines):
            if not self._read_plain(block):
                self._read_untidy(block)
            count += len(block)
            latest.extend(block[-100:])
            check_rows(count, self.width)
        if self.short:
            raise InputError(
                f"the file seems cut off: its last row, line {self.short[0]}, has {self.short[1]} "
                f"of {self.width} cells; export it again, or remove that line"
            )
        if not self.blocks:
            raise InputError("the table has a header but no rows of numbers; export it again")
        self._check_ending(list(latest))
        return np.concatenate(self.blocks), np.concatenate(self.numbers)

    def _check_ending(self, lines: list[Line]) -> None:
        """A file may also break off inside its last number."""
        if lines[-1][1].endswith("\n") or lines[-1][0] != self.numbers[-1][-1] or len(lines) < 10:
            return
        *earlier, last = (self.dialect.cells(line)[-1].lstrip("-") for _, line in lines)
        if self.dialect.is_number(last) and len(last) + 3 <= min(map(len, earlier)):
            raise InputError(
                f"the file seems cut off inside its last number, {last!r}; export it again or, if "
                "it is complete, end it with a line break"
            )

    def _read_plain(self, block: list[Line]) -> bool:
        """NumPy's fast reader, for a block that holds nothing but numbers."""
        numbers, lines = zip(*block, strict=True)
        delimiter = self.dialect.delimiter
        if self.footer or self.short:
            return False
        if self.dialect.decimal == ",":
            if delimiter == "," or any("." in line for line in lines):
                return False
            lines = tuple(line.replace(",", ".") for line in lines)
        try:
            table = np.loadtxt(
                lines, delimiter=delimiter.strip(" ") or None, comments=None, quotechar='"', ndmin=2
            )
        except ValueError:
            return False
        if table.shape != (len(lines), self.width):
            return False
        self.needed = self.width
        self.blocks.append(table)
        self.numbers.append(np.array(numbers))
        return True

    def _read_untidy(self, block: list[Line]) -> None:
        table, numbers = [], []
        for number, line in block:
            cells = self.dialect.cells(line)
            if not any(cells) or cells == self.header or is_comment(cells[0]):
                continue
            values = [self.dialect.number(cell) for cell in cells]
            if self._is_remark(cells, values):
                self.footer.append((number, line))
                continue
            self._check_row(number, cells)
            if self.labelled is not None and values[self.labelled : self.labelled + 1] == [None]:
                label = normalize("NFC", cells[self.labelled]).rstrip(".").casefold()
                code = _FIRST_LABEL + len(self.labels)
                values[self.labelled] = self.labels.setdefault(label, code)
            self.needed = self.needed or max(
                (i for i, cell in enumerate(cells, 1) if self.dialect.is_number(cell)), default=0
            )
            for column in (i for i, value in enumerate(values) if value is None):
                self.text.setdefault(column, (number, cells[column]))
            row = [np.nan if value is None else value for value in values[: self.width]]
            table.append(row + [np.nan] * (self.width - len(row)))
            numbers.append(number)
        if table:
            self.blocks.append(np.array(table))
            self.numbers.append(np.array(numbers))

    def _is_remark(self, cells: list[str], values: list) -> bool:
        """Whether it is a line such as "End of data" or "Total,,12.5"."""
        filled = [value for cell, value in zip(cells, values, strict=True) if cell]
        label = next(cell for cell in cells if cell).lower().rstrip(":")
        totals = label in ("total", "totals", "sum", "mean", "average")
        return totals or (filled[0] is None and sum(value is not None for value in filled) < 2)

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
        self.short = (number, len(cells)) if len(cells) < self.needed else None


def _blocks(lines: Iterable[Line]) -> Iterator[list[Line]]:
    block, size = [], 0
    for number, line in lines:
        if not line.isspace():
            block.append((number, line))
            size += len(line)
        if size > _BLOCK:
            yield block
            block, size = [], 0
    if block:
        yield block
