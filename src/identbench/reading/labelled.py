"""Arrays whose axes have names: xarray objects, and the CF attributes they share with NetCDF."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from identbench.reading.variables import NUMERIC, Variable


def described(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    """The unit and role of a variable with these attributes."""
    unit, since, _ = str(attributes.get("units", "")).partition(" since ")
    is_time = since or str(attributes.get("standard_name")) == "time"
    axis = str(attributes.get("axis", "")).lower()
    role = "t" if is_time else {"t": "t", "x": "x", "y": "y", "z": "space"}.get(axis, "")
    return {"unit": unit, "role": role}


def dataset_variables(dataset: Any) -> list[Variable]:
    """The variables of an xarray Dataset. A lazy one stays unloaded."""
    variables = []
    for name, array in dataset.variables.items():
        details = described(array.attrs)
        calendar = array.dtype.hasobject and array.size and hasattr(array.values.flat[0], "year")
        if calendar or array.dtype.kind in "Mm":
            details["role"] = "t"
        elif array.dtype.kind not in NUMERIC:
            variables.append(Variable(str(name), fault="not numbers"))
            continue
        load = partial(_elapsed if calendar else np.asarray, array)
        variables.append(
            Variable(str(name), array.shape, load, tuple(map(str, array.dims)), **details)
        )
    return variables


def _elapsed(dates: Any) -> np.ndarray:
    return (dates.values - dates.values.flat[0]).astype("timedelta64[us]")
