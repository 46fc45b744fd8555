"""The arguments that describe data, which `identify` and `fit` share."""

import inspect
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from identbench.errors import InputError
from identbench.reading.arrays import is_xarray, read_arrays
from identbench.reading.hints import Hints
from identbench.reading.notes import concerning
from identbench.reading.record import Record, joined

__all__ = ["DataArguments", "data_details", "read_arrays", "read_runs"]


class DataArguments(TypedDict, total=False):
    """The keywords of `read_arrays`. The docstring of `identify` explains them."""

    t: Any
    x: Any
    y: Any
    dt: float | None
    dx: float | None
    dy: float | None
    inputs: Any
    mask: Any
    axes: str | None
    periodic: Any
    endpoint: Any
    imaginary: str | None
    columns: Any
    clock: str | None
    crop: Mapping[str, Any] | None
    bin: int | Mapping[str, int] | None


def read_runs(runs: Iterable[Any], **shared: Any) -> Record:
    """Each run is `u` alone, or a dict with `u` and the keywords that differ from `shared`."""
    if isinstance(runs, Mapping | str) or is_xarray(runs) or not isinstance(runs, Iterable):
        raise InputError("give a list of runs, as in [dict(u=u1, t=t1, x=x1), dict(u=u2, ...)]")
    records = []
    for number, run in enumerate(runs, 1):
        with concerning(f"run {number}"):
            records.append((f"run {number}", read_arrays(**_arguments(run, shared))))
    if not records:
        raise InputError("the list of runs is empty; give at least one")
    return joined(records, Hints(python=True))


def _arguments(run: Any, shared: dict[str, Any]) -> dict[str, Any]:
    arguments = shared | (
        dict(run) if isinstance(run, Mapping) and not is_xarray(run) else {"u": run}
    )
    known = inspect.signature(read_arrays).parameters
    if "u" not in arguments or not arguments.keys() <= known.keys():
        raise InputError(
            f"it has the keys {', '.join(map(str, arguments))}, but needs u and may have "
            f"{', '.join(list(known)[1:])}; give a system as u={{'u': u, 'v': v}}"
        )
    return arguments


def data_details(record: Record) -> dict[str, Any]:
    """What the `details` of an answer say about the data."""
    return {
        "periodic": record.trajectory.periodic,
        "units": record.axis_units | record.units,
        "inferred": list(record.notes),
    }
