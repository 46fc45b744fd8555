"""Text that is compressed by gzip, bzip2 or xz, which is unpacked as it is read."""

import bz2
import gzip
import lzma
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from identbench.errors import InputError
from identbench.reading.limits import MAX_VALUES, check_rows

_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_MOST_BYTES = 64 * MAX_VALUES


def _opener(path: Path) -> Callable[..., Any] | None:
    with path.open("rb") as stream:
        head = stream.read(5)
    return next((opener for mark, opener in _OPENERS.items() if head.startswith(mark)), None)


def is_compressed(path: Path) -> bool:
    return _opener(path) is not None


def unpacked(path: Path) -> IO[bytes]:
    """The content of a file, compressed or not."""
    return (_opener(path) or open)(path, "rb")


def check_unpacked_size(path: Path, width: int) -> None:
    """Counts the rows of a compressed table with this many columns, and keeps none of them."""
    if not is_compressed(path):
        return
    feeds = returns = size = 0
    with unpacked(path) as stream:
        while block := stream.read(2**20):
            feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
            check_rows(max(feeds, returns) - 1, width)
            if (size := size + len(block)) > _MOST_BYTES:
                raise InputError(f"it is too large: over {_MOST_BYTES:,} bytes when unpacked")
