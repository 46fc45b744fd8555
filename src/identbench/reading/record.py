"""Checks selected arrays and turns them into a trajectory that any method can take."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.problem import Array, Fields, Trajectory
from identbench.reading.grids import even_axis
from identbench.reading.hints import Hints
from identbench.reading.limits import check_points
from identbench.reading.periodicity import examine
from identbench.reading.selection import Selection

_ROUND_OFF = 1e-4  # of an imaginary part, relative to the range of the real part


@dataclass(frozen=True)
class Record:
    trajectory: Trajectory  # read-only, and shares no memory with its source
    units: dict[str, str]  # by field
    axis_units: dict[str, str]
    notes: list[str]  # what was inferred


def prepare(selection: Selection, hints: Hints, notes: list[str]) -> Record:
    fields, grid = dict(selection.fields), {}
    for axis in {*hints.steps, *hints.spans, *hints.coordinates} - set(selection.coordinates):
        raise InputError(f"{axis} is given, but the field has no such axis; leave it out")
    for place, (axis, stored) in enumerate(selection.coordinates.items()):
        length = next(iter(fields.values())).shape[place]
        check_points(axis, length)
        grid[axis], order = _axis(axis, length, stored, hints, notes)
        if order is not None:
            fields = {name: values.take(order, place) for name, values in fields.items()}

    real: Fields = {}
    units = {}
    for name, values in fields.items():
        _check_finite(name, values, grid)
        for part, own in _real_parts(name, values, hints, notes).items():
            if part != name and part in fields:
                raise InputError(f"a part of the complex {name} would be {part} too; rename one")
            real[part] = np.array(own, dtype=float, order="C")
            units[part] = selection.units.get(name, "")
    _check_varying(real)

    periodic = _unwrap(real, grid, hints, notes)
    real = {name: np.ascontiguousarray(real[name]) for name in sorted(real)}
    for values in (*real.values(), *grid.values()):
        values.flags.writeable = False
    t, *space = grid.values()
    units = {name: unit for name, unit in units.items() if unit}
    return Record(Trajectory(real, t, tuple(space), periodic), units, selection.axis_units, notes)


def _axis(
    axis: str, length: int, stored: NDArray | None, hints: Hints, notes: list[str]
) -> tuple[Array, NDArray | None]:
    """The even, ascending axis, and the order that the data must be put in, if another."""
    if axis in hints.spans:
        stored = np.linspace(*hints.spans[axis], length)
    elif axis in hints.steps or stored is None:
        start = 0.0
        order = None
        if stored is not None and stored.ndim and np.isfinite(stored).all():
            start, order = float(stored.real.min()), _sorting(stored.real)
        return start + float(hints.steps[axis]) * np.arange(length), order
    if not np.isfinite(stored).all() or stored.imag.any():
        raise InputError(
            f"the coordinate {axis} has NaN, infinite or complex values; correct them, or give "
            f"the spacing with {hints.option('d' + axis)}"
        )
    stored = stored.real if stored.ndim else float(stored.real) * np.arange(length)
    if (order := _sorting(stored)) is not None:
        stored = stored[order]
        notes.append(f"{axis} was not ascending, so the data were sorted by it")
    even = even_axis(axis, stored, hints)
    step = even[1] - even[0]
    if (shift := abs(even - stored).max() / step) > 1e-4:
        notes.append(
            f"{axis} is taken as rounded, by up to {shift:.2g} steps, from an even grid of "
            f"spacing {step:.6g} [{hints.option('d' + axis)}]"
        )
    return even, order


def _sorting(values: NDArray) -> NDArray | None:
    if (values[1:] >= values[:-1]).all():
        return None
    if (values[1:] <= values[:-1]).all():
        return np.arange(len(values))[::-1]
    return np.argsort(values, kind="stable")


def _check_finite(name: str, values: NDArray, grid: dict[str, Array]) -> None:
    bad = ~np.isfinite(values)
    if bad.any():
        first = np.unravel_index(np.argmax(bad), bad.shape)
        where = ", ".join(f"{a} = {grid[a][i]:.6g}" for a, i in zip(grid, first, strict=True))
        kind = "infinite" if np.isinf(values[first]) else "NaN or missing"
        raise InputError(
            f"{name} is {kind} at {where} ({bad.sum():,} such value(s) in all); fill them in by "
            "interpolation, or crop the data to a complete region"
        )


def _real_parts(name: str, values: NDArray, hints: Hints, notes: list[str]) -> dict[str, NDArray]:
    if values.dtype.kind != "c":
        return {name: values}
    largest = abs(values.imag).max()
    round_off = largest <= _ROUND_OFF * np.ptp(values.real)
    if hints.imaginary == "drop" or (hints.imaginary is None and round_off):
        notes.append(
            f"the imaginary part of {name}, at most {largest:.2g}, is dropped "
            f"[{hints.option('imaginary')}]"
        )
        return {name: values.real}
    notes.append(
        f"{name} is complex, and becomes {name}_re and {name}_im [{hints.option('imaginary')}]"
    )
    return {f"{name}_re": values.real, f"{name}_im": values.imag}


def _check_varying(fields: Fields) -> None:
    def is_round_off(change: Array | float, values: Array) -> bool:
        return bool(np.max(change) <= 1e-14 * max(values.max(), -values.min()))

    for name, values in fields.items():
        if is_round_off(np.ptp(values), values):
            raise InputError(
                f"{name} is constant ({values.flat[0]:.6g} everywhere), so it has no equation to "
                "find; choose a field that varies"
            )
    if all(is_round_off(np.ptp(values, axis=0), values) for values in fields.values()):
        raise InputError(
            f"{', '.join(fields)} is constant in time, so there is no evolution to explain; check "
            "the order of the axes, or supply a record in which it changes"
        )


def _unwrap(
    fields: Fields, grid: dict[str, Array], hints: Hints, notes: list[str]
) -> tuple[bool, ...]:
    """Whether each space axis is periodic. A repeated end point leaves `fields` and `grid`."""
    space = "".join(grid)[1:]
    stated = zip(space, *(hints.per_axis(n, space) for n in ("periodic", "endpoint")), strict=True)
    answers = []
    for place, (axis, given, endpoint) in enumerate(stated, 1):
        if given is False and endpoint:
            raise InputError(f"{axis} cannot repeat its end point unless periodic; drop one option")
        periodic, repeated = examine(fields.values(), place, given, endpoint)
        if given is None:
            verdict = "periodic" if periodic else "not periodic"
            notes.append(f"{axis} is {verdict} [{hints.option('periodic')}]")
        if repeated:
            grid[axis] = grid[axis][:-1]
            fields |= {name: np.delete(values, -1, place) for name, values in fields.items()}
            notes.append(
                f"the last point of {axis} repeats the first, and is dropped "
                f"[{hints.option('endpoint')}]"
            )
        answers.append(periodic)
    return tuple(answers)
