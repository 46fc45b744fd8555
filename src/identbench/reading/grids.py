"""Recovers an even axis from coordinates that may have been rounded."""

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.problem import Array
from identbench.reading.hints import Hints

# How far a point may lie from the even grid, in steps.
_JITTER = 0.01  # for whatever reason
_ROUNDING = 0.35  # if its few digits explain it; a skipped point shifts its neighbours by more


def even_axis(axis: str, values: NDArray, hints: Hints) -> Array:
    """The even grid behind ascending coordinates."""
    points = values.astype(float)
    gaps, index = np.diff(points), np.arange(len(points))
    stated = f"if it is even in truth, give its spacing with {hints.option('d' + axis)}"
    if not gaps.all():
        raise InputError(
            f"the grid has zero spacing: {axis} = {points[np.argmin(gaps)]:.10g} occurs more than "
            f"once; remove the duplicates, or save {axis} with more digits; {stated}"
        )
    if np.ptp(gaps) <= 1e-9 * gaps.mean():
        return points
    quantum = _last_digit(values)
    step, offset = np.polyfit(index, points - points[0], 1, w=quantum.max() / quantum)
    even = points[0] + offset + step * index
    slack = np.clip(0.75 * quantum, _JITTER * step, _ROUNDING * step)
    if (abs(points - even) <= slack).all():
        return even
    usual = np.median(gaps)
    worst = np.argmax(abs(gaps - usual))
    skips = gaps[worst] > 1.5 * usual and np.mean(abs(gaps - usual) < 0.1 * usual) > 0.8
    raise InputError(
        f"the grid is uneven: {axis} steps by {gaps[worst]:.6g} from {points[worst]:.10g} to "
        f"{points[worst + 1]:.10g}, but by {usual:.6g} in the median"
        + ", so a grid point seems to be missing" * bool(skips)
        + f"; interpolate the data onto an even grid, or, {stated}"
    )


def _last_digit(values: NDArray) -> Array:
    """The worth of each value's last digit, if printed to fixed or to significant digits."""
    points = values.astype(float)
    precision = max(float(np.finfo(values.dtype).eps) if values.dtype.kind == "f" else 0, 1e-15)
    size = np.maximum(abs(points), np.diff(points).mean())
    decades = 10 ** np.floor(np.log10(size))
    quantum = precision * size
    for leading in (decades, np.full_like(decades, decades.max())):
        for digits in range(15):
            unit = leading / 10**digits
            if (abs(points - unit * np.round(points / unit)) <= precision * size).all():
                quantum = np.maximum(quantum, unit)
                break
    return quantum
