"""Numbers and lists as the report prints them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

MISSING = "–"


def in_percent(part: float) -> str:
    """A share as its number of percent: "0.5" for 0.005."""
    return f"{100 * part:g}"


def level(nsr: float) -> str:
    """A noise level, such as "10%" for 0.1."""
    return f"{in_percent(nsr)}%"


def rounded(value: float, digits: int = 2) -> str:
    """To so many significant digits; whole numbers keep theirs."""
    if pd.isna(value):
        return MISSING
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:.0f}"
    if 0 < abs(value) < 1e-4:
        return f"{value:.0e}"
    return f"{value:#.{digits}g}".rstrip(".") if value else "0"


def reach(nsr: float, *, patchy: bool = False) -> str:
    """The highest noise at which an entry is reliable, starred if a lower one falls short."""
    if pd.isna(nsr):
        return "never"
    if not nsr:
        return "clean"
    return f"to {level(nsr)}*" if patchy else f"to {level(nsr)}"


def rank(ranks: pd.Series, key: str) -> str:
    """With a sign of equality if it is shared."""
    if pd.isna(ranks[key]):
        return MISSING
    shared = sum(ranks == ranks[key]) > 1
    return f"{ranks[key]:.0f}=" if shared else f"{ranks[key]:.0f}"


def unjudged(count: int) -> str:
    return f" This run cannot judge {count} more." if count else ""


def percent(value: float) -> str:
    """In whole points. Only all and none are printed as 100 and 0."""
    if pd.isna(value):
        return MISSING
    if 0 < round(value, 9) < 100:
        value = np.clip(value, 1, 99)
    return f"{value:.0f}"


def estimate(rate: float, low: float, high: float) -> str:
    """A percentage and its interval, such as "61 [52, 70]"."""
    return MISSING if pd.isna(rate) else f"{percent(rate)} [{percent(low)}, {percent(high)}]"


def share(count: float, total: float) -> str:
    """Such as "30% of 40"."""
    return f"{percent(100 * count / total)}% of {total:,.0f}" if total else MISSING


def signed(points: float) -> str:
    whole = round(round(points, 9))  # round-off must not decide a half
    return f"{whole:+d}".replace("-", "−") if whole else "0"


def p_value(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def fraction(cell: Any) -> str:
    """A row of `recovery` as its counts."""
    counts = f"{cell.recovered}/{cell.trials}"
    return f"{counts} ({cell.failed} failed)" if cell.failed else counts


def with_interval(cell: Any) -> str:
    return f"{fraction(cell)} [{cell.low:.0f}, {cell.high:.0f}]"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Such as "1 trial" or "1,200 trials"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(words: Iterable[str]) -> str:
    """Such as "a, b and c". There must be at least one word."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
