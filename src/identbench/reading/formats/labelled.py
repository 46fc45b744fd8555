"""Arrays and columns that carry names: xarray, pandas, and the CF attributes of NetCDF."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.names import split_unit
from identbench.reading.variables import FLAGS, NUMERIC, WORDS, Index, Variable, sliceable, typed

_PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")
_AXES = {"t": "t", "x": "x", "y": "y", "z": "space"}
_STANDARD_NAMES = {
    "t": "time",
    "x": "(grid_)?longitude|projection_x_(angular_)?coordinate",
    "y": "(grid_)?latitude|projection_y_(angular_)?coordinate",
}
_UNITS = {"t": ".* since .*", "x": "degrees?[_ ]?e(ast)?", "y": "degrees?[_ ]?n(orth)?"}


def extra(library: str, purpose: str) -> ModuleType:
    """One of the libraries that only some formats need."""
    try:
        return import_module(library)
    except ImportError:
        raise InputError(
            f"reading {purpose} needs {library}; install it with pip install 'identbench[formats]'"
        ) from None


def described(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    """The unit and role of a variable with these attributes."""
    unit, standard, axis = (
        str(attributes.get(key, "")).strip() for key in ("units", "standard_name", "axis")
    )
    roles = [role for role, name in _STANDARD_NAMES.items() if re.fullmatch(name, standard.lower())]
    roles += [role for role, pattern in _UNITS.items() if re.fullmatch(pattern, unit.lower())]
    role = roles[0] if roles else _AXES.get(axis.lower(), "")
    unit, _, since = unit.partition(" since ")
    is_civil = re.search("standard|gregorian", str(attributes.get("calendar", "standard")))
    return {"unit": unit, "role": role, "since": since if is_civil else ""}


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
    valid = attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf)
    low, high = attributes.get("valid_range", valid)

    def unpacked(key: Index) -> Any:
        stored = values = np.asarray(read(key))
        if packing:
            from xarray import Dataset, decode_cf

            axes = list(map(str, range(stored.ndim)))
            values = decode_cf(Dataset({"u": (axes, stored, packing)}))["u"].values
        limited = np.isfinite([low, high]).any()
        return np.where((stored < low) | (stored > high), np.nan, values) if limited else values

    return sliceable(name, shape, unpacked, dims=dims, **described(attributes) | typed(dtype))


def numbers(
    attributes: Mapping[str, Any], prefix: str = "", keys: Iterable[str] = ("dt", "dx", "dy")
) -> list[Variable]:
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
    return sliceable(name, array.shape, lambda key: array[key].values, dims=dims, **details)


def _elapsed(dates: Any) -> NDArray:
    return (dates.values - dates.values.flat[0]).astype("timedelta64[us]")


def column(
    heading: str, index: int, rows: int, load: Callable[[], Any], unit: str = ""
) -> Variable:
    """A table's column. Without a heading, its name is its number."""
    name, own = split_unit(heading)
    heading += f" ({unit})" if not heading.rstrip(")]").endswith(unit) else ""
    return Variable(name or str(index + 1), (rows,), load, unit=unit or own, heading=heading)


def frame_variables(frame: Any) -> list[Variable]:
    """The columns of a pandas DataFrame."""
    columns = []
    for index, (label, own) in enumerate(frame.items()):
        variable = column(str(label).strip(), index, len(frame), partial(column_values, own))
        variable.role = {"b": FLAGS, "O": WORDS, "M": WORDS}.get(own.dtype.kind, "")
        variable.unit = "s" if own.dtype.kind == "m" else variable.unit
        columns.append(variable)
    return columns


def column_values(series: Any) -> NDArray:
    """Of a pandas Series. Dates become text, as in any other table."""
    if series.dtype.kind in "OM":
        codes, cells = series.factorize()
        plain = [cell if isinstance(cell, float | int) else str(cell) for cell in cells]
        return np.array([*plain, np.nan], object)[codes]
    if series.dtype.kind in "iuf" and series.hasnans:
        return series.to_numpy(float, na_value=np.nan)
    return series.to_numpy()
