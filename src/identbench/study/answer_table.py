"""Reads a table of answers, as people and spreadsheets save it."""

import csv
import json
import os
import re
import unicodedata
from collections.abc import Iterator
from io import BytesIO
from math import nan
from pathlib import Path

from identbench.errors import InputError, describe
from identbench.files import checksum
from identbench.found import VERDICTS
from identbench.study.jobs import Reply
from identbench.study.problem_names import PATTERN
from identbench.text import one_line

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

_NEEDED = ("problem", "equation")
_COLUMNS = (*_NEEDED, "seconds", "r2", "verdict", "warning", "profiles")
_DELIMITERS = ",;\t| "
_BLANK = {"", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "nan", "none", "null", "missing"}
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?) ?(?:s|secs?|seconds?)?")
_GROUPED = re.compile(r"(?<=\d)[ '’](?=\d{3})|(?<=\d),(?=[\d,]*\.)|(?<=\d)\.(?=[\d.]*,)")
_MOST_BYTES = 2**28

_Record = tuple[int, list[str], str]  # a row's line, its cells, and what is wrong with it


def read_answers(path: Path) -> list[tuple[str, Reply]]:
    """Each row's problem and reply. A row that cannot be read has a `fault`.

    Raises:
        InputError: The file cannot be opened, or is no table of answers.
    """
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path} is too large for a table of answers")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or locked workbook; save it as .xlsx or CSV")
    tables = _sheets(path, content) if content.startswith(b"PK\x03\x04") else _texts(content)
    found = [
        (records[index:], delimiter)
        for records, delimiter in tables
        if (index := next((i for i, r in enumerate(records) if _is_header(r[1])), None)) is not None
    ]
    if not found:
        raise InputError(f"{path} has no row that names the columns `problem` and `equation`")
    return [row for records, delimiter in found for row in _rows(path, records, delimiter)]


def _texts(content: bytes) -> Iterator[tuple[list[_Record], str]]:
    """The table, split by the delimiter of its header."""
    try:
        text = content.decode(json.detect_encoding(content))  # UTF-8, -16 or -32, marked or not
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    lines = re.split(r"\r*\n|\r", text.replace("\ufeff", "").rstrip("\x1a\0"))
    for line in lines:
        for delimiter in _DELIMITERS if "problem" in _plain(line) else "":
            if _is_header(_split([line], delimiter)[0]):
                yield list(_records(lines, delimiter)), delimiter
                return


def _records(lines: list[str], delimiter: str) -> Iterator[_Record]:
    """A quoted cell may span lines, but a stray quote must not swallow the rows below it."""
    start = 0
    while start < len(lines):
        end = start + 1
        cells, is_open = _split(lines[start:end], delimiter)
        while is_open and end < len(lines):
            if PATTERN.search(lines[end]) and PATTERN.search("".join(lines[start:end])):
                break
            end += 1
            cells, is_open = _split(lines[start:end], delimiter)
        yield start + 1, cells, "a quote is never closed" * is_open
        start = end


def _split(lines: list[str], delimiter: str) -> tuple[list[str], bool]:
    """The cells of one record, and whether it ends within quotes."""
    ended = [line.replace("\0", "")[: csv.field_size_limit() // 2] + "\n" for line in lines]
    reader = csv.reader([*ended, "\n"], delimiter=delimiter, skipinitialspace=True)
    try:
        return next(reader), reader.line_num > len(lines)
    except csv.Error:  # a quoted cell that grows without end
        return _split(lines[:1], delimiter)


def _sheets(path: Path, content: bytes) -> Iterator[tuple[list[_Record], str]]:
    import pandas as pd

    try:
        sheets = pd.read_excel(BytesIO(content), None, header=None, dtype=str, na_filter=False)
    except ImportError:
        raise InputError(f"{path} needs the extra identbench[formats]; or save it as CSV") from None
    except Exception as error:  # the library has many ways to fail on a broken file
        raise InputError(f"{path} is no whole .xlsx workbook ({describe(error)})") from error
    for sheet in sheets.values():
        yield [(n, row, "") for n, row in enumerate(sheet.fillna("").to_numpy().tolist(), 1)], " "


def _rows(path: Path, records: list[_Record], delimiter: str) -> Iterator[tuple[str, Reply]]:
    header = list(map(_heading, records[0][1]))
    if twice := [name for name in _COLUMNS if header.count(name) > 1]:
        raise InputError(f"{path} has two columns named {twice[0]}; keep one")
    equation = header.index("equation")
    for line, cells, fault in records[1:]:
        is_remark = cells and cells[0].lstrip().startswith(("#", "%"))
        is_rule = not "".join(cells).strip(" -=:+")
        if is_remark or is_rule or _is_header(cells):
            continue
        while len(cells) > len(header) and not cells[-1].strip():
            cells = cells[:-1]
        if (surplus := len(cells) - len(header)) > 0:  # an equation with the delimiter, unquoted
            if delimiter.isspace():  # joined, the cells would read as a product
                fault = fault or "it has more cells than the header; put the equation in quotes"
            end = equation + surplus + 1
            cells = [*cells[:equation], delimiter.join(cells[equation:end]), *cells[end:]]
        row = dict.fromkeys(_COLUMNS, "") | dict(zip(header, map(_bare, cells), strict=False))
        if not (row["equation"] or PATTERN.search(_plain("".join(cells)))):
            continue  # such as a total
        place = f"{path.name}, line {line}"
        try:
            reply = Reply(place, fault=fault) if fault else _reply(path, place, row, delimiter)
        except ValueError as error:
            reply = Reply(place, fault=str(error))
        yield _plain(row["problem"]), reply


def _reply(path: Path, place: str, row: dict[str, str], delimiter: str) -> Reply:
    equation, verdict, warning, profiles = (
        "" if row[name].lower() in _BLANK else row[name]
        for name in ("equation", "verdict", "warning", "profiles")
    )
    seconds, r2 = (_number(name, row[name], delimiter) for name in ("seconds", "r2"))
    if seconds < 0:
        raise ValueError(f"the seconds are {row['seconds']}")
    if verdict and verdict.lower() not in VERDICTS:
        raise ValueError(f"the verdict {one_line(verdict, 40)!r} is none of {', '.join(VERDICTS)}")
    reply = Reply(place, equation, seconds, r2, verdict.lower() or "unjudged", one_line(warning))
    if not profiles:
        return reply
    file = Path(os.path.realpath(path.parent / profiles.replace("\\", "/")))
    if not (file.is_relative_to(path.parent.resolve()) and os.path.isfile(file)):  # noqa: PTH113
        raise ValueError(f"there is no file {one_line(profiles, 60)!r} in the table's folder")
    return reply._replace(profiles=str(file), checksum=checksum(file))


def _number(column: str, cell: str, delimiter: str) -> float:
    text = _plain(cell).replace("−", "-")
    if text in _BLANK:
        return nan
    if delimiter == ",":  # there, 1,234 is a thousand and more
        text = re.sub(r"^([1-9]\d{0,2}),(?=\d{3}$)", r"\1", text)
    if not (number := _NUMBER.fullmatch(_GROUPED.sub("", text))):
        raise ValueError(f"{one_line(cell, 40)!r} in the column {column} is no number")
    return float(number[1].replace(",", "."))


def _is_header(cells: list[str]) -> bool:
    return set(_NEEDED) <= set(map(_heading, cells))


def _heading(cell: str) -> str:
    """Without a comment sign before it, or a unit after it."""
    return re.sub(r"^[#%]\s*|\s*[(\[].*", "", _plain(_bare(cell)))


def _bare(cell: str) -> str:
    """Without the quotes that the delimiter's reader leaves, or a spreadsheet's mark of text."""
    text = re.sub(r"\u200b|\x1b\[[\d;]*m", "", cell).strip()  # invisible spaces, and colours
    quoted = re.fullmatch(r"""=?["'“„‘](.*)["'”“’]""", text, re.DOTALL)
    return (quoted[1] if quoted else text.removeprefix("'")).strip()


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower()
