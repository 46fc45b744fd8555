"""The lines of a text file, in any encoding and perhaps compressed by gzip, bzip2 or xz."""

import bz2
import codecs
import gzip
import lzma
import re
from collections.abc import Callable, Iterator
from functools import partial
from io import TextIOWrapper
from pathlib import Path
from typing import IO, Any

from identbench.errors import InputError
from identbench.reading.formats.rows import Line, table_variables
from identbench.reading.hints import Hints
from identbench.reading.limits import MAX_VALUES, check_rows
from identbench.reading.notes import note
from identbench.reading.variables import Variable

COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_MOST_BYTES, _LONGEST_LINE = 64 * MAX_VALUES, 2**24
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # as East Asian keyboards type
_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]


def text_variables(path: Path, hints: Hints) -> list[Variable]:
    encoding = _encoding(path, hints)
    with TextIOWrapper(unpacked(path), encoding, errors="replace") as stream:
        return table_variables(_lines(stream), hints, partial(_check_unpacked_size, path))


def _lines(stream: IO[str]) -> Iterator[Line]:
    for number, line in enumerate(iter(partial(stream.readline, _LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise InputError(f"line {number} is too long for a table; save the data as .npz")
        if not line.isspace():
            yield number, line if line.isascii() else line.translate(_FULL_WIDTH).lstrip("\ufeff")


def _opener(path: Path) -> Callable[..., Any]:
    with path.open("rb") as stream:
        head = stream.read(5)
    return next((own.open for mark, own in COMPRESSED.items() if head.startswith(mark)), open)


def unpacked(path: Path) -> IO[bytes]:
    return _opener(path)(path, "rb")


def _check_unpacked_size(path: Path, width: int) -> None:
    """Counts the rows of a compressed table with this many columns, and keeps none of them."""
    feeds = returns = size = 0
    with unpacked(path) as stream:
        while _opener(path) is not open and (block := stream.read(2**20)):
            feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
            check_rows(max(feeds, returns) - 1, width)
            if (size := size + len(block)) > _MOST_BYTES:
                raise InputError(f"it is too large: over {_MOST_BYTES:,} bytes when unpacked")


def _encoding(path: Path, hints: Hints) -> str:
    if hints.encoding:
        try:
            b"0".decode(hints.encoding, errors="replace")
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {hints.encoding!r}; try cp1252 or utf-16") from None
        return hints.encoding
    with unpacked(path) as stream:
        head = stream.read(2**20)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if (encoding := _unmarked(head)) != "utf-8":
        note(f"the text is read as {encoding} [--encoding]")
    return encoding


def _unmarked(head: bytes) -> str:
    if 0 in head:  # digits have zero bytes in the wide encodings
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            text = head.decode(encoding, errors="replace")
            if sum(map(str.isascii, text)) > 0.7 * len(text) and "\0" not in text:
                return encoding
        if re.fullmatch(rb"[\t\n\r -\xff]{40,}", head[: head.index(0)]):
            raise ValueError(f"the text gives way to zero bytes at byte {head.index(0)}")
        raise InputError(
            "this is neither text nor a known format; save the data as .npz, .mat, HDF5, TIFF, "
            "NetCDF or CSV"
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    # Only names and units depend on it. A stray µ, ° or ä is too little for a detector to go by.
    if not re.search(rb"[\x80-\xff]{3}", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b"\n".join(line[:500] for line in head.splitlines() if not line.isascii())
    best = from_bytes(words[:5000], cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
