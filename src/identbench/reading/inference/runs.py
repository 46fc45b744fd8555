"""The layout of each run. A column, an axis, numbered names or a restart of t tell runs apart."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from identbench.errors import InputError
from identbench.reading import limits, names
from identbench.reading.hints import COMPONENTS, RUNS, Hints
from identbench.reading.inference.coordinates import (
    across_the_date_line,
    doubt,
    find_coordinates,
    orderings,
)
from identbench.reading.inference.fields import array_layout
from identbench.reading.inference.frames import with_groups_stacked
from identbench.reading.inference.roles import placements, stated_fields
from identbench.reading.inference.samples import columns_of, is_long_table, sample_layout
from identbench.reading.inference.scope import out_of_scope, refuse_polar
from identbench.reading.layout import Layout
from identbench.reading.limits import MIN_FRAMES, MIN_SAMPLES, check_count, check_size
from identbench.reading.notes import collecting, concerning, note
from identbench.reading.variables import CELLS, COMPONENT, Variable, named

_GROUP = re.compile(rf"(?i)((?:.*/)?(?:{names.RUN_WORDS})?[_ -]?)(\d+)[/.](.+)")
_SUFFIX = re.compile(r"(.*?\D)(?:_?(\d+)|\{(\d+)\})")


class _Runs(NamedTuple):
    number: int
    variables: Callable[[int], Sequence[Variable]]  # of the run with this index
    hints: Hints
    reason: str = ""


def layouts_of(variables: Sequence[Variable], hints: Hints) -> list[Layout]:
    """Of a large batch, only the runs that are wanted."""
    variables = with_groups_stacked(list(variables))
    if is_long_table(variables):
        split = _by_column(variables, hints)
    else:
        split = _by_axis(variables, hints) or _by_number(variables, hints)
    runs = split or _Runs(1, lambda _: variables, hints)
    first, last = hints.runs or (1, runs.number)
    if last > runs.number:
        raise InputError(f"there is no run {last}, only {runs.number}; correct --runs")

    def layout(number: int) -> Layout:
        with concerning(f"run {number}" if number > first else ""), collecting() as reasons:
            own = _layout(runs.variables(number - 1), runs.hints)
        stated = replace(own.hints, axes=hints.axes or own.hints.axes)
        return replace(own, reasons=reasons, hints=stated)

    layouts = [layout(first)]
    if not hints.runs and not hints.python:
        last = min(last, limits.USUAL_RUNS, max(limits.USUAL_VALUES // max(layouts[0].size, 1), 1))
    check_size(f"the set of {last - first + 1:,} runs", (last - first + 1, layouts[0].size))
    layouts += map(layout, range(first + 1, last + 1))
    check_size("the set of runs", (sum(own.size for own in layouts),))
    if runs.reason:
        note(runs.reason)
    if len(layouts) < runs.number:
        note(f"only the runs {first} to {last} of {runs.number:,} are used [--runs]")
    return [piece for own in layouts for piece in _at_restarts(own)]


def _layout(whole: Sequence[Variable], hints: Hints) -> Layout:
    """An axis that counts fields gives a variable for each: u{1}, u{2}, ..."""
    order, variables = hints.axes or "", []
    for own in map(across_the_date_line, whole):
        stated = order.find(COMPONENTS) if len(own.shape) == len(order) else -1
        if (axis := own.dims.index(COMPONENT) if COMPONENT in own.dims else stated) < 0:
            variables.append(own)
            continue
        check_count(own.name, count := own.shape[axis])
        variables += [own.part(f"{own.name}{{{i + 1}}}", axis, i, COMPONENTS) for i in range(count)]
    hints = replace(hints, axes=order.replace(COMPONENTS, "") or None)
    refuse_polar(variables, hints)
    try:
        return sample_layout(variables, hints) or array_layout(variables, hints)
    except InputError as error:
        raise out_of_scope(variables, hints) or error from None


def as_one_run(files: Mapping[str, list[Layout]], inputs: Sequence[str]) -> Layout:
    """Of files that each hold one field on the same grid, by the names that they are given."""
    first, fields = next(iter(files.values()))[0], {}
    for name, (layout, *others) in files.items():
        pairs = zip(layout.coordinates.values(), first.coordinates.values(), strict=False)
        alike = all(np.array_equal(a.values, b.values) if a and b else a is b for a, b in pairs)
        alike &= (layout.shape, layout.order) == (first.shape, first.order)
        if others or len(layout.fields) > 1 or not alike:
            raise InputError(f"{name} must be one field, in one run, on the grid of the first file")
        (fields[name],) = layout.fields.values()
        first = replace(first, places=first.places | {fields[name]: layout.places[fields[name]]})
    if not set(inputs) < set(fields):
        raise InputError(f"an input must be one of {', '.join(fields)}, and one must be no input")
    known = {name: fields.pop(name) for name in dict.fromkeys(inputs)}
    return replace(first, fields=fields, inputs=known)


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

    reason = f"the column {column.name} tells {len(labels)} runs apart"
    reason += "" if hints.python else " [--run-column]"
    return _Runs(len(labels), rows_of, replace(hints, run_column=column.name), reason)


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
        return [v.part(v.name, batches[v], index, RUNS) if v in own else v for v in variables]

    reason = f"an axis of {field} counts {count:,} runs"
    if not field.dims and not order:
        as_fields = hints.option("axes", "ctxy"[: len(field.shape)])
        reason += f"; it may count fields instead [{as_fields}]"
        reason += f", or be y [{hints.option('dy')}]" if len(field.shape) == 3 else ""
    return _Runs(count, run, hints, reason)


def _stacked(variables: Sequence[Variable], hints: Hints) -> list[Variable]:
    """Arrays with a first axis that nothing else explains, before those of a whole field."""
    if not any(len(variable.shape) > 2 for variable in variables):
        return []
    try:
        found = find_coordinates(variables, hints)
    except InputError:  # told later, unless the points move
        return []
    lengths = {c.variable.shape for own in found.values() for c in own}
    stacked = []
    for array in variables:
        if len(array.shape) < 3 or array.shape[:1] in lengths or CELLS in array.dims:
            continue
        if orderings(array, found, hints):
            return []
        for layout in orderings(array.part(array.name, 0, 0), found, hints):
            timed = (time := layout.coordinates["t"]) is not None and time.shape
            spatial = array.dims and names.role(array.dims[0])
            if timed and not spatial and (layout.order[0] == "t" or array.shape[0] < MIN_FRAMES):
                stacked.append(array)
                break
    plain = [v for v in variables if v not in stacked and names.is_solution(v.name) and v.shape]
    stated = stated_fields(variables, hints).values() if stacked else []
    wanted = set(stated) or set(plain) or set(stacked)
    return stacked if wanted & set(stacked) else []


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
        # Cells such as U{1} and xs{1}, xs{2} are no runs: each run would have the array.
        counts = Counter(variable.name for run in members for variable in run)
        sample = [variable for variable in sample if counts[variable.name] > 1]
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


def _at_restarts(layout: Layout) -> list[Layout]:
    """Runs that were joined end to end, each with times of its own."""
    if not layout.order or not (stored := layout.coordinates["t"]) or not stored.shape:
        return [layout]
    time = stored.values.real
    edges = [0, *(np.flatnonzero(time[1:] < time[:-1]) + 1), len(time)]
    if len(edges) < 3 or len(np.unique(time)) == len(time) or np.diff(edges).min() < MIN_FRAMES:
        return [layout]
    note(f"t starts again, so its {len(edges) - 1} stretches are taken as runs")
    return [replace(layout, frames=frames) for frames in pairwise(edges)]
