"""HDF5, and MATLAB v7.3, which is HDF5 with reversed axes. No link out of the file is followed."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from identbench.reading.frames import with_groups_stacked
from identbench.reading.labelled import array_variable, numbers, spacings
from identbench.reading.limits import MAX_NESTING, MAX_VARIABLES, check_count, check_size
from identbench.reading.names import role
from identbench.reading.programs import as_its_program_means
from identbench.reading.variables import FLAGS, Index, Variable, cell_array

LINKED = "its data are in another file, and links are not followed; copy them into this file"

_TEXTS = ("units", "standard_name", "axis")
_NUMBERS = ("scale_factor", "add_offset", "_FillValue", "missing_value")
_MOST_LINKS = 10 * MAX_VARIABLES  # a batch may have several for each of its runs


@contextmanager
def open_hdf5(path: Path, notes: list[str]) -> Iterator[list[Variable]]:
    with h5py.File(path, "r") as file:
        variables, visits, sparse = [], count(), set()
        for name, link in _links(file):
            if isinstance(link, h5py.ExternalLink):
                variables.append(Variable(name, fault=LINKED))
            elif isinstance(link, h5py.HardLink) and not name.startswith("#"):  # MATLAB's own
                node = file[name]
                if "MATLAB_sparse" in node.attrs:
                    sparse.add(name)
                    variables.append(_sparse(name, node))
                elif isinstance(node, h5py.Group):
                    variables += [] if "/" in name else spacings(node.attrs, f"{name}/")
                elif name.rpartition("/")[0] not in sparse:
                    variables += _variables(name, node, 0, visits)
        steps = spacings(file.attrs)
        if known := as_its_program_means(file, variables, notes):
            yield known + steps
        else:
            yield with_groups_stacked(variables + steps, partial(_times, file), notes)


def is_netcdf(path: Path) -> bool:
    """Whether the NetCDF library should read this file, and can without leaving it."""
    with h5py.File(path, "r") as file:
        declared = "_NCProperties" in file.attrs or path.suffix.lower() in (".nc", ".nc4")
        own = (
            file[name] for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink)
        )
        if not declared and not any("_Netcdf4Dimid" in node.attrs for node in own):
            return False
        return all(
            isinstance(link, h5py.HardLink) and not _is_elsewhere(file[name])
            for name, link in _links(file)
        )


def _links(file: h5py.File) -> list[tuple[str, Any]]:
    links = []
    file.visititems_links(lambda name, link: links.append((name, link)))
    check_count("the file", len(links), _MOST_LINKS)
    return links


def _times(file: h5py.File, path: str) -> list[Variable]:
    """The attributes of a group or dataset that are named like a time."""
    if not isinstance(file.get(path, getlink=True), h5py.HardLink):
        return []
    attributes = file[path].attrs
    return numbers(attributes, [key for key in attributes if role(key) == "t"])


def _is_elsewhere(node: Any) -> bool:
    return isinstance(node, h5py.Dataset) and bool(node.is_virtual or node.external)


def _variables(name: str, node: Any, depth: int, visits: Iterator[int]) -> list[Variable]:
    if depth:
        check_count("the file", next(visits) // 2)
    if _is_elsewhere(node):
        return [Variable(name, fault=LINKED)]
    if "MATLAB_sparse" in node.attrs:
        return [_sparse(name, node)]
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
    numeric = node.dtype.kind in "biufc" or (
        node.dtype.names == ("real", "imag") and node.dtype.itemsize <= 16
    )
    if not numeric or matlab == "char" or "MATLAB_object_decode" in node.attrs:
        return [Variable(name, fault="not numbers")]
    if matlab:
        kind = FLAGS if matlab == "logical" else ""
        return [Variable(name, node.shape[::-1], lambda: _read(name, node).T, role=kind)]
    present = set(node.attrs)
    attributes: dict[str, Any] = {"units": _text(node, "unit")} if "unit" in present else {}
    attributes |= {key: _text(node, key) for key in _TEXTS if key in present}
    attributes |= {key: np.ravel(node.attrs[key])[0] for key in _NUMBERS if key in present}
    read = partial(_read, name, node)
    return [array_variable(name, node.shape, node.dtype, read, _dims(name, node), attributes)]


def _read(name: str, node: h5py.Dataset, key: Index = ()) -> np.ndarray:
    check_size(f"a chunk of {name}", node.chunks or ())
    values = np.asarray(node[key])
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _sparse(name: str, group: h5py.Group) -> Variable:
    """MATLAB keeps the values, their rows, and where each column starts."""
    keys = [key for key in ("data", "ir", "jc") if key in group]
    links = [group.get(key, getlink=True) for key in keys]
    if not all(isinstance(link, h5py.HardLink) for link in links):
        return Variable(name, fault=LINKED)
    if len(keys) < 3 or any(_is_elsewhere(group[key]) for key in keys):
        return Variable(name, fault="a sparse matrix without values")
    shape = (int(group.attrs["MATLAB_sparse"]), group["jc"].size - 1)

    def load() -> np.ndarray:
        from scipy.sparse import csc_array

        check_size(name, (max(group[key].size for key in keys),))
        values, rows, starts = (_read(name, group[key]).ravel() for key in keys)
        matrix = csc_array((values, rows.astype(int), starts.astype(int)), shape)
        matrix.check_format()
        return matrix.toarray()

    return Variable(
        name, shape, load, role=FLAGS if _text(group, "MATLAB_class") == "logical" else ""
    )


def _dims(name: str, node: h5py.Dataset) -> tuple[str, ...]:
    """Axes are named by their dimension scales or labels, if each has one."""
    if node.is_scale:
        return (name,) if node.ndim == 1 else ()
    dims = [(axis[0].name or "").lstrip("/") if len(axis) else axis.label for axis in node.dims]
    return tuple(dims) if all(dims) else ()


def _text(node: Any, key: str) -> str:
    value = node.attrs.get(key, "")
    value = value.decode(errors="replace") if isinstance(value, bytes) else value
    return value if isinstance(value, str) else ""
