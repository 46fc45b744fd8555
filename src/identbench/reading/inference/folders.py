"""A folder with a file for each frame, whose name holds its number or its time."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import numpy as np

from identbench.errors import InputError
from identbench.reading.inference.frames import NUMBER, stacked, timed
from identbench.reading.inference.masks import is_mask_name
from identbench.reading.limits import MIN_FRAMES
from identbench.reading.names import role
from identbench.reading.notation import IN_SI, UNIT, axis_of
from identbench.reading.notes import concerning, note
from identbench.reading.variables import Variable, held, listed

Opener = Callable[[Path], AbstractContextManager[list[Variable]]]

_TIME_UNIT = "|".join(unit for unit in UNIT.split("|") if unit == "m" or axis_of(unit) == "t")
_PART = rf"(\d+(?:\.\d+)?)({_TIME_UNIT})"
_DURATION = re.compile(rf"(?:{_PART}(?:_(?=\d+[a-z]))?)+(?![^\W_])")
_CLOCK = r"\d\d(?:\d{4}|[-_.h]\d\d(?:[-_.m]\d\d)?)"
_MOMENT = re.compile(rf"(?:19|20)\d\d-?\d\d-?\d\d(?:[T_ -]?{_CLOCK})?(?!\d)")


def folder_variables(paths: list[Path], opened: Opener) -> list[Variable]:
    """The series u_1.npy, ... and v_1.npy, ... are fields; x.npy beside them is a coordinate."""
    series, times = _series(paths)
    note(f"the frames are the {times.size:,} files {listed(list(series))}")
    variables: list[Variable] = []
    used = {path for frames in series.values() for path in frames}
    for path in [path for path in paths if path not in used]:
        if path.suffix == ".npy" and (role(path.stem) or is_mask_name(path.stem)):
            with concerning(path.name), opened(path) as (array, *_):
                variables.append(held(path.stem, array.values))
                used.add(path)
    if unused := [path.name for path in paths if path not in used]:
        note(f"files not used: {listed(unused, 4)}")
    for pattern, frames in series.items():
        own = stacked({path.name: partial(opened, path) for path in frames}, times)
        for variable in own if len(series) > 1 else ():
            if variable.name == "u":
                variable.name = pattern.partition("#")[0].strip("_- .") or "u"
        variables += [v for v in own if v.name not in {other.name for other in variables}]
    return timed(variables, times)


def _series(paths: list[Path]) -> tuple[dict[str, list[Path]], Variable]:
    """The longest series of files, by the pattern of their names, and the times in the names."""
    readings = [_numbered(paths, own) for own in (_MOMENT, _DURATION, NUMBER)]
    counts = [max(map(len, series.values()), default=0) for series in readings]
    if max(counts) < MIN_FRAMES:
        raise InputError(
            f"this folder holds no series of {MIN_FRAMES} or more numbered frames, such as "
            "frame_001.png; name a data file, or several for several runs"
        )
    best = readings[counts.index(max(counts))]
    series = {pattern: own for pattern, own in best.items() if 2 * len(own) > max(counts)}
    numbers = sorted(next(iter(series.values())))
    for frames in series.values():
        if sorted(frames) != numbers:
            raise InputError(
                f"the files {listed(list(series))} are not numbered alike; rename them"
            )
        for first, second, *_ in (own for own in frames.values() if len(own) > 1):
            raise InputError(f"{first.name} and {second.name} have the same number; remove one")
    ordered = {pattern: [frames[n][0] for n in numbers] for pattern, frames in series.items()}
    times, unit = np.array(numbers), "" if best is readings[2] else "s"
    names = [path.stem for path in next(iter(ordered.values()))]
    if best is readings[0]:
        times -= times[0]
    elif unit and len(own := {u for name in names for _, u in re.findall(_PART, name)}) == 1:
        unit = own.pop()  # a single unit is kept, and m alone may be metres
        times, unit = times / _seconds("1", unit), "" if unit == "m" else unit
    return ordered, held("t", times, dims=("t",), unit=unit)


def _numbered(paths: list[Path], form: re.Pattern[str]) -> dict[str, dict[float, list[Path]]]:
    """By the pattern of their names, and then by the last date, duration or number in them."""
    series: dict[str, dict[float, list[Path]]] = defaultdict(lambda: defaultdict(list))
    for path in paths:
        for match in list(form.finditer(path.stem))[-1:]:
            pattern = f"{path.name[: match.start()]}#{path.name[match.end() :]}"
            pattern = pattern if form is NUMBER else re.sub(r"\d{3,}", "#", pattern)  # a counter
            with suppress(ValueError):  # no date after all
                series[pattern][_value(match[0], form)].append(path)
    return series


def _value(text: str, form: re.Pattern[str]) -> float:
    if form is _MOMENT:
        digits = re.sub(r"\D", "", text).ljust(14, "0")
        return datetime.fromisoformat(f"{digits[:8]}T{digits[8:]}").replace(tzinfo=UTC).timestamp()
    return float(text) if form is NUMBER else sum(_seconds(*own) for own in re.findall(_PART, text))


def _seconds(number: str, unit: str) -> float:
    return float(number) * IN_SI["min" if unit == "m" else unit]
