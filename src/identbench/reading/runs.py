"""Splits variables into runs: by a column, an axis, numbered names, or a time that starts again."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from identbench.errors import InputError
from identbench.reading import choices, names
from identbench.reading.choices import Selection
from identbench.reading.columns import columns_of, is_long_table
from identbench.reading.coordinates import doubt, find_coordinates, layouts
from identbench.reading.hints import RUNS, Hints
from identbench.reading.limits import MIN_FRAMES, MIN_SAMPLES, USUAL_RUNS, USUAL_VALUES, check_size
from identbench.reading.record import concerning
from identbench.reading.selection import select
from identbench.reading.spreading import placements
from identbench.reading.variables import CELLS, Variable, named

_GROUP = re.compile(rf"(?i)((?:.*/)?(?:{names.RUN_WORDS})?[_ -]?)(\d+)[/.](.+)")
_SUFFIX = re.compile(r"(.*?\D)(?:_?(\d+)|\{(\d+)\})")


@dataclass(frozen=True)
class _Runs:
    count: int
    variables: Callable[[int], Sequence[Variable]]  # of the run with this index
    hints: Hints
    note: str = ""


def select_runs(variables: Sequence[Variable], hints: Hints, notes: list[str]) -> list[Selection]:
    """Of a large batch, only the runs that are wanted are loaded."""
    if is_long_table(variables):
        runs = _by_column(variables, hints)
    else:
        runs = _by_axis(variables, hints) or _by_number(variables, hints)
    runs = runs or _Runs(1, lambda _: variables, hints)
    first, last = hints.runs or (1, runs.count)
    if last > runs.count:
        raise InputError(f"there is no run {last}, only {runs.count}; correct --runs")

    def selected(number: int) -> Selection:
        with concerning(f"run {number}" if number > first else ""):
            return select(runs.variables(number - 1), runs.hints)

    selections = [selected(first)]
    size = selections[0].size
    if not hints.runs and not hints.python:
        last = min(last, USUAL_RUNS, max(USUAL_VALUES // max(size, 1), 1))
    check_size(f"the set of {last - first + 1:,} runs", (last - first + 1, size))
    for number in range(first + 1, last + 1):
        selections.append(selected(number))
        check_size("the set of runs", (sum(selection.size for selection in selections),))
    if runs.note:
        notes.append(runs.note)
    if len(selections) < runs.count:
        notes.append(f"only the runs {first} to {last} of {runs.count:,} are used [--runs]")
    return [piece for selection in selections for piece in _at_restarts(selection, notes)]


def _by_column(variables: Sequence[Variable], hints: Hints) -> _Runs | None:
    columns = columns_of(variables)
    if hints.run_column == "none":
        return None
    likely = (column for column in columns if _tells_runs_apart(column, columns, hints))
    if not (column := named(columns, hints.run_column) if hints.run_column else next(likely, None)):
        return None
    labels, index, counts = np.unique(column.values, return_inverse=True, return_counts=True)
    if counts.min() < MIN_SAMPLES:
        place = column.place(np.argmax(index == counts.argmin()))
        raise InputError(
            f"the run that {column.name} names in {place} has only {counts.min()} row(s), and "
            f"needs {MIN_SAMPLES}; correct its name, or remove it"
        )

    def rows_of(run: int) -> list[Variable]:
        rows = np.flatnonzero(index == run)
        return [v.rows(rows) if v in columns else v for v in variables if v is not column]

    note = f"the column {column.name} tells {len(labels)} runs apart"
    return _Runs(len(labels), rows_of, hints, note + ("" if hints.python else " [--run-column]"))


def _tells_runs_apart(column: Variable, columns: list[Variable], hints: Hints) -> bool:
    """A column of that name may also number the rows, the frames or the sensors."""
    if not names.is_run(column.name):
        return False
    labels, counts = np.unique(column.values, return_counts=True)
    if len(labels) < 2 or np.median(counts) < MIN_SAMPLES:
        return False
    rows = column.values == labels[counts.argmax()]
    for axis in "tx":
        own = [c for c in columns if doubt(c, axis) is not None]
        own = [named(columns, hints.coordinates[axis])] if axis in hints.coordinates else own
        if not any(len(np.unique(c.values[rows])) > 1 for c in own):
            return False
    return True


def _by_axis(variables: Sequence[Variable], hints: Hints) -> _Runs | None:
    order = hints.axes or ""
    batches = {v: i for v in variables for i, dim in enumerate(v.dims) if names.is_run(dim)}
    batches = batches if any(len(v.shape) > 2 for v in batches) else {}
    if RUNS in order:
        batches |= {v: order.index(RUNS) for v in variables if len(v.shape) == len(order)}
        hints = replace(hints, axes=order.replace(RUNS, ""))
    elif order:
        batches = {v: axis for v, axis in batches.items() if len(v.shape) != len(order)}
    elif not batches:
        batches = dict.fromkeys(_stacked(variables, hints), 0)
    if not batches:
        return None
    field = max(batches, key=lambda variable: variable.size)
    count = field.shape[batches[field]]
    for variable in variables:  # such as the times, or an input, of each run
        options = placements(variable, field) if variable not in batches else []
        if options and all(batches[field] in places for places in options):
            batches[variable] = options[0].index(batches[field])

    def run(index: int) -> list[Variable]:
        own = [v for v in batches if v.shape[batches[v]] == count]
        return [v.part(v.name, batches[v], index) if v in own else v for v in variables]

    note = f"an axis of {field} counts {count:,} runs"
    if not field.dims and not order:
        as_fields = hints.option("axes", "ctxy"[: len(field.shape)])
        note += f"; it may count fields instead [{as_fields}]"
        note += f", or be y [{hints.option('dy')}]" if len(field.shape) == 3 else ""
    return _Runs(count, run, hints, note)


def _stacked(variables: Sequence[Variable], hints: Hints) -> list[Variable]:
    """Arrays with a first axis that nothing else explains, before those of a whole field."""
    if not any(len(variable.shape) > 2 for variable in variables) or not _are_axes(
        variables, hints
    ):
        return []
    found = find_coordinates(variables, hints)
    lengths = {c.variable.shape for own in found.values() for c in own}
    stacked = []
    for array in variables:
        if len(array.shape) < 3 or array.shape[:1] in lengths or CELLS in array.dims:
            continue
        if layouts(array, found, hints):
            return []
        for layout in layouts(array.part(array.name, 0, 0), found, hints):
            timed = (time := layout.coordinates["t"]) is not None and time.shape
            spatial = array.dims and names.role(array.dims[0])
            if timed and not spatial and (layout.order[0] == "t" or array.shape[0] < MIN_FRAMES):
                stacked.append(array)
                break
    plain = [v for v in variables if v not in stacked and names.is_solution(v.name) and v.shape]
    stated = choices.stated_fields(variables, hints).values() if stacked else []
    wanted = set(stated) or set(plain) or set(stacked)
    return stacked if wanted & set(stacked) else []


def _are_axes(variables: Sequence[Variable], hints: Hints) -> bool:
    try:
        find_coordinates(variables, hints)
    except InputError:  # told later, unless the points move
        return False
    return True


def _by_number(variables: Sequence[Variable], hints: Hints) -> _Runs | None:
    """Groups such as 0001/ or run_1/, or names such as u1, t1 and x1."""
    stated = [text.rpartition("=")[2] for text in (*hints.fields, *hints.coordinates.values())]
    for split in (_group_number, _suffix_number):
        runs: dict[int, list[Variable]] = defaultdict(list)
        shared = []
        for variable in variables:
            if numbered := split(variable.name):
                runs[numbered[0]].append(replace(variable, name=numbered[1]))
            else:
                shared.append(variable)
        members = [runs[number] for number in sorted(runs)]
        sample = members[min((hints.runs or (1,))[0], len(members)) - 1] if members else []
        if len(members) < 2 or any(map(split, stated)) or not _is_a_run(sample, shared, hints):
            continue
        if split is _group_number or any(names.role(v.name) and len(v.shape) == 1 for v in sample):
            own = [_beside(run, shared) for run in members]
            return _Runs(len(own), own.__getitem__, hints, f"numbers tell {len(own):,} runs apart")
    return None


def _beside(run: list[Variable], shared: list[Variable]) -> list[Variable]:
    own = {variable.name for variable in run}
    return run + [variable for variable in shared if variable.name not in own]


def _group_number(name: str) -> tuple[int, str] | None:
    match = _GROUP.fullmatch(name)
    return (int(match[2]), match[3]) if match else None


def _suffix_number(name: str) -> tuple[int, str] | None:
    match = _SUFFIX.fullmatch(name)
    return (int(match[2] or match[3]), match[1].rstrip("_")) if match else None


def _is_a_run(own: list[Variable], shared: list[Variable], hints: Hints) -> bool:
    """Whether it has an array over stored times. A numbered group may also be one frame."""
    if any(names.is_solution(v.name) and len(v.shape) > 1 for v in shared):
        return False
    variables = _beside(own, shared)
    times = [v for v in variables if len(v.shape) == 1 and doubt(v, "t") is not None]
    times += [v for v in variables if v.name == hints.coordinates.get("t")]
    plane = any(doubt(v, "y") is not None and len(v.shape) == 1 for v in variables)
    return any(
        len(array.shape) > 1
        and any(placements(time, array) for time in times)
        and (len(array.shape) == 2 or plane or hints.axes or hints.spaces("y") or array.dims)
        for array in own
    )


def _at_restarts(selection: Selection, notes: list[str]) -> list[Selection]:
    """Runs that were joined end to end, each with times of its own."""
    time = selection.coordinates["t"]
    if time is None or not time.ndim or selection.scattered:
        return [selection]
    edges = [0, *(np.flatnonzero(time[1:].real < time[:-1].real) + 1), len(time)]
    parts = [slice(*pair) for pair in pairwise(edges)]
    repeats = len(np.unique(time)) < len(time)
    if len(parts) < 2 or not repeats or np.diff(edges).min() < MIN_FRAMES:
        return [selection]
    notes.append(f"t starts again, so its {len(parts)} stretches are taken as runs")
    return [
        replace(
            selection,
            fields={name: values[part] for name, values in selection.fields.items()},
            inputs={name: values[part] for name, values in selection.inputs.items()},
            coordinates=selection.coordinates | {"t": time[part]},
        )
        for part in parts
    ]
