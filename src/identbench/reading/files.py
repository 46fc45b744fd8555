"""Reads a file of any supported format, which is told by its content."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from zipfile import ZipFile

from identbench.errors import InputError, describe
from identbench.reading.choices import Selection
from identbench.reading.compression import is_compressed, unpacked
from identbench.reading.folders import folder_variables
from identbench.reading.hints import Hints
from identbench.reading.images import PICTURES, TIFF, open_picture, open_tiff
from identbench.reading.numpy_files import PICKLED, open_npy, open_npz
from identbench.reading.record import Record, concerning, joined, prepare
from identbench.reading.runs import select_runs
from identbench.reading.tables import table_variables
from identbench.reading.variables import Variable
from identbench.reading.workbooks import workbook_variables
from identbench.reading.zarr_stores import ZARR_MARKS, open_zarr

Opened = AbstractContextManager[list[Variable]]

_NPY, _PARQUET, _HDF5 = b"\x93NUMPY", b"PAR1", b"\x89HDF\r\n\x1a\n"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_CDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_SIGNED = (_NPY, _PARQUET, _HDF5, *_ZIP, *_CDF, *TIFF)
_USER_BLOCKS = (0, 512, 1024, 2048, 4096)  # where HDF5's signature may stand
_BINARY = {
    ".npy",
    ".npz",
    ".mat",
    ".h5",
    ".hdf5",
    ".hdf",
    ".nc",
    ".nc4",
    ".xlsx",
    ".parquet",
    ".tif",
    ".tiff",
}
_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): f"it holds {PICKLED}",
    (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"): "it is compressed; unpack it first",
    (b"\xd0\xcf\x11\xe0",): "it is an old or locked workbook; save it as .xlsx or CSV",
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
    with warnings.catch_warnings(action="ignore"), _opened(path, hints, notes) as variables:
        return select_runs(variables, hints, notes)


@contextmanager
def _opened(path: Path, hints: Hints, notes: list[str]) -> Iterator[list[Variable]]:
    """Whatever fails in a library while the file is open becomes an InputError."""
    try:
        with _reader(path, hints, notes) as variables:
            yield variables
    except InputError:
        raise
    except MemoryError:
        raise InputError("not enough memory to read it; save a smaller region") from None
    except Exception as error:  # each library has its own ways to fail on a broken file
        raise InputError(
            f"the file is cut off or damaged ({describe(error)[:200]}); copy or export it again"
        ) from error


def _reader(path: Path, hints: Hints, notes: list[str]) -> Opened:
    if os.path.isdir(path):  # noqa: PTH112 (never raises, whatever the name)
        return _folder_reader(path, hints, notes)
    head, suffix = _head(path), path.suffix.lower()
    if is_compressed(path):
        with unpacked(path) as stream:
            inner = stream.read(2**12)
        if inner.startswith((*_SIGNED, b"MATLAB")) or inner[257:262] == b"ustar":
            raise InputError("it is compressed, and no text table; unpack it first")
    elif head.startswith(_NPY):
        return open_npy(path)
    elif head.startswith(_ZIP):
        return _archive_reader(path, hints, notes)
    elif head.startswith(TIFF):
        return open_tiff(path, hints, notes)
    elif head.startswith(PICTURES) and 0 in head[:16]:
        return open_picture(path, hints, notes)
    elif head.startswith(_PARQUET):
        from identbench.reading.parquet import open_parquet

        return open_parquet(path, hints, notes)
    elif head.startswith(_CDF) or any(head.startswith(_HDF5, start) for start in _USER_BLOCKS):
        from identbench.reading.hdf5 import is_netcdf, open_hdf5

        if not head.startswith(_CDF) and not is_netcdf(path):
            return open_hdf5(path, notes)
        from identbench.reading.netcdf import open_netcdf

        return open_netcdf(path)
    elif reason := next((why for marks, why in _REFUSED.items() if head.startswith(marks)), None):
        raise InputError(reason)
    elif head[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or (suffix == ".mat" and 0 in head[:4]):
        from identbench.reading.matlab import open_matlab

        return open_matlab(path)
    elif suffix in _BINARY and (0 in head or head.count(b"\n") < 3):
        raise ValueError(f"it does not start as a {suffix} file does")
    return nullcontext(table_variables(path, hints, notes))


def _archive_reader(path: Path, hints: Hints, notes: list[str]) -> Opened:
    with ZipFile(path) as archive:
        members = set(archive.namelist())
    if "xl/workbook.xml" in members:
        return nullcontext(workbook_variables(path, hints, notes))
    return open_zarr(path) if members & set(ZARR_MARKS) else open_npz(path)


def _folder_reader(path: Path, hints: Hints, notes: list[str]) -> Opened:
    if any((path / mark).is_file() for mark in ZARR_MARKS):
        return open_zarr(path)

    @contextmanager
    def frame(file: Path) -> Iterator[list[Variable]]:
        own: list[str] = []
        with _opened(file, hints, own) as variables:
            notes.extend(note for note in own if note not in notes)
            yield variables

    return nullcontext(folder_variables(path, frame, notes))


def _head(path: Path) -> bytes:
    try:
        if not path.exists():
            raise InputError("no such file; check the path")
        if not path.is_file():
            raise InputError("this is a pipe or a device; name a data file")
        with path.open("rb") as stream:
            head = stream.read(2**16)
    except OSError as error:
        raise InputError(f"cannot be opened ({error.strerror}); check path and rights") from None
    if not head:
        raise InputError("the file is empty; copy or export it again")
    return head
