"""Checks what was selected, and turns it into the trajectories that methods take."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.problem import Array, Fields, Trajectory, is_even
from identbench.reading import checks
from identbench.reading.choices import Selection
from identbench.reading.grids import ordered_axis
from identbench.reading.hints import Hints
from identbench.reading.limits import check_points, check_size
from identbench.reading.masks import without_filler
from identbench.reading.periodicity import examine
from identbench.reading.variables import listed

_ROUND_OFF = 1e-4  # of an imaginary part, relative to the range of the real part


@dataclass(frozen=True)
class Record:
    trajectory: Trajectory  # read-only, and shares no memory with its source
    units: dict[str, str]  # by field and input
    axis_units: dict[str, str]
    notes: list[str]  # what was inferred
    further_runs: tuple[Trajectory, ...] = ()

    @property
    def runs(self) -> tuple[Trajectory, ...]:
        return (self.trajectory, *self.further_runs)


@contextmanager
def concerning(source: object) -> Iterator[None]:
    """Starts the message of an InputError with the file or run that it is about, if any."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}" if source else str(error)) from error.__cause__


def prepare(selections: Sequence[Selection], hints: Hints, notes: list[str]) -> Record:
    records = {}
    for number, selection in enumerate(selections, hints.runs[0] if hints.runs else 1):
        with concerning(f"run {number}" if len(selections) > 1 else ""):
            records[f"run {number}"] = _one_run(selection, hints, list(selection.notes))
    record = joined(list(records.items()))
    return replace(record, notes=notes + record.notes)


def joined(records: Sequence[tuple[str, Record]]) -> Record:
    """Runs of one equation, each with a label. A note that holds for all is given once."""
    (first_label, first), sources = records[0], defaultdict(list)
    for label, record in records:
        if _content(record) != _content(first):
            raise InputError(
                f"runs of one equation must hold the same fields, inputs and axes, but "
                f"{first_label} has {_content(first)} and {label} has {_content(record)}"
            )
        for note in dict.fromkeys(record.notes):
            sources[note].append(label)
    runs = [run for _, record in records for run in record.runs]
    sizes = [values.size for run in runs for values in (run.fields | run.inputs).values()]
    check_size("the set of runs", (sum(sizes),))
    notes = [
        note if len(labels) == len(records) else f"{listed(labels, 4)}: {note}"
        for note, labels in sources.items()
    ]
    units = _shared_units([(label, record.units) for label, record in records])
    axis_units = _shared_units([(label, record.axis_units) for label, record in records])
    return Record(runs[0], units, axis_units, notes, tuple(runs[1:]))


def renamed(record: Record, old: str, new: str) -> Record:
    """With another name for one field."""

    def keyed(values: Mapping[str, Any]) -> dict[str, Any]:
        return {new if name == old else name: own for name, own in values.items()}

    first, *others = (replace(run, fields=keyed(run.fields)) for run in record.runs)
    notes = [*record.notes, f"{old} is shown as {new}, except in JSON"]
    return Record(first, keyed(record.units), record.axis_units, notes, tuple(others))


def _content(record: Record) -> str:
    run = record.trajectory
    return ", ".join([*run.fields, *run.inputs]) + f" in {len(run.space)}D"


def _shared_units(stated: Sequence[tuple[str, Mapping[str, str]]]) -> dict[str, str]:
    shared: dict[str, str] = {}
    for label, units in stated:
        for name, unit in units.items():
            if shared.setdefault(name, unit) != unit:
                raise InputError(
                    f"{name} is in {unit} in {label}, but in {shared[name]} in an earlier run; "
                    "convert the runs to the same units"
                )
    return shared


def _one_run(selection: Selection, hints: Hints, notes: list[str]) -> Record:
    for axis in {*hints.steps, *hints.spans, *hints.coordinates} - set(selection.coordinates):
        raise InputError(f"{axis} is given, but the field has no such axis; leave it out")
    arrays, grid = (_samples if selection.scattered else _on_grid)(selection, hints, notes)

    fields: Fields = {}
    inputs: Fields = {}
    units = {}
    for name, stored in arrays.items():
        values = without_filler(name, stored, notes)
        checks.check_values(name, values, grid, notes)
        for part, own in _real_parts(name, values, hints, notes).items():
            if part != name and part in arrays:
                raise InputError(f"a part of the complex {name} would be {part} too; rename one")
            (fields if name in selection.fields else inputs)[part] = np.array(own, float, order="C")
            units[part] = selection.units.get(name, "")
    checks.check_varying(fields)
    checks.note_jump(fields, grid["t"], notes)

    periodic = _unwrap(fields, inputs, grid, selection, hints, notes)
    fields, inputs = (
        {name: np.ascontiguousarray(own[name]) for name in sorted(own)} for own in (fields, inputs)
    )
    for values in (*fields.values(), *inputs.values(), *grid.values()):
        values.flags.writeable = False
    t, *space = grid.values()
    units = {name: unit for name, unit in units.items() if unit}
    if unit := selection.axis_units.get("t"):
        notes.append(f"t is in {unit}, and so the rates are per that unit")
    trajectory = Trajectory(fields, t, tuple(space), periodic, inputs=inputs)
    return Record(trajectory, units, selection.axis_units, notes)


def _on_grid(
    selection: Selection, hints: Hints, notes: list[str]
) -> tuple[dict[str, NDArray], dict[str, Array]]:
    arrays, grid = selection.fields | selection.inputs, {}
    for place, (axis, stored) in enumerate(selection.coordinates.items()):
        length = next(iter(arrays.values())).shape[place]
        check_points(axis, length)
        grid[axis], order = ordered_axis(axis, length, stored, hints, notes)
        if order is not None:
            arrays = {name: values.take(order, place) for name, values in arrays.items()}
    return arrays, grid


def _samples(
    selection: Selection, hints: Hints, notes: list[str]
) -> tuple[dict[str, NDArray], dict[str, Array]]:
    """In their own order, without those in which no field was measured."""
    kept = ~np.all([np.isnan(values) for values in selection.fields.values()], axis=0)
    grid = {
        a: np.asarray(values).real[kept].astype(float)
        for a, values in selection.coordinates.items()
    }
    for axis in filter(hints.spaces, grid):
        levels, index = np.unique(grid[axis], return_inverse=True)
        if axis == "t" and 2 * len(levels) <= len(index):  # frames
            points, order = ordered_axis(axis, len(levels), levels, hints, notes)
            grid[axis] = (points if order is None else points[order])[index]
        elif axis in selection.spacings_met:
            notes.append(f"{axis} is no fixed axis, so its stored positions are used")
        else:
            raise InputError(f"scattered samples have no spacing or range in {axis}; leave it out")
    checks.check_samples(grid)
    notes.append(f"the {kept.sum():,} samples lie on no grid, and are taken as scattered")
    arrays = {name: values[kept] for name, values in (selection.fields | selection.inputs).items()}
    return arrays, grid


def _real_parts(name: str, values: NDArray, hints: Hints, notes: list[str]) -> dict[str, NDArray]:
    if values.dtype.kind != "c":
        return {name: values}
    values = np.where(np.isnan(values), complex(np.nan, np.nan), values)
    largest = np.nanmax(abs(values.imag))
    round_off = largest <= _ROUND_OFF * (np.nanmax(values.real) - np.nanmin(values.real))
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


def _unwrap(
    fields: Fields,
    inputs: Fields,
    grid: dict[str, Array],
    selection: Selection,
    hints: Hints,
    notes: list[str],
) -> tuple[bool, ...]:
    """Whether each space axis is periodic. A repeated end point leaves the arrays and `grid`."""
    space = "".join(grid)[1:]
    stated = zip(space, *(hints.per_axis(n, space) for n in ("periodic", "endpoint")), strict=True)
    answers = []
    for place, (axis, given, endpoint) in enumerate(stated, 1):
        if given is False and endpoint:
            raise InputError(f"{axis} cannot repeat its end point unless periodic; drop one option")
        if selection.scattered or not is_even(grid[axis]):
            if given or endpoint:
                notes.append(f"{axis} is not taken as periodic, as only an even axis can be")
            answers.append(False)
            continue
        known = selection.periodic.get(axis) if given is None and not endpoint else given
        periodic, repeated = examine((fields | inputs).values(), place, known, endpoint)
        if given is None:
            verdict = "periodic" if periodic else "not periodic"
            notes.append(f"{axis} is {verdict} [{hints.option('periodic')}]")
        if repeated:
            grid[axis] = grid[axis][:-1]
            for arrays in (fields, inputs):
                arrays |= {name: np.delete(values, -1, place) for name, values in arrays.items()}
            notes.append(
                f"the last point of {axis} repeats the first, and is dropped "
                f"[{hints.option('endpoint')}]"
            )
        answers.append(periodic)
    return tuple(answers)
