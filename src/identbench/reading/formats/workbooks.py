"""Excel's .xlsx. A sheet is read as the text table that it would be saved as."""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from identbench.errors import InputError
from identbench.reading.formats.dialects import Dialect
from identbench.reading.formats.labelled import extra
from identbench.reading.formats.rows import Line, table_variables
from identbench.reading.hints import Hints
from identbench.reading.limits import MIN_SAMPLES, check_count, check_rows
from identbench.reading.notes import note
from identbench.reading.variables import Variable, listed

# Unpacked bytes. Sheets are read a row at a time, and the other parts whole.
_SHEET_BYTES, _OTHER_BYTES = 2**30, 2**26
_SAMPLED_ROWS = 600


def workbook_variables(path: Path, hints: Hints) -> list[Variable]:
    openpyxl = extra("openpyxl", "a workbook")
    _check_parts(path)
    with path.open("rb") as stream:  # given a name, the library would insist on its suffix
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            sheet = _chosen(book.worksheets, hints)
            note(f"the table is on the sheet {sheet.title} [--sheet]")
            return table_variables(_lines(sheet), replace(hints, delimiter="tab"))


def _check_parts(path: Path) -> None:
    with ZipFile(path) as archive:
        parts = archive.infolist()
    check_count("the workbook", len(parts))
    sheets = sum(part.file_size for part in parts if "worksheets/" in part.filename)
    others = sum(part.file_size for part in parts if part.filename.endswith((".xml", ".rels")))
    for size, most in ((sheets, _SHEET_BYTES), (others - sheets, _OTHER_BYTES)):
        if size > most:
            raise InputError(
                f"the workbook is too large: it unpacks to {size:,} bytes, and the limit is "
                f"{most:,}; save the sheet as CSV"
            )


def _chosen(sheets: list[Any], hints: Hints) -> Any:
    by_title = {sheet.title: sheet for sheet in sheets}
    if hints.sheet is not None:
        if hints.sheet not in by_title:
            raise InputError(
                f"there is no sheet {hints.sheet!r}; choose from {listed(list(by_title))}"
            )
        return by_title[hints.sheet]
    tables = [title for title, sheet in by_title.items() if _holds_numbers(sheet)]
    if len(tables) > 1:
        raise InputError(
            f"several sheets hold numbers: {listed(tables)}; choose with "
            + hints.option("sheet", tables[0])
        )
    return by_title[tables[0]] if tables else sheets[0]


def _holds_numbers(sheet: Any) -> bool:
    dialect = Dialect("\t")
    cells = (
        cell for _, line in islice(_lines(sheet), _SAMPLED_ROWS) for cell in dialect.cells(line)
    )
    return len(list(islice(filter(dialect.is_number, cells), MIN_SAMPLES))) == MIN_SAMPLES


def _lines(sheet: Any) -> Iterator[Line]:
    sheet.reset_dimensions()  # the extent that a sheet declares is often wrong
    width = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = "\t".join(map(_text, row)).rstrip("\t").split("\t")
        width = max(width, len(cells))
        check_rows(number, width)
        if any(cells):  # empty cells at the end of a row are gaps
            yield number, "\t".join(cells + [""] * (width - len(cells))) + "\n"


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.year < 1905:  # or a time past 24 hours
        from openpyxl.utils.datetime import to_excel

        if not re.search(r"(?i)[dy]", re.sub(r"\[.*?\]", "", cell.number_format)):
            value = timedelta(to_excel(value, cell.parent.parent.epoch))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else " ".join(str(value).replace('"', "").split())
