"""Writing files so that a reader finds either the old content or all of the new."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from identbench.errors import InputError


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A place to write to, which becomes `path` if the block ends well."""
    part = path.with_name(f"{path.name}.identbench-{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield part
        with part.open("rb+") as written:
            os.fsync(written.fileno())
        part.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            part.unlink()


def remove_abandoned(folder: Path) -> None:
    """Delete what `atomic` was writing, here or below, in processes that have since been killed."""
    for part in folder.rglob("*.part"):
        ours = re.fullmatch(r".+\.identbench-(\d+)\.part", part.name)
        if ours and not _exists(process=int(ours[1])):
            part.unlink(missing_ok=True)


def _exists(process: int) -> bool:
    try:
        os.getpgid(process)
    except ProcessLookupError:
        return False
    return True


def write_text(path: Path, text: str) -> None:
    with atomic(path) as part:
        part.write_text(text, encoding="utf-8")


@contextmanager
def locked(file: Path) -> Iterator[None]:
    """Waits until no other process is within such a block on this file."""
    import fcntl  # the rest of this module serves Windows too

    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        lock = file.open("w")
    except OSError as error:
        raise InputError(f"cannot write to {file.parent}: {error.strerror or error}") from error
    with lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def checksum(path: Path) -> str:
    """Empty for a file that cannot be read."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return ""
