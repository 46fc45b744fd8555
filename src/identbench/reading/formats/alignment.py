"""Where white space separates the cells, an empty one shows only in the places of the others."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from identbench.errors import InputError
from identbench.reading.formats.dialects import Dialect

_SPACED = Dialect(" ")


class Alignment:
    """The places of the columns in the fullest row or, if a column is all empty, in the header."""

    def __init__(self, above: Sequence[str], rows: Sequence[str], width: int) -> None:
        fullest = max(rows, key=lambda row: len(_SPACED.cells(row)))
        cells = _SPACED.cells(fullest)
        self.needed = max((i for i, c in enumerate(cells, 1) if _SPACED.is_value(c)), default=0)
        for line in reversed(above) if len(cells) < width else ():
            self._follow(re.sub(r"^[#%]", " ", line), rows)
            if len(self.starts) == width and all(map(self._placed, rows)):
                self.needed = width
                return
        self._follow(fullest, rows)

    def _follow(self, guide: str, rows: Sequence[str]) -> None:
        spans = _SPACED.spans(guide)
        self.starts, self.ends = [start for start, _ in spans], [end for _, end in spans]
        gaps = set(re.findall(r"(?<=\S) +(?=\S)", guide))
        self.separator = gaps.pop() if len(gaps) == 1 else None
        self.is_aligned = all(map(self._columns, rows))

    def cells(self, number: int, line: str) -> list[str]:
        """Those of the line with this number, and the empty ones in their places."""
        if len(cells := _SPACED.cells(line)) >= self.needed:  # remarks may be left off
            return cells
        if placed := self._placed(line):
            return placed
        raise InputError(
            f"line {number} has {len(cells)} of {self.needed} cells, and its spaces do not tell "
            "which are empty; write NaN in them or, if the file was cut off, export it again"
        )

    def _placed(self, line: str) -> list[str] | None:
        cells = _SPACED.cells(line)
        parts = line.rstrip("\n").split(self.separator)
        if len(parts) == len(self.starts) and list(filter(None, parts)) == cells:
            return parts  # every cell has its separator, as pandas writes them
        is_packed = self.separator == " " and all(parts)  # so a cell may be missing anywhere
        if is_packed or not self.is_aligned or not (columns := self._columns(line)):
            return None
        by_column = dict(zip(columns, cells, strict=False))
        return [by_column.get(column, "") for column in range(columns[-1] + 1)]

    def _columns(self, line: str) -> list[int]:
        """The column of each cell, if each stands under exactly one, and alone."""
        spans = _SPACED.spans(line)
        first = [bisect_right(self.ends, start) for start, _ in spans]
        last = [bisect_left(self.starts, end) - 1 for _, end in spans]
        return first if first == last and len(set(first)) == len(first) else []
