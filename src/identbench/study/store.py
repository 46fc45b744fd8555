"""Work files. Each carries its own name and a checksum, so that damage cannot go unseen."""

import gzip
import json
import zlib
from pathlib import Path
from typing import Any

from identbench.errors import InputError
from identbench.files import atomic


def write_bytes(path: Path, content: bytes, *, compress: bool = False) -> None:
    with atomic(path) as part:
        part.write_bytes(gzip.compress(_header(path) + content, 6 if compress else 0, mtime=0))


def read_bytes(path: Path) -> bytes:
    try:
        content = gzip.decompress(path.read_bytes())
    except (OSError, EOFError, zlib.error):
        content = b""
    if not content.startswith(_header(path)):
        raise InputError(f"the work file {path} is damaged; run again, and it is recomputed")
    return content.removeprefix(_header(path))


def write_json(path: Path, value: object) -> None:
    write_bytes(path, json.dumps(value).encode(), compress=True)


def read_json(path: Path) -> Any:
    return json.loads(read_bytes(path))


def _header(path: Path) -> bytes:
    return path.name.encode() + b"\n"
