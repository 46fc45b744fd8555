"""HDF5, and MATLAB v7.3, which reverses its axes. Links to other files are not followed."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from identbench.reading.formats.labelled import array_variable, numbers
from identbench.reading.formats.programs import as_its_program_means
from identbench.reading.limits import MAX_NESTING, MAX_VARIABLES, check_count, check_size
from identbench.reading.names import role
from identbench.reading.variables import FLAGS, Index, Variable, cell_array

LINKED = "its data are missing or elsewhere, and links are not followed; copy them into this file"

_TEXTS = ("units", "standard_name", "axis", "calendar")
_NUMBERS = ("scale_factor", "add_offset", "_FillValue", "missing_value", "valid_min", "valid_max")
_MOST_LINKS = 10 * MAX_VARIABLES  # a batch may have several for each of its runs


@contextmanager
def open_hdf5(path: Path) -> Iterator[list[Variable]]:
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
                    variables += [] if "/" in name else numbers(node.attrs, f"{name}/")
                elif name.rpartition("/")[0] not in sparse:
                    variables += _variables(name, node, 0, visits)
                if name[-1].isdigit():  # perhaps a frame, with its time attached
                    keys = [k for k in node.attrs if role(k) == "t" and f"{name}/{k}" not in file]
                    variables += numbers(node.attrs, f"{name}/", keys)
        yield (as_its_program_means(file, variables) or variables) + numbers(file.attrs)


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


def _is_elsewhere(node: Any) -> bool:
    return isinstance(node, h5py.Dataset) and bool(node.is_virtual or node.external)


def _has_its_parts_beside_it(node: h5py.Dataset) -> bool:
    """Whether a virtual dataset joins plain ones in its own folder, as Dedalus writes them."""
    folder = Path(node.file.filename).resolve().parent
    for source in node.virtual_sources():
        path = (folder / source.file_name).resolve()
        if Path(source.file_name).is_absolute() or not (folder in path.parents and path.is_file()):
            return False  # the library would fill in zeros for a part that is missing
        with h5py.File(path, "r") as part:
            link = dict(_links(part)).get(source.dset_name.lstrip("/"))
            if not isinstance(link, h5py.HardLink) or _is_elsewhere(part[source.dset_name]):
                return False
    return True


def _variables(name: str, node: Any, depth: int, visits: Iterator[int]) -> list[Variable]:
    if depth:
        check_count("the file", next(visits) // 2)
    if _is_elsewhere(node) and not (node.is_virtual and _has_its_parts_beside_it(node)):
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
    if "valid_range" in present:
        attributes["valid_range"] = node.attrs["valid_range"]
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
