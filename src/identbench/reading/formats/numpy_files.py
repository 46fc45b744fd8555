"""NumPy's .npy and .npz. Headers are read first, and nothing is unpickled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import IO
from zipfile import ZipFile

import numpy as np
from numpy.lib import format as npy

from identbench.errors import InputError
from identbench.reading.limits import MIN_POINTS, check_count, check_size
from identbench.reading.notes import note
from identbench.reading.variables import COMPONENT, FIELD, NUMERIC, Variable, typed

PICKLED = "pickled Python objects, which are never loaded; save plain arrays with numpy.savez"


@contextmanager
def open_npz(path: Path) -> Iterator[list[Variable]]:
    with ZipFile(path) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        if not members:
            raise InputError(
                "this is a zip archive, but no .npz, .xlsx or Zarr; unpack it, or save the "
                "sheet as CSV"
            )
        check_count("the archive", len(members))
        variables = [v for m in members for v in npy_variables(m[:-4], partial(archive.open, m))]
        _label_mdbench({variable.name: variable for variable in variables})
        yield variables


def _label_mdbench(variables: dict[str, Variable]) -> None:
    """MDBench stores u, and its rate du, with the axes (x[, y[, z]], t, field)."""
    if not {"u", "t", "x"} <= variables.keys():
        return
    u, axes = variables["u"], [variables[axis] for axis in "xyzt" if axis in variables]
    rest = u.shape[len(axes) :]
    fits = [axis.shape for axis in axes] == [(length,) for length in u.shape[: len(axes)]]
    if fits and ("du" in variables or (len(rest) == 1 and rest[0] < MIN_POINTS)):
        note("the file is laid out as MDBench writes it")
        u.dims, u.role = (*(axis.name for axis in axes), *[COMPONENT] * len(rest)), FIELD


def npy_variables(name: str, opener: Callable[[], IO[bytes]]) -> list[Variable]:
    with opener() as stream:
        version, _ = npy.read_magic(stream)
        read_header = npy.read_array_header_1_0 if version == 1 else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
    if version == 3 and dtype.names:  # it differs from 2 only in that its names are UTF-8
        dtype.names = tuple(column.encode("latin-1").decode() for column in dtype.names)

    def load() -> np.ndarray:
        check_size(name, (*shape, -(-dtype.itemsize // 16)))  # a record may be of any length
        with opener() as stream:
            return npy.read_array(stream, allow_pickle=False)

    if dtype.hasobject:
        return [Variable(name, fault=PICKLED)]
    if dtype.names:
        records = cache(load)
        columns = [column for column in dtype.names if dtype[column].kind in NUMERIC]
        return [
            Variable(c, shape, partial(lambda c: records()[c], c), **typed(dtype[c]))
            for c in columns
        ]
    if dtype.kind not in NUMERIC:
        return [Variable(name, fault="not numbers")]
    return [Variable(name, shape, load, **typed(dtype))]
