"""Which columns of a wide table are its sensors, and where their headings say that they are."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import pairwise

import numpy as np

from identbench.errors import InputError
from identbench.reading.hints import Hints
from identbench.reading.inference.clocks import with_clocks
from identbench.reading.limits import MIN_POINTS
from identbench.reading.names import axis_named, is_auxiliary
from identbench.reading.notation import UNIT, axis_of, in_one_unit, is_stamp
from identbench.reading.notes import note
from identbench.reading.variables import WORDS, Variable, held, listed

Columns = Sequence[Variable]

_NUMBER = re.compile(  # with its unit, which may stand in brackets
    r"(?i)([-+−]?(?:\d+(?:[.,]\d*)?|(?<!\w)[.,]\d+)(?:e[-+]?\d+)?)"
    rf"(?:[ _]?([(\[])?({UNIT})(?![^\W_]|/))?"
)
_HOUSEKEEPING = re.compile(
    "v?bat.*|.*volt.*|vcc|supply|current|heater|power|.*humid.*|rh|.*feuchte|pressure|rec(ord)?|scan"
    "|sample|count(er)?|frame|step|seq.*|number|status|alarm|amb(ient)?|air|room|ref(erence)?|panel"
    "|ptemp|cjc|internal|logger|mean|average|qc|setpoint|rssi|lat.*|lon.*|year|doy"
)
_COUNTING = re.compile(
    r"(?i)\b(ch|chan|channel|kanal|ai|port|sensor|probe|tc|no|nr|id|s/?n)\W*$|#$"
)
COUNTED = "counted"  # the role of numbers such as those of T1, T2, T3, which are no positions
_APART = 4  # times the usual difference between neighbours


def largest_family(columns: Columns) -> list[Variable]:
    """Of columns whose headings differ only in their numbers."""
    return next(iter(_families(columns)), [])


def _families(columns: Columns) -> list[list[Variable]]:
    """The largest first."""
    groups = defaultdict(list)
    for column in columns:
        heading = "0" if is_stamp(column.heading) else (column.heading or "")[:200]
        pattern, count = _NUMBER.subn("#", heading)
        if count:
            groups[re.sub(r"[\s_()\[\]]", "", pattern).casefold()].append(column)
    return sorted(groups.values(), key=len, reverse=True)


def stated_columns(columns: Columns, texts: Sequence[str]) -> list[Variable]:
    """By name, pattern, number from 1, or a range FIRST:LAST of names, positions or numbers."""
    positions = [_number(column.heading or "") for column in columns] if texts else []
    labels = [((column.heading or "").casefold(), column.name.casefold()) for column in columns]

    def places(text: str, split: bool = True) -> list[int]:
        text = text.strip().casefold()
        for fits in (str.__eq__, fnmatchcase):
            if found := [i for i, own in enumerate(labels) if any(fits(s, text) for s in own)]:
                return found
        if "," in text:
            parts = list(map(places, text.split(",")))
            return [index for part in parts for index in part] if all(parts) else []
        for mark in re.finditer(r":|\.\.|(?<=.)-|$", text) if split else ():
            ends = text[: mark.start()], text[mark.end() :] or text
            low, high = sorted(map(_number, ends))
            if found := [i for i, position in enumerate(positions) if low <= position <= high]:
                return found
            if mark[0] and (first := places(ends[0], False)) and (last := places(ends[1], False)):
                step = 1 if first[0] <= last[-1] else -1
                return list(range(first[0], last[-1] + step, step))
        return [int(text) - 1] if text.isdecimal() and 0 < int(text) <= len(columns) else []

    for text in (text for text in texts if not places(text)):
        raise InputError(f"no columns match {text!r}; choose from {listed(_names(columns), 20)}")
    return [columns[index] for index in dict.fromkeys(i for text in texts for i in places(text))]


def as_stated(chosen: Columns, columns: Columns) -> str:
    """What `stated_columns` takes for these."""
    ends = chosen[0], chosen[-1]
    for text in (":".join(_names(ends)), ":".join(str(columns.index(end) + 1) for end in ends)):
        with suppress(InputError):
            if stated_columns(columns, [text]) == list(chosen):
                return text
    return ",".join(_names(chosen))


def _number(text: str) -> float:
    match = _NUMBER.fullmatch(text.strip())
    return float(match[1].replace(",", ".").replace("−", "-")) if match and not match[3] else np.nan


def _names(columns: Columns) -> list[str]:
    """Their whole headings, if their names alone do not tell them apart."""
    distinct = len({column.name for column in columns}) == len(columns)
    return [column.name if distinct else column.heading or column.name for column in columns]


def is_housekeeping(column: Variable, usual: Sequence[str] = ()) -> bool:
    """Whether it counts rows, or a word of its name (not a usual one) is of another channel."""
    own = (word for word in _words(column) if word not in usual)
    is_placed = re.match(r"[-\d]|.*=", column.heading or "")
    is_counter = not is_placed and column.varies and (np.diff(column.values) == 1).all()
    return is_counter or any(map(_HOUSEKEEPING.fullmatch, own)) or is_auxiliary(column.name, [])


def _words(column: Variable) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name).lower())


def sensors_among(candidates: Columns, columns: Columns, hints: Hints) -> list[Variable]:
    """By their names, units and values. `columns` is the whole table."""
    counts = Counter(word for column in candidates for word in set(_words(column)))
    usual = [word for word, count in counts.items() if 2 * count > len(candidates)]
    plausible = [c for c in candidates if not is_housekeeping(c, usual)] or list(candidates)
    sensors, *rivals = [own for own in _families(plausible) if len(own) >= MIN_POINTS] or [[]]
    unit, members = Counter(c.unit for c in sensors or plausible).most_common(1)[0][0], set(sensors)
    others = [c for c in plausible if c not in members and (c.unit in (unit, "") or not unit)]
    sensors, others = (sensors, others) if sensors else (others or plausible, [])
    unclear = [column for family in rivals for column in family]
    if not unclear and not ((across := positions(sensors, hints)) and across.role != COUNTED):
        differences, alike = _compared(sensors)
        usual_one = max([np.nanmedian(differences), *differences[alike]])
        for column in (column for column in others if column.varies):
            beside, overlap = _compared([sensors[0], column, sensors[-1]])
            unclear += [column] if overlap.any() or beside.min() <= 2 * usual_one else []
        cuts = [0, *np.flatnonzero(differences > _APART * usual_one) + 1, len(sensors)]
        start, end = max(pairwise(cuts), key=lambda pair: pair[1] - pair[0])
        sensors, unclear = sensors[start:end], sensors[:start] + sensors[end:] + unclear
    if unclear:
        raise InputError(
            f"cannot tell whether {listed(_names(unclear))} belong(s) with the sensors "
            f"{listed(_names(sensors), 3)}; name the sensors, as in "
            + hints.option("columns", as_stated(sensors, columns))
        )
    return sensors


def _compared(columns: Columns) -> tuple[np.ndarray, np.ndarray]:
    """How much neighbours differ, and whether they share a range and, at the ends, correlate."""
    values = np.array([column.values.real for column in columns], float)
    low, high = np.nanquantile(values, [0.02, 0.98], axis=1)
    scores = (values - np.nanmean(values, 1, keepdims=True)) / np.nanstd(values, 1, keepdims=True)
    alike = (low[1:] <= high[:-1]) & (low[:-1] <= high[1:])
    for end in (0, -1) if alike.size else ():
        alike[end] &= not np.nanmean(scores[1:][end] * scores[:-1][end]) < 0.5
    return np.sqrt(np.nanmean(np.diff(values, axis=0) ** 2, axis=1)), alike


def positions(sensors: Columns, hints: Hints) -> Variable | None:
    """The numbers or dates in their headings. The role is their axis, if known, or COUNTED."""
    headings = np.array([(column.heading or "")[:200] for column in sensors], object)
    if all(map(is_stamp, headings)):
        return with_clocks([Variable("t", headings.shape, lambda: headings, role=WORDS)], hints)[0]
    found = zip(*map(_NUMBER.finditer, headings), strict=False)
    varying = [own for own in found if len({match[1] for match in own}) > 1]
    if len(varying) > 1:  # "T3 (10 cm)", but neither "5-10 cm" nor "0_5m"
        varying = [own for own in varying if own[-1][3] and own[-1][1][0] != "-"]
        varying = [own for own in varying if not re.search(r"\d[_p]$", _before(own[-1]))]
    varying = [own for own in varying if not re.search(r"(\dp|(?<!\d)0_)$", _before(own[0]))]
    if len(varying) != 1 or len(largest_family(sensors)) < len(sensors):
        return None
    prefix, units = _before(varying[0][0]), [match[3] or "" for match in varying[0]]
    values = np.array([_number(match[1]) for match in varying[0]])
    if prefix[-1:].isalpha() and all(match[1][0] == "-" for match in varying[0]):  # a hyphen
        values = -values
    axis = "" if re.match(r"T(?!ime)", prefix) else axis_named(prefix)  # T is a temperature
    attached = any(match[3] and not match[2] for match in varying[0])
    labelled = (prefix or values.min() > 100) and "=" not in prefix
    if labelled and not attached and len(set(units)) == 1:
        units = units if axis or not prefix else [""] * len(units)  # "Gauge 1 (mm)": the field's
        step, is_bare = np.median(np.diff(np.sort(values))), not np.isnan(_number(headings[0]))
        serial = _COUNTING.search(prefix.rstrip("_ ")) or values.min() > 9999
        if not (is_bare or (values % 1).any()) and (serial or step <= (1 if axis else 2)):
            dense = np.ptp(values) <= 1.5 * step * len(values) and step <= 2  # so gaps are sensors
            return held("number", values - values.min(), role=COUNTED) if dense else None
    if (converted := in_one_unit(list(values), units)) is None:
        return None
    if prefix and not converted[1]:
        note(f"the numbers in {listed(list(headings), 2)} are taken as coordinates [--x, --dx]")
    if len(set(filter(None, units))) > 1:
        note(f"the headings mix units, and are converted to {converted[1]}")
    return held("position", converted[0], unit=converted[1], role=axis_of(converted[1]) or axis)


def _before(match: re.Match[str]) -> str:
    return match.string[: match.start()]
