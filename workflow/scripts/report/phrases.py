"""Numbers and lists as the report prints them."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from identbench.report.escaping import for_figure
from identbench.text import one_line

MISSING = "–"


def level(nsr: float) -> str:
    return f"{100 * nsr:g}%"


def rounded(value: float, digits: int = 2) -> str:
    """To so many significant digits; whole numbers keep theirs."""
    if pd.isna(value):
        return MISSING
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:.0f}"
    if 0 < abs(value) < 1e-4:
        return f"{value:.0e}"
    return f"{value:#.{digits}g}".rstrip(".") if value else "0"


def reach(nsr: float) -> str:
    """The highest noise at which an entry is reliable."""
    return "never" if pd.isna(nsr) else f"to {level(nsr)}" if nsr else "clean"


def rank(ranks: pd.Series, key: str) -> str:
    """With a sign of equality if it is shared."""
    if pd.isna(ranks[key]):
        return MISSING
    return f"{ranks[key]:.0f}" + "=" * (sum(ranks == ranks[key]) > 1)


def unjudged(count: int) -> str:
    return f" This run cannot judge {count} more." * bool(count)


def percent(value: float) -> str:
    """In whole points. Only all and none are printed as 100 and 0."""
    if pd.isna(value):
        return MISSING
    return f"{np.clip(value, 1, 99) if 0 < round(value, 9) < 100 else value:.0f}"


def signed(points: float) -> str:
    return f"{round(points):+d}".replace("-", "−") if round(points) else "0"


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def fraction(cell: Any) -> str:
    """A row of `recovery` as its counts."""
    return f"{cell.recovered}/{cell.trials}" + f" ({cell.failed} failed)" * bool(cell.failed)


def with_interval(cell: Any) -> str:
    return f"{fraction(cell)} [{cell.low:.0f}, {cell.high:.0f}]"


def wrapped(label: str) -> str:
    """For a figure, in lines that fit above a small panel."""
    return "\n".join(map(for_figure, textwrap.wrap(one_line(label, 40), 23)))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
