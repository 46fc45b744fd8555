"""Takes a source of variables through the steps of reading."""

import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np

from identbench.problem import Array, Trajectory
from identbench.reading import checks
from identbench.reading.assembly import Arrays, assembled
from identbench.reading.hints import Hints
from identbench.reading.inference.masks import masked, without_filler
from identbench.reading.inference.values import periodic_axes, real_parts
from identbench.reading.layout import Layout
from identbench.reading.notes import collecting, concerning, note
from identbench.reading.record import Record, joined
from identbench.reading.regions import binned


def record_of(source: AbstractContextManager[Sequence[Layout]], hints: Hints) -> Record:
    """`source` keeps its files open, and gives the layout of each run."""
    loaded, records = [], []
    with warnings.catch_warnings(action="ignore"), collecting() as shared:
        with source as layouts:
            for number, layout in enumerate(layouts, hints.runs[0] if hints.runs else 1):
                label = f"run {number}" if len(layouts) > 1 else ""
                with concerning(label), collecting() as notes:
                    loaded.append((label, layout, notes, *assembled(layout)))
        for label, layout, notes, arrays, grid in loaded:
            with concerning(label), collecting() as later:
                record = _checked(layout, arrays, grid)
            records.append((label, replace(record, notes=layout.reasons + notes + later)))
    record = joined(records, hints)
    return replace(record, notes=shared + record.notes)


def _checked(layout: Layout, stored: Arrays, grid: dict[str, Array]) -> Record:
    hints, sources = layout.hints, layout.fields | layout.inputs
    arrays = {name: stored[variable] for name, variable in layout.fields.items()}
    if layout.mask:
        arrays, stated = masked(arrays, layout.mask.name, stored[layout.mask], hints)
        hints = replace(hints, mask=stated)
    arrays |= {name: stored[variable] for name, variable in layout.inputs.items()}
    for name, values in arrays.items():
        arrays[name] = without_filler(name, values)
        checks.check_values(name, arrays[name], grid)
    arrays, wholes = real_parts(arrays, hints)
    arrays, grid = binned(arrays, grid, hints)
    grid = {axis: points * hints.scale.get(axis, 1) for axis, points in grid.items()}
    fields = {name: own for name, own in arrays.items() if wholes[name] in layout.fields}
    checks.check_varying(fields)
    checks.note_jump(fields, grid["t"])

    axes = {axis: variable for axis, variable in layout.coordinates.items() if variable}
    known = {axis: variable.periodic for axis, variable in axes.items()}
    periodic = periodic_axes(arrays, grid, known | dict.fromkeys(hints.crop, False), hints)
    for values in (*arrays.values(), *grid.values()):
        values.flags.writeable = False
    t, *space = grid.values()
    fields = {name: arrays.pop(name) for name in sorted(fields)}
    run = Trajectory(fields, t, tuple(space), periodic, inputs=dict(sorted(arrays.items())))
    units = {name: sources[whole].unit for name, whole in wholes.items() if sources[whole].unit}
    axis_units = {
        a: v.unit for a, v in axes.items() if v.unit and not (hints.spaces(a) or a in hints.scale)
    }
    if unit := axis_units.get("t"):
        note(f"t is in {unit}, and so the rates are per that unit")
    letters = "".join(np.compress(periodic, list(grid)[1:])) or "none"
    return Record(run, units, axis_units, [], hints=replace(hints, periodic=letters))
