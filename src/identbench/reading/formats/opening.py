"""Opens a file of any supported format, which is told by its content."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import islice
from pathlib import Path
from zipfile import ZipFile

from identbench.errors import InputError, describe
from identbench.reading.formats.images import PICTURES, TIFF, open_picture, open_tiff
from identbench.reading.formats.numpy_files import PICKLED, npy_variables, open_npz
from identbench.reading.formats.text import COMPRESSED, text_variables, unpacked
from identbench.reading.formats.workbooks import workbook_variables
from identbench.reading.formats.zarr_stores import ZARR_MARKS, open_zarr
from identbench.reading.hints import Hints
from identbench.reading.limits import MAX_VARIABLES, check_count
from identbench.reading.variables import Variable

_NPY, _PARQUET, _HDF5 = b"\x93NUMPY", b"PAR1", b"\x89HDF\r\n\x1a\n"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_CDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_SIGNED = (_NPY, _PARQUET, _HDF5, *_ZIP, *_CDF, *TIFF, b"MATLAB")
_USER_BLOCKS = (0, 512, 1024, 2048, 4096)  # where HDF5's signature may stand
_BINARY = ".npy .npz .mat .h5 .hdf5 .hdf .nc .nc4 .xlsx .parquet .tif .tiff"
_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): f"it holds {PICKLED}",
    (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"): "it is compressed; unpack it first",
    (b"\xd0\xcf\x11\xe0",): "it is an old or locked workbook; save it as .xlsx or CSV",
    (b"# Created by Octave",): "it is in Octave's text format; write it with save -v7",
    (b"version https://git-lfs",): "it is a Git LFS pointer; fetch the data with git lfs pull",
}


def frame_files(path: Path) -> list[Path] | None:
    """The files in a folder. None for a file or a Zarr store."""
    if not os.path.isdir(path) or any((path / mark).is_file() for mark in ZARR_MARKS):  # noqa: PTH112
        return None
    check_count("the folder", len(paths := list(islice(path.iterdir(), MAX_VARIABLES + 1))))
    return sorted(own for own in paths if own.is_file() and not own.name.startswith("."))


@contextmanager
def opened(path: Path, hints: Hints) -> Iterator[list[Variable]]:
    """Whatever fails in a library while the file is open becomes an InputError."""
    try:
        with _reader(path, hints) as variables:
            yield variables
    except InputError:
        raise
    except MemoryError:
        raise InputError("not enough memory to read it; save a smaller region") from None
    except Exception as error:  # each library has its own ways to fail on a broken file
        raise InputError(
            f"the file is cut off or damaged ({describe(error)[:200]}); copy or export it again"
        ) from error


def _reader(path: Path, hints: Hints) -> AbstractContextManager[list[Variable]]:
    if os.path.isdir(path):  # noqa: PTH112 (never raises, whatever the name)
        return open_zarr(path)
    head, suffix = _head(path), path.suffix.lower()
    if head.startswith(tuple(COMPRESSED)):
        with unpacked(path) as stream:
            if (inner := stream.read(2**12)).startswith(_SIGNED) or inner[257:262] == b"ustar":
                raise InputError("it is compressed, and no text table; unpack it first")
    elif head.startswith(_NPY):
        return nullcontext(npy_variables("u", lambda: path.open("rb")))
    elif head.startswith(_ZIP):
        with ZipFile(path) as archive:
            members = set(archive.namelist())
        if "xl/workbook.xml" in members:
            return nullcontext(workbook_variables(path, hints))
        return open_zarr(path) if members & set(ZARR_MARKS) else open_npz(path)
    elif head.startswith(TIFF):
        return open_tiff(path)
    elif head.startswith(PICTURES) and 0 in head[:16]:
        return open_picture(path)
    elif head.startswith(_PARQUET):
        from identbench.reading.formats.parquet import open_parquet

        return open_parquet(path)
    elif head.startswith(_CDF) or any(head.startswith(_HDF5, start) for start in _USER_BLOCKS):
        from identbench.reading.formats.hdf5 import is_netcdf, open_hdf5
        from identbench.reading.formats.netcdf import open_netcdf

        return open_netcdf(path) if head.startswith(_CDF) or is_netcdf(path) else open_hdf5(path)
    elif reason := next((why for marks, why in _REFUSED.items() if head.startswith(marks)), None):
        raise InputError(reason)
    elif head[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or (suffix == ".mat" and 0 in head[:4]):
        from identbench.reading.formats.matlab import open_matlab

        return open_matlab(path)
    elif suffix in _BINARY.split() and (0 in head or head.count(b"\n") < 3):
        raise ValueError(f"it does not start as a {suffix} file does")
    return nullcontext(text_variables(path, hints))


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
