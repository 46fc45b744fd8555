"""Dates and times of day in a table's columns, as one coordinate. pandas knows the calendar."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.axes import counted_on, is_monotonic
from identbench.reading.hints import Hints
from identbench.reading.names import axis_named
from identbench.reading.notation import MONTHS, STAMP, is_stamp
from identbench.reading.notes import note
from identbench.reading.variables import WORDS, Variable

_HOUR, _DAY = 3600, 86400
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_PACKED = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(?:([0-2]\d)([0-5]\d)([0-5]\d)?)?")
_PARTS = {"-": ("year", "month", "day"), ":": ("hour", "minute", "second")}


def with_clocks(columns: list[Variable], hints: Hints) -> list[Variable]:
    """Columns of dates and times become numbers. A date and a time in two columns become one."""
    columns = [_unpacked(column) for column in _parts_joined(columns, hints)]
    firsts = {c: next((v for v in c.stored if v == v), None) for c in columns if c.role == WORDS}
    stamps = {c: STAMP.fullmatch(str(cell)) for c, cell in firsts.items() if is_stamp(cell)}
    dates = [column for column, match in stamps.items() if match and match["date"]]
    clocks = [column for column in stamps if column not in dates]
    sources = {column: [column] for column in stamps}
    if dates and clocks and not _split(dates[0])["first"].astype(float).any():
        pair = [clocks[0], dates[0]]
        kept, other = pair[::-1] if hints.coordinates.get("t") == dates[0].name else pair
        sources[kept], columns = pair, [column for column in columns if column is not other]
    is_long = any(axis_named(column.name) == "x" for column in columns[1:])
    timed = any(axis_named(column.name) == "t" and column.name != "T" for column in columns)

    def clock(column: Variable) -> Variable:
        role = "" if timed and axis_named(column.name) != "t" else "t"  # or the time of saving
        load = partial(_times, sources[column], is_long, hints)
        return replace(column, load=load, unit="s", role=role)

    return [clock(column) if column in sources else column for column in columns]


def _worded(column: Variable, cells: Sequence[str]) -> Variable:
    return replace(column, load=lambda: np.array(cells, object), role=WORDS)


def _parts_joined(columns: list[Variable], hints: Hints) -> list[Variable]:
    """Columns for the year, month and day as one, and beside a date those from the hour on."""
    for mark, names in _PARTS.items():
        by_name = {column.name.lower(): column for column in columns if column.role != WORDS}
        if (stated := hints.coordinates.get("t", "").lower()) in names[1:]:
            by_name.pop(stated, None)
        parts = [by_name[name] for name in takewhile(by_name.__contains__, names)]
        dated = parts and any(c.role == WORDS and is_stamp(c.stored[0]) for c in columns)
        is_whole = len(parts) == 3 or (dated and mark == ":")
        if is_whole and not any((part.values % 1).any() for part in parts):
            rows = np.zeros((parts[0].size, 3))
            rows[:, : len(parts)] = np.transpose([part.values for part in parts])
            joined = _worded(parts[0], [mark.join(f"{n:02.0f}" for n in row) for row in rows])
            columns = [joined if c is parts[0] else c for c in columns if c not in parts[1:]]
    return columns


def _unpacked(column: Variable) -> Variable:
    """Times without separators: 202403250958, or 95800 if only that makes their steps even."""
    if column.role or column.unit or not re.match(r"(?i)time|dat[eu]", column.name):
        return column
    if column.size < 3 or np.iscomplexobj(values := column.values):
        return column
    if re.match(r"(?i)dat", column.name) and 2e4 < values.min() < values.max() < 6e4:
        return replace(column, unit="days")  # as spreadsheets count dates
    if (values % 1).any():
        return column
    if _PACKED.fullmatch(f"{values[0]:.0f}"):
        found = [match.groups("00") for n in values if (match := _PACKED.fullmatch(f"{n:.0f}"))]
        if len(found) == len(values):
            return _worded(column, ["{}-{}-{} {}:{}:{}".format(*parts) for parts in found])
    digits = values.astype(int) * (100 if values.max() <= 2400 else 1)
    parts = np.array([digits // 10**4, digits // 100 % 100, digits % 100]).T
    is_clock = (parts >= 0).all() and (parts < [25, 60, 60]).all()
    if is_clock and np.ptp(np.diff(values)) and not np.ptp(np.diff(parts @ [_HOUR, 60, 1]) % _DAY):
        return _worded(column, ["{}:{:02}:{:02}".format(*own) for own in parts])
    return column


def _split(column: Variable) -> Any:
    """A data frame with the named parts of `STAMP`."""
    import pandas as pd

    codes, cells = pd.factorize(column.stored)
    for index in (index for index, cell in enumerate(cells) if not is_stamp(cell)):
        raise InputError(
            f"{str(cells[index])[:40]!r} in {column.place(np.argmax(codes == index))} is not a "
            "date or time; correct it, or write all as 2024-01-31 12:00:00"
        )
    parts = [match.groupdict() for match in map(STAMP.fullmatch, cells) if match]
    return pd.DataFrame(parts, dtype=object).reindex(codes).reset_index(drop=True)


def _times(columns: list[Variable], is_long: bool, hints: Hints) -> NDArray:
    """Dates, or seconds if there are none. The first column has the clock, the last the date."""
    parts, name = _split(columns[0]), columns[0].name
    missing = parts.isna().all(axis=1).to_numpy()
    if len(columns) > 1:  # a date may stand only in the first row of its day
        parts["date"] = _split(columns[1])["date"].ffill()
    if parts["zone"].nunique() > 1 and parts["offset"].isna().all():
        raise InputError(f"{name} changes its time zone; write offsets such as +02:00 in its place")
    parts["fraction"] = [f"0.{own}" if isinstance(own, str) else None for own in parts["fraction"]]
    keys = ["days", "first", "second", "third", "fraction", "offset", "minutes"]
    days, first, second, third, fraction, *zone = np.nan_to_num(parts[keys].to_numpy(float).T)
    hours = np.where(parts["half"].notna(), first % 12 + 12 * parts["half"].isin(["p", "P"]), first)
    hours = hours + 24 * days - zone[0] - np.copysign(zone[1], zone[0]) / 60
    seconds = np.where(missing, np.nan, _HOUR * hours + 60 * second + third + fraction)
    if parts["date"].notna().any():
        return _dated(parts["date"], seconds, name, hints)
    short = parts[["third", "half", "days"]].isna().all(axis=1).to_numpy() & ~missing
    if short.any() and _is_in_minutes(columns[0], seconds, short, hints):
        seconds = np.where(short, 60 * first + second + fraction, seconds)
    return _past_midnight(seconds, name, is_long)


def _is_in_minutes(column: Variable, seconds: NDArray, short: NDArray, hints: Hints) -> bool:
    """Whether 12:30 is minutes and seconds. `seconds` takes it for hours and minutes."""
    own, heading = seconds[short], (column.heading or "").lower()
    if hints.clock in ("hm", "ms"):
        return hints.clock == "ms"
    if not short[~np.isnan(seconds)].all():  # 59:58 comes before 1:00:02
        return not is_monotonic(seconds)
    if stated := re.search(r"\b(?:(hh?:mm?|h|hours?)|mm?:ss?|min|minutes)\b", heading):
        return not stated[1]
    minutes = bool(own.max() > _DAY or (own % 1).any())
    if not minutes and own[0] < _HOUR and own.max() + np.diff(own).max(initial=0) < _DAY:
        raise InputError(
            f"a time such as {column.stored[-1]} in {column.name} is ambiguous; state "
            f"{hints.option('clock', 'ms')} for minutes and seconds, or "
            f"{hints.option('clock', 'hm')} for hours and minutes"
        )
    meaning, other = ("minutes and seconds", "hm") if minutes else ("hours and minutes", "ms")
    note(f"{column.name} is taken as {meaning} [{hints.option('clock', other)}]")
    return minutes


def _past_midnight(seconds: NDArray, name: str, is_long: bool) -> NDArray:
    """A clock starts again after 24 hours, after 12 if it omits AM and PM, or after one."""
    if is_monotonic(seconds) or np.nanmax(seconds) > _DAY:
        return seconds
    # A long table that lists one sensor after another goes back in time for each.
    by_sensor = is_long and np.diff(seconds).all() and len(np.unique(seconds)) < len(seconds)
    best = counted_on(seconds, _DAY)
    for period in () if by_sensor else (_HOUR, _DAY / 2, _DAY):
        steps = abs(np.diff(counted := np.unwrap(seconds, period=period)))
        again = abs(np.diff(counted - seconds)) > 1
        fits = np.ptp(seconds) <= period and is_monotonic(counted)
        if fits and (period == _DAY or steps[again].max() <= 2 * steps[~again].max(initial=0)):
            best = counted
            break
    if not np.array_equal(best, seconds, equal_nan=True):
        note(f"the clock in {name} starts again, as at midnight, and is counted on")
    return best


def _dated(dates: Any, seconds: NDArray, name: str, hints: Hints) -> NDArray:
    import pandas as pd

    codes, texts = dates.factorize()
    numbers, readings = list(map(_numbers, texts)), {}
    year = "%Y" if re.search(r"\d{4}", numbers[0]) else "%y"
    ticks = np.round(1e9 * seconds)  # nanoseconds would not reach back before 1678
    clock = ticks.astype("m8[ns]").astype("m8[ns]" if (ticks % 1000 > 0).any() else "m8[us]")
    for order in [hints.clock] if hints.clock in _ORDERS else _ORDERS:
        pattern = " ".join(year if letter == "y" else f"%{letter}" for letter in order or "")
        days = pd.to_datetime(numbers, format=pattern, errors="coerce").to_numpy("M8[us]")
        if not np.isnat(days).any() and not (order == "mdy" and re.search(r"[^\W\d]{3}", texts[0])):
            readings[str(order)] = np.append(days, np.datetime64("NaT"))[codes] + clock
    if not readings:
        raise InputError(
            f"the dates in {name}, from {texts[0]} to {texts[-1]}, fit no one order of day, month "
            f"and year; correct them, or state another {hints.option('clock')}"
        )
    order, *others = orders = _likely(readings, codes)
    if others:
        choices = " or ".join(f"{hints.option('clock', o)} for {_ORDERS[o]}" for o in orders)
        raise InputError(f"dates such as {texts[-1]} in {name} are ambiguous; state {choices}")
    start, option = pd.Timestamp(np.nanmin(readings[order])), hints.option("clock")
    note(f"{name} has dates with the {_ORDERS[order]}, and counts from {start} [{option}]")
    return readings[order]


def _numbers(date: str) -> str:
    """Three of them. A month's name stands between the others, and a missing day is the first."""
    numbers = re.findall(r"\d+", date)
    for month in (i for i, name in enumerate(MONTHS, 1) if name.search(date)):
        return f"{numbers[0] if numbers[1:] else 1} {month} {numbers[-1]}"
    return " ".join([*numbers, "1"][:3])


def _likely(readings: dict[str, NDArray], dates: NDArray) -> list[str]:
    """The orders of a date that its sequence leaves possible, or one if it makes no difference."""
    second: Any = np.timedelta64(1, "s")
    steps = {order: abs(np.diff(own) / second) for order, own in readings.items()}
    orders, new_day = list(steps), np.diff(dates) != 0
    in_sequence = [order for order in orders if is_monotonic(readings[order])]
    yearly = "ymd" in steps and steps["ymd"][new_day].min(initial=np.inf) > 300 * _DAY
    usual = [order for order in orders if order != "ymd" or not yearly]
    # Samples go on through midnight as they do through the day.
    by_day = {order: steps[order][~new_day].max(initial=0) for order in orders}
    unbroken = [order for order in orders if (steps[order] <= 2 * by_day[order]).all()]
    for likely in (in_sequence, usual, unbroken):
        orders = [order for order in orders if order in likely] or orders
    alike = all(np.array_equal(steps[own], steps[orders[0]], equal_nan=True) for own in orders)
    return orders[:1] if alike else orders
