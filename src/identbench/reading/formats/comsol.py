"""COMSOL's spreadsheet export: a row for each node, and a column such as "u (1) @ t=0.5"."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.limits import check_size
from identbench.reading.names import space_roles
from identbench.reading.notes import note
from identbench.reading.variables import FIELD, Variable, held, listed

_LABEL = r"(\S{1,99})(?: \(([^@]{0,40}?)\))? @ "
_COLUMN = re.compile(rf"(?<!\S){_LABEL}(.{{1,300}}?)(?=\s+{_LABEL}|\s*$)")
_DELIMITER = re.compile(r"(?:[;\t|]|,(?! ))(?![^()]{0,40}\))")
_TIME = re.compile(r"\b(?:t|Time)=([-+]?[\d.]+(?:[eE][-+]?\d+)?) ?([^\s,]*)")


class _Label(NamedTuple):
    name: str
    unit: str
    time: float
    time_unit: str
    setting: str  # the other parameters of a sweep


class ComsolExport(NamedTuple):
    axes: list[str]
    length_unit: str
    columns: list[_Label]
    start: int  # the first line of numbers


def find_export(lines: Sequence[str]) -> ComsolExport | None:
    """What the comments at the top of a file say, if they are those of such an export."""
    start = next((i for i, line in enumerate(lines) if not line.startswith("%")), len(lines))
    comments = [_DELIMITER.sub("  ", line[1:].replace('"', "")).strip() for line in lines[:start]]
    if comments and comments[-1] in ("Grid", "Coordinates") and "COMSOL" in "".join(comments):
        raise InputError("it is a COMSOL export in sections; choose the data format Spreadsheet")
    found = list(_COLUMN.finditer(comments[-1])) if comments else []
    times = [time for match in found if (time := _TIME.search(match[3]))]
    if not found or len(times) < len(found):
        return None
    columns = [
        _Label(
            match[1],
            "" if match[2] in (None, "1") else match[2],
            float(time[1]),
            time[2],
            re.sub(r"^\d+:", "", match[3].replace(time[0], "")).strip(", "),
        )
        for match, time in zip(found, times, strict=True)
    ]
    unit = next((line.split()[-1] for line in comments if line.startswith("Length unit")), "")
    return ComsolExport(comments[-1][: found[0].start()].split(), unit, columns, start)


def export_variables(export: ComsolExport, table: NDArray, lines: NDArray) -> list[Variable]:
    """The columns of the long table that holds the same samples. `lines` has the rows' numbers."""
    # A node between two domains is listed for each.
    nodes, rows = np.unique(table[:, : len(export.axes)].real, axis=0, return_index=True)
    values = table[rows, len(export.axes) :]
    keys = _frames(export.columns)
    frames = {key: i for i, key in enumerate(dict.fromkeys(keys))}
    units = {column.name: column.unit for column in export.columns}
    check_size("the export", (len(units), len(frames), len(nodes)))
    fields = {name: np.full((len(frames), len(nodes)), np.nan, table.dtype) for name in units}
    for column, key, own in zip(export.columns, keys, values.T, strict=True):
        fields[column.name][frames[key]] = own

    settings, times = zip(*frames, strict=True)
    axes = {name: own for name, own in zip(export.axes, nodes.T, strict=True) if np.ptp(own)}
    variables = [held("t", np.repeat(times, len(nodes)), unit=export.columns[0].time_unit)]
    for (name, own), role in zip(axes.items(), space_roles(list(axes)), strict=False):
        variables.append(held(name, np.tile(own, len(frames)), unit=export.length_unit, role=role))
    for name, own in fields.items():
        real = own if own.imag.any() else own.real
        variables.append(held(name, real.ravel(), unit=units[name], role=FIELD))
    note(f"the table is a COMSOL export of {len(nodes):,} nodes")
    if len(swept := list(dict.fromkeys(settings))) > 1:
        variables.append(held("run", np.repeat(list(map(swept.index, settings)), len(nodes))))
        note(f"the sweep over {listed(swept, 4)} is taken to share one equation [--runs]")
    for variable in variables:
        variable.lines = np.tile(lines[rows], len(frames))
    return variables


def _frames(columns: list[_Label]) -> list[tuple[str, float]]:
    """The setting and time of each column. Times are printed with few digits, and may repeat."""
    times, series = np.array([column.time for column in columns]), defaultdict(list)
    for index, column in enumerate(columns):
        series[column.name, column.setting].append(index)
    for own in (own for own in series.values() if len(set(times[own])) < len(own)):
        levels = np.unique(times[own])
        even = np.linspace(times[own[0]], times[own[-1]], len(own))
        if len(levels) > 0.9 * len(own):  # an event stores its time twice
            note("of the columns with the same time, the last is used")
        elif abs(even - times[own]).max() <= 0.501 * np.diff(levels).max(initial=-1):
            note("the times repeat as they are rounded, and are taken as evenly spaced")
            times[own] = even
        else:
            raise InputError("its times are rounded and repeat; export them with more digits")
    return [(column.setting, time) for column, time in zip(columns, times, strict=True)]
