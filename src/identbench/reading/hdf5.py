"""HDF5, and MATLAB v7.3, which is HDF5 with reversed axes. No link out of the file is followed."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from identbench.reading.limits import MAX_NESTING, MAX_VARIABLES, check_count, check_size
from identbench.reading.variables import Variable, cell_array

LINKED = "its data are in another file, and links are not followed; copy them into this file"


@contextmanager
def open_hdf5(path: Path) -> Iterator[list[Variable]]:
    with h5py.File(path, "r") as file:
        variables, visits = [], count()
        for name, link in _links(file):
            if isinstance(link, h5py.ExternalLink):
                variables.append(Variable(name, fault=LINKED))
            elif isinstance(link, h5py.HardLink) and not name.startswith("#"):  # MATLAB's own
                node = file[name]
                if isinstance(node, h5py.Dataset):
                    variables += _variables(name, node, 0, visits)
                elif not name.count("/"):
                    variables += _scalars(node, f"{name}/")
        yield variables + _scalars(file, "")


def is_netcdf(path: Path) -> bool:
    """Whether the NetCDF library should read this file, and can without leaving it."""
    with h5py.File(path, "r") as file:
        declared = "_NCProperties" in file.attrs or path.suffix.lower() in (".nc", ".nc4")
        return declared and all(
            isinstance(link, h5py.HardLink) and not _is_elsewhere(file[name])
            for name, link in _links(file)
        )


def _links(file: h5py.File) -> list[tuple[str, Any]]:
    links = []
    file.visititems_links(lambda name, link: links.append((name, link)))
    check_count("the file", len(links))
    return links


def _is_elsewhere(node: Any) -> bool:
    return isinstance(node, h5py.Dataset) and bool(node.is_virtual or node.external)


def _variables(name: str, node: Any, depth: int, visits: Iterator[int]) -> list[Variable]:
    check_count("the file", next(visits) // 2)
    if _is_elsewhere(node):
        return [Variable(name, fault=LINKED)]
    if not isinstance(node, h5py.Dataset) or node.shape is None or "MATLAB_empty" in node.attrs:
        return [Variable(name, fault="not an array")]
    matlab = _text(node, "MATLAB_class")
    if matlab == "cell" and depth < MAX_NESTING and node.size <= MAX_VARIABLES:
        cells = [
            variable
            for index, reference in enumerate(np.ravel(_read(name, node)), 1)
            for variable in _variables(
                f"{name}{{{index}}}", node.file[reference], depth + 1, visits
            )
        ]
        return cell_array(name, cells)
    numeric = node.dtype.kind in "iufc" or (
        node.dtype.names == ("real", "imag") and node.dtype.itemsize <= 16
    )
    if not numeric or matlab in ("char", "logical") or "MATLAB_object_decode" in node.attrs:
        return [Variable(name, fault="not numbers")]
    if matlab:
        return [Variable(name, node.shape[::-1], lambda: _read(name, node).T)]
    unit = _text(node, "units") or _text(node, "unit")
    return [Variable(name, node.shape, lambda: _read(name, node), _dims(name, node), unit)]


def _read(name: str, node: h5py.Dataset) -> np.ndarray:
    check_size(f"a chunk of {name}", node.chunks or ())
    values = np.asarray(node[()])
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _dims(name: str, node: h5py.Dataset) -> tuple[str, ...]:
    """Axes are named by their dimension scales or labels, if each has one."""
    if node.is_scale:
        return (name,) if node.ndim == 1 else ()
    dims = [(axis[0].name or "").lstrip("/") if len(axis) else axis.label for axis in node.dims]
    return tuple(dims) if all(dims) else ()


def _scalars(node: Any, prefix: str) -> list[Variable]:
    """Spacings that are kept as attributes."""
    values = {key: np.asarray(node.attrs[key]) for key in ("dt", "dx", "dy") if key in node.attrs}
    return [
        Variable(prefix + key, (), value.copy)
        for key, value in values.items()
        if value.size == 1 and value.dtype.kind in "iuf"
    ]


def _text(node: h5py.Dataset, key: str) -> str:
    value = node.attrs.get(key, "")
    value = value.decode(errors="replace") if isinstance(value, bytes) else value
    return value if isinstance(value, str) else ""
