"""Finds the encoding of a text file."""

import codecs
import re
from pathlib import Path

from identbench.errors import InputError
from identbench.reading.compression import unpacked
from identbench.reading.hints import Hints

_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]


def encoding_of(path: Path, hints: Hints, notes: list[str]) -> str:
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
    encoding = _unmarked(head)
    if encoding != "utf-8":
        notes.append(f"the text is read as {encoding} [{hints.option('encoding')}]")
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
