"""Reads a file of any supported format, which is told by its content."""

import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from identbench.errors import InputError, describe
from identbench.reading.choices import Selection
from identbench.reading.hints import Hints
from identbench.reading.numpy_files import PICKLED, open_npy, open_npz
from identbench.reading.record import Record, concerning, joined, prepare
from identbench.reading.runs import select_runs
from identbench.reading.tables import table_variables
from identbench.reading.variables import Variable

_HDF5 = b"\x89HDF\r\n\x1a\n"
_USER_BLOCKS = (0, 512, 1024, 2048, 4096)  # where HDF5's signature may stand
_BINARY = {".npy", ".npz", ".mat", ".h5", ".hdf5", ".hdf", ".nc", ".nc4"}
_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): f"it holds {PICKLED}",
    (b"\x1f\x8b", b"BZh", b"\xfd7zXZ"): "it is compressed; unpack it first",
    (b"\xd0\xcf\x11\xe0",): "it is a workbook; save the sheet as CSV",
    (b"# Created by Octave",): "it is in Octave's text format; write it with save -v7",
    (b"version https://git-lfs",): "it is a Git LFS pointer; fetch the data with git lfs pull",
}


def read(path: Path, hints: Hints) -> Record:
    notes: list[str] = []
    with concerning(path):
        return prepare(_selections(path, hints, notes), hints, notes)


def read_all(paths: Sequence[Path], hints: Hints) -> Record:
    """Files with runs of one equation."""
    records = []
    for path in paths:
        records.append((str(path), read(path, hints)))
        whole = joined(records)  # refuses a misfit, or too much, before more is read
    return whole


def _selections(path: Path, hints: Hints, notes: list[str]) -> list[Selection]:
    try:
        with warnings.catch_warnings(action="ignore"), _opened(path, hints, notes) as variables:
            return select_runs(variables, hints, notes)
    except InputError:
        raise
    except MemoryError:
        raise InputError("not enough memory to read it; save a smaller region") from None
    except Exception as error:  # each library has its own ways to fail on a broken file
        raise InputError(
            f"the file is cut off or damaged ({describe(error)[:200]}); copy or export it again"
        ) from error


def _opened(path: Path, hints: Hints, notes: list[str]) -> AbstractContextManager[list[Variable]]:
    head = _head(path)
    if head.startswith(b"\x93NUMPY"):
        return open_npy(path)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return open_npz(path)
    classic = head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05"))
    if any(head.startswith(_HDF5, offset) for offset in _USER_BLOCKS):
        from identbench.reading.hdf5 import is_netcdf, open_hdf5

        if not is_netcdf(path):
            return open_hdf5(path)
        classic = True
    if classic:
        from identbench.reading.netcdf import open_netcdf

        return open_netcdf(path)
    for signatures, reason in _REFUSED.items():
        if head.startswith(signatures):
            raise InputError(reason)
    suffix = path.suffix.lower()
    if head[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or (suffix == ".mat" and 0 in head[:4]):
        from identbench.reading.matlab import open_matlab

        return open_matlab(path)
    if suffix in _BINARY and (0 in head or head.count(b"\n") < 3):
        raise ValueError(f"it does not start as a {suffix} file does")
    return nullcontext(table_variables(path, hints, notes))


def _head(path: Path) -> bytes:
    try:
        if not path.exists():
            raise InputError("no such file; check the path")
        if not path.is_file():
            raise InputError("this is a folder or a pipe; name a data file")
        with path.open("rb") as stream:
            head = stream.read(2**16)
    except OSError as error:
        raise InputError(f"cannot be opened ({error.strerror}); check path and rights") from None
    if not head:
        raise InputError("the file is empty; copy or export it again")
    return head
