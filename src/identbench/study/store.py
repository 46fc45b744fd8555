"""Work files. Each carries its own name and a checksum, so that damage cannot go unseen.

The name holds a digest of the code that was known to be behind it. Its first line lists any other
code that turned out to be, such as a module that an adapter found by a path of its own.
"""

import gzip
import json
import os
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from identbench.errors import InputError
from identbench.files import atomic, checksum

WORK = Path("results/work")

Code = Iterable[tuple[str, str]]  # files with their checksums


def write_bytes(path: Path, content: bytes, *, compress: bool = False, rests_on: Code = ()) -> None:
    header = path.name
    if files := sorted(rests_on):
        header += "\t" + json.dumps({"files": files, "search_path": _search_path()})
    with atomic(path) as part:
        part.write_bytes(gzip.compress(f"{header}\n".encode() + content, 6 * compress, mtime=0))


def read_bytes(path: Path) -> bytes:
    return _read(path)[1]


def write_json(path: Path, value: object, *, rests_on: Code = ()) -> None:
    write_bytes(path, json.dumps(value).encode(), compress=True, rests_on=rests_on)


def read_json(path: Path) -> Any:
    return json.loads(read_bytes(path))


def is_current(path: Path) -> bool:
    """Whether the file is whole, and the code that its first line lists is unchanged."""
    try:
        listed = _read(path)[0]
    except InputError:
        return False
    return not listed or (
        listed["search_path"] == _search_path()
        and all(checksum(Path(file)) == then for file, then in listed["files"])
    )


def listed_in(path: Path) -> set[tuple[str, str]]:
    return set(map(tuple, _read(path)[0].get("files", [])))


def beyond(known: Iterable[str], imported: Code) -> set[tuple[str, str]]:
    """The imported files that are not `known`, less those that were only temporary.

    Paths within the working folder are made relative, so that it can be moved.
    """
    here, skipped = Path.cwd(), {Path(file).resolve() for file in known}
    resolved = ((Path(file).resolve(), then) for file, then in imported)
    return {
        (str(path.relative_to(here) if path.is_relative_to(here) else path), then)
        for path, then in resolved
        if path not in skipped and (path.exists() or not then)
    }


def _read(path: Path) -> tuple[dict[str, Any], bytes]:
    try:
        header, _, content = gzip.decompress(path.read_bytes()).partition(b"\n")
    except (OSError, EOFError, zlib.error):
        header = b""
    name, _, listed = header.partition(b"\t")
    if name != path.name.encode():
        raise InputError(f"the work file {path} is damaged; run again, and it is recomputed")
    return json.loads(listed or "{}"), content


def _search_path() -> str:
    return os.environ.get("PYTHONPATH", "")
