"""The layouts in which solvers and collections of data write HDF5.

Each function names the axes and marks the fields and coordinates, or returns None for a file in
another layout.
"""

import json
from dataclasses import replace
from typing import Any

import h5py
import numpy as np

from identbench.errors import InputError
from identbench.reading.limits import check_count, check_size
from identbench.reading.names import space_roles, stem
from identbench.reading.notes import note
from identbench.reading.variables import COMPONENT, FIELD, RUN, Index, Variable, held, sliceable
from identbench.terms import AXES

Variables = dict[str, Variable]  # by their path in the file


def as_its_program_means(file: h5py.File, variables: list[Variable]) -> list[Variable] | None:
    readable = {variable.name: variable for variable in variables if not variable.fault}
    for program, layout in _LAYOUTS.items():
        if own := layout(file, readable):
            note(f"the file is laid out as {program} writes it")
            return own + [variable for variable in variables if variable.fault]
    return None


def _labelled(file: h5py.File, variable: Variable, dims: list[str], **details: Any) -> Variable:
    """`dims` names every axis that is stored, of length one too."""
    stored = file[variable.name].shape
    if len(stored) != len(dims):
        return Variable(variable.name, fault=f"it does not have the axes {', '.join(dims)}")
    kept = tuple(dim for dim, length in zip(dims, stored, strict=True) if length != 1)
    return replace(variable, dims=kept, **details)


def _coordinate(variable: Variable, role: str, **details: Any) -> Variable:
    return replace(variable, dims=(role,), role=role, **details)


def _pdebench_batch(file: h5py.File, variables: Variables) -> list[Variable] | None:
    """Fields of shape (run, t, x[, y]). The times go on one step after the last frame."""
    axes = [axis for axis in "txyz" if f"{axis}-coordinate" in variables]
    if axes[:2] != ["t", "x"]:
        return None
    arrays = [v for v in variables.values() if v.shape and file[v.name].ndim == len(axes) + 1]
    if not arrays:
        return None
    time, *space = (variables[f"{axis}-coordinate"] for axis in axes)
    frames = file[arrays[0].name].shape[1]
    if time.shape == (frames + 1,):
        time = held(time.name, time.values[:-1], unit=time.unit)
    roles = ["t", *space_roles(axes[1:])]
    fields = [_labelled(file, array, [RUN, *roles], role=FIELD) for array in arrays]
    return fields + list(map(_coordinate, [time, *space], roles))


def _pdebench_groups(file: h5py.File, variables: Variables) -> list[Variable] | None:
    """A group for each run, with data of shape (t, x[, y], field) and grid/t, grid/x, grid/y."""
    own = []
    for name, data in variables.items():
        group = name.removesuffix("data")
        grid = {a: variables[key] for a in AXES if (key := f"{group}grid/{a}") in variables}
        if group != name and {"t", "x"} <= grid.keys() and file[name].ndim == len(grid) + 1:
            if grid["t"].shape == (file[name].shape[0] + 1,):
                grid["t"] = held(grid["t"].name, grid["t"].values[:-1])
            # Diffusion-reaction, which has two fields, is stored with y before x.
            dims, (*lengths, count) = list(grid), file[name].shape[1:]
            if "y" in grid and lengths == [grid["y"].size, grid["x"].size]:
                dims = dims if lengths[0] == lengths[1] and count != 2 else ["t", "y", "x"]
            own.append(_labelled(file, data, [*dims, COMPONENT], role=FIELD))
            own += map(_coordinate, grid.values(), grid)
    return own


def _the_well(file: h5py.File, variables: Variables) -> list[Variable] | None:
    """Fields of shape (run, t, x[, y], components), less the axes along which they are fixed."""
    if "dimensions/time" not in variables or "spatial_dims" not in file["dimensions"].attrs:
        return None
    labels = _words(file["dimensions"].attrs["spatial_dims"])
    roles = dict(zip(labels, space_roles(labels), strict=True))
    own, periodic = [], set()
    for name, variable in variables.items():
        group, attributes = name.partition("/")[0], file[name].attrs if name in file else {}
        varying = {RUN: "sample_varying", "t": "time_varying"}
        dims = [dim for dim, key in varying.items() if attributes.get(key, group != "dimensions")]
        if group in ("t0_fields", "t1_fields", "t2_fields"):
            fixed = [i for i, own in enumerate(attributes.get("dim_varying", [])) if not own]
            lengths = {len(dims) + i: file[f"dimensions/{labels[i]}"].size for i in fixed}
            dims += [*roles.values(), *[COMPONENT] * int(group[1])]
            field = _repeated(file, variable, dims, lengths)
            own += _rows(replace(field, role=FIELD if "t" in dims else ""))
        elif group == "scalars":
            own.append(_labelled(file, variable, dims))
        elif group == "dimensions" and (role := (roles | {"time": "t"}).get(stem(name))):
            own.append(_labelled(file, variable, [*dims[: file[name].ndim - 1], role], role=role))
        elif group == "boundary_conditions":
            condition = file[name].parent.attrs
            along = [roles[label] for label in _words(condition["associated_dims"])]
            kind = _words(condition["bc_type"])[0].lower()
            if kind == "periodic":
                periodic.update(along)
            elif kind == "wall" and len(along) > 1:  # an obstacle
                own.append(_labelled(file, variable, along))
    return [replace(v, periodic=True) if v.role in periodic else v for v in own]


def _repeated(
    file: h5py.File, variable: Variable, dims: list[str], lengths: dict[int, int]
) -> Variable:
    """With these lengths for the axes along which it is fixed, which the file may leave out."""
    stored = list(file[variable.name].shape)
    for place in lengths if len(stored) < len(dims) else ():
        stored.insert(place, 1)
    if len(stored) != len(dims) or not (source := variable.read):
        return _labelled(file, variable, dims)
    shape = tuple(lengths.get(place, length) for place, length in enumerate(stored))

    def read(key: Index) -> Any:
        values = source(tuple(own for own, n in zip(key, stored, strict=True) if n != 1))
        values = np.reshape(values, np.broadcast_to(0, stored)[key].shape)
        return np.broadcast_to(values, np.broadcast_to(0, shape)[key].shape)

    return sliceable(variable.name, shape, read, dims=tuple(dims), unit=variable.unit)


def _rows(field: Variable) -> list[Variable]:
    """A tensor as vectors."""
    if field.dims.count(COMPONENT) < 2:
        return [field]
    axis = field.dims.index(COMPONENT)
    check_count(field.name, field.shape[axis])
    return [field.part(f"{field.name}{i + 1}", axis, i) for i in range(field.shape[axis])]


def _words(value: Any) -> list[str]:
    return [own.decode() if isinstance(own, bytes) else str(own) for own in np.ravel(value)]


def _dedalus(file: h5py.File, variables: Variables) -> list[Variable] | None:
    """Tasks of shape (t, components, x[, y]), whose space axes have dimension scales."""
    tasks = [v for name, v in variables.items() if name.startswith("tasks/") and v.shape]
    if "scales/sim_time" not in variables or not tasks:
        return None
    gridded = [task for task in tasks if np.all(file[task.name].attrs.get("grid_space", True))]
    if not gridded:
        raise InputError("its tasks hold spectral coefficients; save them with layout='g'")
    scales = {task: _scales(file[task.name]) for task in gridded}
    space = max(scales.values(), key=len)
    labels = [label for label, _ in space.values()]
    roles = dict(zip(labels, space_roles(labels), strict=True))
    own = [_coordinate(variables["scales/sim_time"], "t")]
    own += [
        _coordinate(variables[path], roles[label], name=label) for label, path in space.values()
    ]
    for task, attached in scales.items():
        places = range(1, file[task.name].ndim)
        dims = [roles.get(attached[i][0], "") if i in attached else COMPONENT for i in places]
        own += _rows(_labelled(file, task, ["t", *dims], role=FIELD if attached else ""))
    return own


def _scales(task: h5py.Dataset) -> dict[int, tuple[str, str]]:
    """The label and the scale's path, by the place of each space axis."""
    return {
        place: (axis.label, axis[0].name.lstrip("/"))
        for place, axis in enumerate(task.dims)
        if place and len(axis) and axis[0].size == task.shape[place] > 1
    }


def _py_pde(file: h5py.File, variables: Variables) -> list[Variable] | None:
    """Data of shape (t, components, x[, y]), on cells that a text in JSON describes."""
    if "field_attributes" not in file.attrs or not {"data", "times"} <= variables.keys():
        return None
    whole = _decoded(file.attrs["field_attributes"])
    members = list(map(_decoded, whole["fields"])) if "fields" in whole else [whole]
    space = _cell_centres(members[0]["grid"])
    roles, stored = [axis.role for axis in space], file["data"].ndim
    dims = ["t", *[COMPONENT] * (stored - 1 - len(space)), *roles]
    data = _labelled(file, variables["data"], dims, role=FIELD)
    times = _coordinate(variables["times"], "t")
    if (count := int(file.attrs.get("data_length", times.size))) < times.size:  # room for more
        data, times = (own.rows(np.arange(count)) for own in (data, times))
    if "fields" in whole and COMPONENT in data.dims:
        names = [name for i, member in enumerate(members) for name in _names(member, i, len(space))]
        if len(names) == data.shape[axis := data.dims.index(COMPONENT)]:
            fields = [data.part(name, axis, i) for i, name in enumerate(names)]
            return [*fields, times, *space]
    return [*_rows(data), times, *space]


def _decoded(stored: Any) -> dict[str, Any]:
    """Each value of this JSON is JSON again."""
    items = (stored if isinstance(stored, dict) else json.loads(stored)).items()
    return {key: json.loads(value) if isinstance(value, str) else value for key, value in items}


def _names(member: dict[str, Any], index: int, dimension: int) -> list[str]:
    name = member.get("label") or f"u{index + 1}"
    count = dimension ** {"VectorField": 1, "Tensor2Field": 2}.get(member.get("class", ""), 0)
    return [name] if count == 1 else [f"{name}{{{i + 1}}}" for i in range(count)]


def _cell_centres(grid: dict[str, Any]) -> list[Variable]:
    shape = grid["shape"]
    check_size("the grid", tuple(shape))
    if "radius" in grid:
        radii = grid["radius"] if isinstance(grid["radius"], list) else [0, grid["radius"]]
        labels, bounds = "rz", [radii, grid.get("bounds_z", [])]
        periodic = [False, grid.get("periodic_z")]
    else:
        labels, bounds = "xyz", grid.get("bounds") or [[0, length] for length in shape]
        periodic = grid["periodic"]
    axes = []
    for i, role in enumerate(space_roles(labels[: len(shape)])):
        low, high = bounds[i]
        centres = np.linspace(low, high, 2 * shape[i] + 1)[1::2]
        axes.append(_coordinate(held(labels[i], centres), role, periodic=bool(periodic[i])))
    return axes


_LAYOUTS = {
    "The Well": _the_well,
    "Dedalus": _dedalus,
    "py-pde": _py_pde,
    "PDEBench": lambda *given: _pdebench_batch(*given) or _pdebench_groups(*given),
}
