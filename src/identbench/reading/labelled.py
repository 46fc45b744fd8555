"""Arrays and columns that carry names: xarray, pandas, and the CF attributes of NetCDF."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from identbench.reading.names import is_run, split_unit
from identbench.reading.variables import (
    FLAGS,
    NUMERIC,
    Index,
    Variable,
    held,
    sliceable,
    typed,
    unnamed,
)

_PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")
_AXES = {"t": "t", "x": "x", "y": "y", "z": "space"}
_STANDARD_NAMES = {
    "t": "time",
    "x": "(grid_)?longitude|projection_x_(angular_)?coordinate",
    "y": "(grid_)?latitude|projection_y_(angular_)?coordinate",
}
_UNITS = {"t": ".* since .*", "x": "degrees?[_ ]?e(ast)?", "y": "degrees?[_ ]?n(orth)?"}


def described(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    """The unit and role of a variable with these attributes."""
    unit, standard, axis = (
        str(attributes.get(key, "")).strip() for key in ("units", "standard_name", "axis")
    )
    roles = [role for role, name in _STANDARD_NAMES.items() if re.fullmatch(name, standard.lower())]
    roles += [role for role, pattern in _UNITS.items() if re.fullmatch(pattern, unit.lower())]
    role = roles[0] if roles else _AXES.get(axis.lower(), "")
    return {"unit": unit.partition(" since ")[0], "role": role}


def array_variable(
    name: str,
    shape: tuple[int, ...],
    dtype: np.dtype,
    read: Callable[[Index], Any],
    dims: tuple[str, ...],
    attributes: Mapping[str, Any],
) -> Variable:
    """An array as HDF5 or Zarr store it, to which its packing and fill values are applied."""
    packing = {key: attributes[key] for key in _PACKING if attributes.get(key) is not None}

    def unpacked(key: Index) -> Any:
        from xarray import Dataset, decode_cf

        values = np.asarray(read(key))
        stored = Dataset({"values": (unnamed(values.ndim), values, packing)})
        return decode_cf(stored)["values"].values

    details = described(attributes) | typed(dtype)
    return sliceable(name, shape, unpacked if packing else read, dims=dims, **details)


def spacings(attributes: Mapping[str, Any], prefix: str = "") -> list[Variable]:
    """The attributes dt, dx and dy."""
    return numbers(attributes, ("dt", "dx", "dy"), prefix)


def numbers(attributes: Mapping[str, Any], keys: Iterable[str], prefix: str = "") -> list[Variable]:
    """Those of these attributes that are single numbers."""
    present = {key: np.asarray(attributes[key]) for key in keys if key in attributes}
    return [
        Variable(prefix + key, (), value.copy)
        for key, value in present.items()
        if value.size == 1 and value.dtype.kind in "iuf"
    ]


def dataset_variables(dataset: Any) -> list[Variable]:
    """The variables of an xarray Dataset. A lazy one stays unloaded."""
    return [labelled_variable(str(name), array) for name, array in dataset.variables.items()]


def labelled_variable(name: str, array: Any) -> Variable:
    """An xarray Variable. Times that xarray decoded get back the unit that their file has."""
    calendar = array.dtype.hasobject and array.size and hasattr(array.values.flat[0], "year")
    dims = tuple(map(str, array.dims))
    if calendar or array.dtype.kind in "Mm":
        if "units" not in array.encoding:
            load = partial(_elapsed if calendar else np.asarray, array)
            return Variable(name, array.shape, load, dims, unit="s", role="t")
        from xarray.conventions import encode_cf_variable

        array = array.to_base_variable().copy()
        kept = {key: array.encoding[key] for key in ("units", "calendar") if key in array.encoding}
        array.encoding = kept | {"dtype": np.dtype(float)}
        array = encode_cf_variable(array)
        array.attrs["standard_name"] = "time"
    if array.dtype.kind not in NUMERIC:
        return Variable(name, fault="not numbers")
    details = described(array.attrs) | ({"role": FLAGS} if array.dtype.kind == "b" else {})
    return sliceable(name, array.shape, partial(_part, array), dims=dims, **details)


def _part(array: Any, key: Index) -> NDArray:
    return array[key].values


def _elapsed(dates: Any) -> NDArray:
    return (dates.values - dates.values.flat[0]).astype("timedelta64[us]")


def frame_variables(frame: Any) -> list[Variable]:
    """The columns of a pandas DataFrame."""
    variables = []
    for label, column in frame.items():
        name, unit = split_unit(str(label))
        details: dict[str, Any] = {"unit": unit} if unit else {}
        words = column.dtype.kind == "O" and not is_run(name)
        variables.append(
            held(name, column.to_numpy() if words else column_values(column), **details)
        )
    return variables


def column_values(column: Any) -> NDArray:
    """Of a pandas Series. Words, which name runs, become numbers."""
    if column.dtype.kind == "M":
        return (column - column.min()).to_numpy()
    if column.dtype.kind in "iuf" and column.hasnans:
        return column.to_numpy(float, na_value=np.nan)
    if column.dtype.kind == "O":
        return column.factorize()[0]
    return column.to_numpy()
