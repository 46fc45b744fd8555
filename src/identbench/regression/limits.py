"""What a baseline turns away: bad parameters, and problems too short or too large for it."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from identbench.errors import InputError, Unsupported
from identbench.problem import Problem
from identbench.terms import AXES

MEMORY = 2e9  # bytes
LARGEST_NORM = 1e150  # of a column, whose square must be finite


def require_number(name: str, value: Any, low: float, high: float, *, whole: bool = False) -> None:
    kind, noun = (Integral, "whole number") if whole else (Real, "number")
    if not (isinstance(value, kind) and low <= float(value) <= high):
        raise InputError(f"{name} must be a {noun} from {low:g} to {high:g}, not {value!r}")


def require_points(problem: Problem, least: Sequence[int]) -> None:
    """`least` has one entry per axis, time first."""
    for name, points, needed in zip(AXES, problem.shape, least, strict=False):
        if points < needed:
            raise Unsupported(f"needs at least {needed} points along {name}, and has {points}")


def require_no_overflow(norms: ArrayLike) -> None:
    if not np.less(norms, LARGEST_NORM).all():
        raise Unsupported("the dictionary's terms overflow; give the data in other units")


def require_memory(problem: Problem, rows: int, *, copies: int, terms: int | None = None) -> None:
    """For a method that holds this many matrices at once, by default with a column per term."""
    terms = terms or problem.dictionary.size
    needed = 8 * rows * terms * copies + 4 * sum(u.nbytes for u in problem.fields.values())
    if needed > MEMORY:
        raise Unsupported(
            f"would need about {needed / 1e9:.1f} GB for {terms:,} terms on this grid, and the "
            f"limit is {MEMORY / 1e9:g} GB; use a smaller dictionary or fewer points"
        )
