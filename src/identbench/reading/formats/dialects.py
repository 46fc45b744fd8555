"""How a text table separates its cells and writes its numbers."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

from identbench.errors import InputError
from identbench.reading.hints import DELIMITERS, Hints
from identbench.reading.notation import UNIT, is_stamp
from identbench.reading.notes import note

_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "#num!", "#div/0!", "#value!", "null", "none"}
_SIGNS = str.maketrans("−–‐Dd", "---ee")
_PLAIN = [re.compile(rf"-?\d+(?:{mark}\d+)?(?:[eE][-+]?\d+)?") for mark in (r"\.", ",")]
_SUFFIXED = re.compile(rf"(?<![^\s=])([-+.,:\d]*\d) (?=(?:[AP]M|{UNIT})(?!\S))")  # stays one cell
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’\xa0\u202f\u2009])\d{3}(?:\1\d{3})*(?:[.,]\d*)?")


def is_comment(line: str) -> bool:
    """A spreadsheet's #N/A or #DIV/0! is a value."""
    return re.match(r"\s*(#(?!N/A|[A-Z/0]+[!?])|%|//)", line) is not None


@dataclass(frozen=True)
class Dialect:
    delimiter: str  # a space stands for any white space
    decimal: str = ""  # empty for either mark

    def cells(self, line: str) -> list[str]:
        if self.delimiter == " ":
            line = _SUFFIXED.sub(r"\1", line.replace("\t", " ").strip())
        reader = csv.reader([line], delimiter=self.delimiter, skipinitialspace=True)
        return [cell.strip() for cell in next(reader, [])]

    def number(self, cell: str) -> float | complex | None:
        """NaN for a missing value, and None for text."""
        if _PLAIN[self.decimal == ","].fullmatch(cell):
            return float(cell.replace(",", "."))
        if cell.lower() in _MISSING:
            return nan
        if cell.lower() in ("true", "false"):
            return float(cell.lower() == "true")
        text = cell.lstrip("'").translate(_SIGNS)
        if (grouped := _GROUPED.fullmatch(text)) and self._groups(grouped[1], text):
            text = text.replace(grouped[1], "")
        if "_" in text or (self.decimal == "," and "." in text):  # Python would read 1_2 as 12
            return None
        text = text if self.decimal == "." else text.replace(",", ".")
        try:
            if re.search(r"\d[ij]\)?$", text):
                return complex(text.replace(" ", "").replace("+-", "-").replace("i", "j"))
            return float(text)
        except ValueError:
            return None

    def is_number(self, cell: str) -> bool:
        return bool(cell) and self.number(cell) is not None

    def is_value(self, cell: str) -> bool:
        """Whether it is a number, a date or a time of day."""
        return self.is_number(cell) or is_stamp(cell)

    def _groups(self, mark: str, text: str) -> bool:
        if self.decimal or mark not in ".,":
            return mark != self.decimal
        return len(re.findall("[.,]", text)) > 1


def sniff(lines: Sequence[str], hints: Hints) -> Dialect:
    """The dialect in which most of these lines are rows of numbers."""
    rows = [line[:2000] for line in lines if re.search(r"\d", line) and not is_comment(line)]
    spread = rows[:: max(1, sum(map(len, rows)) // 30_000)]
    delimiter = DELIMITERS.get(hints.delimiter or "", hints.delimiter) or max(
        DELIMITERS.values(), key=lambda d: _share_of_numbers(Dialect(d), spread)
    )
    either = Dialect(delimiter)
    cells = (cell for line in spread for cell in either.cells(line) if either.is_number(cell))
    decimal = hints.decimal or _decimal_mark(list(cells), delimiter)
    word = next((word for word, d in DELIMITERS.items() if d == delimiter), repr(delimiter))
    commas = ", with decimal commas" if decimal == "," else ""
    note(f"cells are separated by a {word}{commas} [--delimiter, --decimal]")
    return Dialect(delimiter, decimal)


def _share_of_numbers(dialect: Dialect, lines: Sequence[str]) -> float:
    share = 0.0
    for line in lines:
        cells = [cell for cell in dialect.cells(line) if cell]
        numbers = sum(map(dialect.is_value, cells))
        share += numbers / len(cells) if numbers > 1 else 0
    return share * (0.9 if dialect.delimiter == " " else 1)  # it also splits "5 cm" beside tabs


def _decimal_mark(cells: Sequence[str], delimiter: str) -> str:
    votes, doubtful = [], []
    for cell in cells:
        marks = re.findall("[.,]", cell)
        if len(marks) == 1 and (grouped := _GROUPED.fullmatch(cell)) and grouped[1] in marks:
            doubtful.append(cell)
        elif marks and (len(marks) == 1 or marks[0] != marks[-1]):
            votes.append(marks[-1])
    if votes:
        return max(".,", key=votes.count)
    if doubtful and (delimiter == ";" or any("," in cell for cell in doubtful)):
        raise InputError(
            f"{doubtful[0]!r} is ambiguous, as its mark may set off decimals or thousands; state "
            "the decimal mark: --decimal , or --decimal ."
        )
    return "." if doubtful else ""
