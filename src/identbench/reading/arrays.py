"""Reads what `identify` is handed: arrays, dicts of arrays, xarray objects and data frames."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from identbench.errors import InputError
from identbench.reading.formats import labelled
from identbench.reading.hints import Hints
from identbench.reading.inference.masks import is_mask_name
from identbench.reading.inference.runs import layouts_of
from identbench.reading.inference.tables import arranged
from identbench.reading.layout import Layout
from identbench.reading.names import check_field_name, is_auxiliary, is_run, role
from identbench.reading.record import Record
from identbench.reading.steps import record_of
from identbench.reading.variables import FLAGS, Variable, held


def read_arrays(
    u: Any,
    *,
    t: Any = None,
    x: Any = None,
    y: Any = None,
    dt: float | None = None,
    dx: float | None = None,
    dy: float | None = None,
    inputs: Any = None,
    mask: Any = None,
    axes: str | None = None,
    periodic: Any = None,
    endpoint: Any = None,
    imaginary: str | None = None,
    columns: Any = None,
    clock: str | None = None,
    crop: Mapping[str, Any] | None = None,
    bin: int | Mapping[str, int] | None = None,
) -> Record:
    """The arguments are those of `identbench.identify`."""
    wanted = _by_name(inputs)
    taken = [given for given in (t, x, y, *wanted.values()) if isinstance(given, str)]
    taken += [mask.partition("=")[0]] if isinstance(mask, str) else []
    variables, fields = _contents(u, taken, t if dt is None else dt, columns is not None)
    shape = max((variable.shape for variable in variables), key=len, default=())

    def source(name: str, given: Any, spread: bool = True) -> str:
        """The variable that holds an argument, which is added unless it is one of those in u."""
        if isinstance(given, str):
            return given
        while any(variable.name == name for variable in variables):
            name += "'"
        variable = _variable(name, given)
        variables.append(_broadcast(variable, np.shape(given), shape) if spread else variable)
        return name

    if crop and not (isinstance(crop, Mapping) and all(np.shape(e) == (2,) for e in crop.values())):
        raise InputError("give the crop as pairs of ends, as in crop={'t': (100, 500)}")
    hints = Hints(
        fields=fields,
        coordinates={axis: source(axis, own, False) for axis, own in _given(t=t, x=x, y=y).items()},
        columns=() if columns is None else tuple(map(str, np.atleast_1d(columns))),
        clock=clock,
        crop={axis: tuple(ends) for axis, ends in (crop or {}).items()},
        bin=bin if isinstance(bin, Mapping) else {} if bin is None else {"": bin},
        steps=_given(t=dt, x=dx, y=dy),
        inputs=tuple(f"{name}={source(_unmistakable(name), own)}" for name, own in wanted.items()),
        mask=mask if isinstance(mask, str | None) else source("mask", mask) + "=1",
        axes=axes,
        periodic=periodic,
        endpoint=endpoint,
        imaginary=imaginary,
        python=True,
    )
    return record_of(_layouts(variables, hints), hints)


@contextmanager
def _layouts(variables: list[Variable], hints: Hints) -> Iterator[list[Layout]]:
    yield layouts_of(*arranged(variables, hints))


def _unmistakable(name: str) -> str:
    """For an input that could be taken for a coordinate or for the number of a run."""
    return f"{name} as an input" if role(name) or is_run(name) else name


def _given(**values: Any) -> dict[str, Any]:
    return {axis: value for axis, value in values.items() if value is not None}


def _by_name(inputs: Any) -> dict[str, Any]:
    """Each input's values, or the name of its variable."""
    if isinstance(inputs, Mapping):
        for name in inputs:
            check_field_name(name)
        return dict(inputs)
    several = isinstance(inputs, Iterable) and not isinstance(inputs, str)
    names = list(inputs) if several else [] if inputs is None else [inputs]
    if not all(isinstance(name, str) for name in names):
        raise InputError("give the inputs their names, as in inputs={'f': f}")
    return {name: name for name in names}


def _is_from(library: str, value: Any, *kinds: str) -> bool:
    module = sys.modules.get(library)  # whoever has such an object has imported it
    return module is not None and isinstance(value, tuple(getattr(module, kind) for kind in kinds))


def is_xarray(value: Any) -> bool:
    return _is_from("xarray", value, "DataArray", "Dataset")


def _contents(
    u: Any, taken: list[str], time: Any, has_columns: bool
) -> tuple[list[Variable], tuple[str, ...]]:
    """The variables in `u`, and the fields among those not `taken`, unless they are inferred."""
    if isinstance(u, str | PathLike):
        raise InputError("identify takes arrays; for a file, run: identbench identify FILE")
    if is_xarray(u):
        return _labelled(u, taken)
    if _is_from("pandas", u, "DataFrame") and (has_columns or isinstance(time, str | None)):
        labels = [label or " " * (level + 1) for level, label in enumerate(u.index.names)]
        matters = any(u.index.names) or u.index.dtype.kind in "fMm"  # the index may hold times
        table = u.reset_index(names=labels) if matters and not set(labels) & set(u) else u
        return labelled.frame_variables(table), ()
    arrays = u if isinstance(u, Mapping) else {"u": u}
    for name in arrays:
        check_field_name(name)
    if not (fields := tuple(f"{name}={name}" for name in arrays if name not in taken)):
        raise InputError("the dict of fields is empty; give at least one array")
    if all(map(is_xarray, arrays.values())):
        return _aligned(arrays), fields
    return [_variable(name, given) for name, given in arrays.items()], fields


def _labelled(u: Any, taken: list[str]) -> tuple[list[Variable], tuple[str, ...]]:
    if _is_from("xarray", u, "DataArray"):
        name = "u" if u.name is None or u.name in u.coords else str(u.name)
        return labelled.dataset_variables(u.to_dataset(name=name)), (name,)
    variables = labelled.dataset_variables(u)
    own = [v for v in variables if v.name in u.data_vars and v.name not in taken]
    arrays = [v for v in own if len(v.shape) > 1 and v.role != FLAGS]
    most = max((len(array.shape) for array in arrays), default=0)
    names = [array.name for array in arrays if len(array.shape) == most]
    likely = [name for name in names if not is_auxiliary(name, names) and not is_mask_name(name)]
    return variables, tuple(likely or names)


def _aligned(arrays: Mapping[str, Any]) -> list[Variable]:
    import xarray

    try:
        aligned = dict(zip(arrays, xarray.align(*arrays.values(), join="exact"), strict=True))
        return labelled.dataset_variables(xarray.Dataset(aligned))
    except (ValueError, TypeError):
        raise InputError("the fields are not on one grid; interpolate them onto one") from None


def _variable(name: str, given: Any) -> Variable:
    if _is_from("xarray", given, "DataArray"):
        return labelled.labelled_variable(name, given.variable)
    try:
        values = given if isinstance(given, np.ma.MaskedArray) else np.asarray(given)
        if values.dtype.hasobject:
            values = values.astype(float)
    except (ValueError, TypeError):
        raise InputError(f"{name} is not an array of numbers with rows of equal length") from None
    return held(name, values)


def _broadcast(variable: Variable, own: tuple[int, ...], shape: tuple[int, ...]) -> Variable:
    """As in NumPy, axes of length one say where the others belong: f[:, None] depends on t."""
    fits = len(own) == len(shape) and all(n in (1, m) for n, m in zip(own, shape, strict=True))
    if variable.fault or variable.dims or not fits:
        return variable
    values = np.broadcast_to(variable.values.reshape(own), shape)
    return replace(variable, shape=shape, load=lambda: values)
