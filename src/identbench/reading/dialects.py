"""How a text table separates its cells and writes its numbers."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from math import nan

from identbench.errors import InputError
from identbench.reading.hints import DELIMITERS, Hints

_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "#num!", "#div/0!", "#value!", "null", "none"}
_SIGNS = str.maketrans("−–‐Dd", "---ee")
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
            line = line.replace("\t", " ").strip()
        reader = csv.reader([line], delimiter=self.delimiter, skipinitialspace=True)
        return [cell.strip() for cell in next(reader, [])]

    def number(self, cell: str) -> float | complex | None:
        """NaN for a missing value, seconds for a time of day or ISO date, and None for text."""
        if cell.lower() in _MISSING:
            return nan
        if cell.lower() in ("true", "false"):
            return float(cell.lower() == "true")
        text = cell.lstrip("'").translate(_SIGNS)
        if (grouped := _GROUPED.fullmatch(text)) and self._groups(grouped[1], text):
            text = text.replace(grouped[1], "")
        if self.decimal == "," and "." in text and ":" not in text:
            return None
        if self.decimal != ".":
            text = text.replace(",", ".")
        if "_" in text:  # Python would read 1_2 as 12
            return None
        for parse in (float, _seconds, _complex):
            try:
                return parse(text)
            except ValueError:
                continue
        return None

    def is_number(self, cell: str) -> bool:
        return bool(cell) and self.number(cell) is not None

    def _groups(self, mark: str, text: str) -> bool:
        if self.decimal or mark not in ".,":
            return mark != self.decimal
        return len(re.findall("[.,]", text)) > 1


def _seconds(text: str) -> float:
    if clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d*)?)", text):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])
    if not re.match(r"\d{4}-\d\d-\d\d", text):
        raise ValueError(text)
    moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _complex(text: str) -> complex:
    if not re.search(r"\d[ij]\)?$", text):
        raise ValueError(text)
    return complex(text.replace(" ", "").replace("+-", "-").replace("i", "j"))


def sniff(lines: Sequence[str], hints: Hints, notes: list[str]) -> Dialect:
    """The dialect in which most of these lines are rows of numbers."""
    rows = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    spread = rows[:: max(1, sum(map(len, rows)) // 30_000)]
    delimiter = DELIMITERS.get(hints.delimiter or "", hints.delimiter) or max(
        DELIMITERS.values(), key=lambda d: _share_of_numbers(Dialect(d), spread)
    )
    either = Dialect(delimiter)
    cells = (cell for line in spread for cell in either.cells(line) if either.is_number(cell))
    decimal = hints.decimal or _decimal_mark([c for c in cells if ":" not in c], delimiter, hints)
    word = next((word for word, d in DELIMITERS.items() if d == delimiter), repr(delimiter))
    notes.append(
        f"cells are separated by a {word}"
        + (", with decimal commas" if decimal == "," else "")
        + f" [{hints.option('delimiter')}, {hints.option('decimal')}]"
    )
    return Dialect(delimiter, decimal)


def _share_of_numbers(dialect: Dialect, lines: Sequence[str]) -> float:
    share = 0.0
    for line in lines:
        cells = [cell for cell in dialect.cells(line[:2000]) if cell]
        numbers = sum(map(dialect.is_number, cells))
        share += numbers / len(cells) if numbers > 1 else 0
    return share


def _decimal_mark(cells: Sequence[str], delimiter: str, hints: Hints) -> str:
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
            f"the decimal mark: {hints.option('decimal', ',')} or {hints.option('decimal', '.')}"
        )
    return "." if doubtful else ""
