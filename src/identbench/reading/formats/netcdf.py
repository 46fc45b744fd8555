"""NetCDF 3 and 4. The library unpacks scaled values and masks missing ones."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from identbench.reading.formats.labelled import described
from identbench.reading.limits import check_count, check_size
from identbench.reading.variables import Index, Variable, sliceable


@contextmanager
def open_netcdf(path: Path) -> Iterator[list[Variable]]:
    # Given a name, the library may take it for a URL, and reads zeros past the end of a cut-off
    # file. Given the bytes, it does neither.
    with path.open("rb") as stream:
        content = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    with netCDF4.Dataset("data", memory=content) as file:
        variables = list(_variables(file))
        check_count("the file", len(variables))
        yield variables


def _variables(group: Any) -> Iterator[Variable]:
    for own, node in group.variables.items():
        name = f"{group.path}/{own}".lstrip("/")
        if isinstance(node.datatype, np.dtype) and node.datatype.kind in "iuf":
            read = partial(_read, name, node)
            yield sliceable(name, node.shape, read, dims=node.dimensions, **described(vars(node)))
        else:
            yield Variable(name, fault="not numbers")
    for child in group.groups.values():
        yield from _variables(child)


def _read(name: str, node: Any, key: Index) -> np.ndarray:
    if isinstance(chunks := node.chunking(), list):
        check_size(f"a chunk of {name}", tuple(chunks))
    return node[key or ...]
