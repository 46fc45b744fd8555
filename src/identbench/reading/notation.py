"""How people write units, dates and times of day."""

import re
from collections.abc import Sequence
from math import log
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SPELLINGS = {
    "x": {"nm": 1e-9, "µm μm um micron microns": 1e-6, "mm": 1e-3, "cm": 0.01, "dm": 0.1}
    | {"m meter meters metre metres": 1, "km": 1e3, "in inch inches": 0.0254, "ft feet": 0.3048},
    "t": {"ns": 1e-9, "µs μs us": 1e-6, "ms msec": 1e-3, "s sec secs second seconds": 1}
    | {"min mins minute minutes": 60, "h hr hrs hour hours": 3600, "d day days": 86400},
}
_AXIS = {u: axis for axis, own in _SPELLINGS.items() for words in own for u in words.split()}
IN_SI = {u: own[words] for own in _SPELLINGS.values() for words in own for u in words.split()}
UNIT = "|".join(sorted(IN_SI, key=len, reverse=True))

# The start of each month's name in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|jän|ene|gen feb|fév|fev mar|mär|mrz|mrt|maa apr|avr|abr may|mai|mag|mei jun|juin|giu "
    "jul|juil|lug aug|aoû|aou|ago sep|set oct|okt|ott|out nov dec|dez|déc|dic"
)
MONTHS = [re.compile(rf"(?i)(?<![^\W\d])(?:{own})[^\W\d]{{0,7}}") for own in _MONTHS.split()]
_MONTH, _DAY = rf"(?:{_MONTHS.replace(' ', '|')})[^\W\d]{{0,7}}", r"\d\d?(?:st|nd|rd|th)?"
STAMP = re.compile(
    rf"""(?ix) '? (?: (?P<days>\d+)\ days? | (?:[^\W\d]{{2,10}}\.?,?\ )?? (?P<date>
          \d{{1,4}} [-/.年]\ ? \d\d? [-/.月]\ ? \d{{1,4}} [.日]?
        | (?:{_DAY}|\d{{4}}) [-/.\ ]* {_MONTH} [-/.,\ ]* \d{{1,4}}
        | {_MONTH} [-/.\ ]+ (?:{_DAY} [-/,\ ]+ \d\d(?:\d\d)? | \d{{4}})
        | (?:19|20)\d\d - [01]\d ) )?
    (?: (?:^|(?<=')|[T_,\ ]+) (?P<first>\d+) (?::|(?(date)[.h]|:)) (?P<second>[0-5]\d)
        (?: (?(date)[:.]|:) (?P<third>[0-5]\d) )? (?: [.,:] (?P<fraction>\d+) )?
        \s? (?: (?P<half>[ap]) \.?\ ?m\.? )? \ ? (?P<zone>Z|UTC|Uhr|[A-Z]{{2,3}}T)?
        (?: (?P<offset>[-+]\d\d?) :? (?P<minutes>\d\d)? )? )?"""
)


def axis_of(unit: str) -> str:
    """The letter t for a unit of time, x for one of length, and none for any other."""
    return _AXIS.get(unit.lower(), "")


def in_one_unit(values: Sequence[Any], units: Sequence[str]) -> tuple[NDArray, str] | None:
    """In that of the units which is nearest to SI. None if they do not measure the same."""
    used = list(dict.fromkeys(u for value, u in zip(values, units, strict=True) if u or value))
    if len(used) < 2:  # zero needs no unit
        return np.array(values), "".join(used)
    if {axis_of(unit) for unit in used} not in ({"t"}, {"x"}):
        return None
    common = min(used, key=lambda unit: abs(log(IN_SI[unit.lower()])))
    factors = [IN_SI.get(unit.lower(), 1) / IN_SI[common.lower()] for unit in units]
    return np.multiply(values, factors), common


def is_stamp(cell: object) -> bool:
    match = isinstance(cell, str) and len(cell) < 80 and STAMP.fullmatch(cell)
    return bool(match and (match["date"] or match["first"] or match["days"]))
