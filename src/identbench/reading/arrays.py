"""Reads what `identify` is handed: arrays, dicts of arrays and xarray objects."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np

from identbench.errors import InputError
from identbench.reading.hints import Hints
from identbench.reading.labelled import dataset_variables
from identbench.reading.names import check_field_name, is_auxiliary
from identbench.reading.record import Record, prepare
from identbench.reading.selection import select
from identbench.reading.variables import Variable, held


def read_arrays(u: Any, coordinates: Mapping[str, Any], hints: Hints) -> Record:
    """`coordinates` has, by axis, values or the name of an xarray coordinate."""
    if isinstance(u, str | PathLike):
        raise InputError("identify takes arrays; for a file, run: identbench identify FILE")
    if isinstance(u, Mapping) and not _is_xarray(u):
        if not u:
            raise InputError("the dict of fields is empty; give at least one array")
        for name in u:
            check_field_name(name)
    variables, fields = _labelled(u) if _is_labelled(u) else _plain(u)
    names = {}
    for axis, given in coordinates.items():
        if isinstance(given, str):
            names[axis] = given
            continue
        names[axis] = axis + "=" * any(variable.name == axis for variable in variables)
        variables.append(_variable(names[axis], given))
    hints, notes = replace(hints, fields=fields, coordinates=names), list[str]()
    return prepare(select(variables, hints, notes), hints, notes)


def _is_xarray(value: Any) -> bool:
    xarray = sys.modules.get("xarray")  # whoever has such an object has imported it
    return xarray is not None and isinstance(value, xarray.DataArray | xarray.Dataset)


def _is_labelled(u: Any) -> bool:
    return _is_xarray(u) or (isinstance(u, Mapping) and all(map(_is_xarray, u.values())))


def _plain(u: Any) -> tuple[list[Variable], tuple[str, ...]]:
    given = u if isinstance(u, Mapping) else {"u": u}
    return [_variable(name, given[name]) for name in given], tuple(f"{n}={n}" for n in given)


def _labelled(u: Any) -> tuple[list[Variable], tuple[str, ...]]:
    import xarray

    if isinstance(u, xarray.DataArray):
        name = "u" if u.name is None or u.name in u.coords else str(u.name)
        return dataset_variables(u.to_dataset(name=name)), (name,)
    if isinstance(u, xarray.Dataset):
        variables = dataset_variables(u)
        arrays = [v for v in variables if v.name in u.data_vars and len(v.shape) > 1]
        most = max((len(array.shape) for array in arrays), default=0)
        names = [array.name for array in arrays if len(array.shape) == most]
        return variables, tuple([n for n in names if not is_auxiliary(n, names)] or names)
    try:
        aligned = dict(zip(u, xarray.align(*u.values(), join="exact"), strict=True))
        return dataset_variables(xarray.Dataset(aligned)), tuple(f"{n}={n}" for n in u)
    except (ValueError, TypeError):
        raise InputError("the fields are not on one grid; interpolate them onto one") from None


def _variable(name: str, given: Any) -> Variable:
    try:
        values = given if isinstance(given, np.ma.MaskedArray) else np.asarray(given)
        if values.dtype.hasobject:
            values = values.astype(float)
    except (ValueError, TypeError):
        raise InputError(f"{name} is not an array of numbers with rows of equal length") from None
    return held(name, values)
