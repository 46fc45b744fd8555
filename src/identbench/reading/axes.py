"""An axis as the user states it, or as stored but without its rounding."""

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.problem import Array
from identbench.reading.hints import Hints
from identbench.reading.notes import note

# How far a point may lie from the even grid, in steps.
_JITTER = 0.01  # for whatever reason
_ROUNDING = 0.35  # if its few digits explain it; a skipped point shifts its neighbours by more
_SLIGHT_ROUNDING = 0.1  # on an axis that is short or has gaps, where chance could explain more
_SHORT = 10  # points


def stated_axis(axis: str, length: int, stored: NDArray | None, hints: Hints) -> NDArray:
    """The value at each point, in the order of the file."""
    if axis in hints.spans:
        return np.linspace(*hints.spans[axis], length)
    if axis in hints.points:
        if (count := len(hints.points[axis])) != length:
            raise InputError(f"{count} values are given for {axis}, but it has {length} points")
        return np.array(hints.points[axis])
    if axis in hints.steps or stored is None:
        return _spaced(float(hints.steps[axis]), length, stored)
    if not np.isfinite(stored).all() or stored.imag.any():
        raise InputError(
            f"the coordinate {axis} has NaN, infinite or complex values; correct them, or give "
            f"the spacing with {hints.option('d' + axis)}"
        )
    return stored.real if stored.ndim else float(stored.real) * np.arange(length)


def _spaced(step: float, length: int, stored: NDArray | None) -> Array:
    """With the user's spacing. Points that the stored coordinate skips stay skipped."""
    index = np.arange(length, dtype=float)
    if stored is None or not stored.ndim or not np.isfinite(stored).all():
        return step * index
    levels, ranks = np.unique(stored.real, return_inverse=True)
    if len(levels) == length:
        index = ranks if (even := on_even_grid(levels)) is None else even[1][ranks]
    elif stored[-1] < stored[0]:  # values that repeat tell only the direction
        index = index[::-1]
    return float(levels[0]) + step * index


def unrounded(axis: str, ascending: NDArray, hints: Hints) -> Array:
    """The even grid behind coordinates that were rounded, or of which some were dropped."""
    option, gaps = hints.option("d" + axis), np.diff(ascending.astype(float))
    if not gaps.all():
        raise InputError(
            f"the grid has zero spacing: {axis} = {ascending[np.argmin(gaps)]:.10g} occurs more "
            f"than once; remove the duplicates or, if they come of rounding or of a clock that was "
            f"put back, give the spacing with {option}"
        )
    if (even := on_even_grid(ascending)) is None:
        note(f"{axis} is uneven, with steps from {gaps.min():.6g} to {gaps.max():.6g} [{option}]")
        return ascending.astype(float)
    points, index = even
    step = (points[-1] - points[0]) / index[-1]
    grid = f"an even grid of spacing {step:.6g}"
    if (shift := abs(points - ascending).max() / step) > 1e-4:
        note(f"{axis} is taken as rounded, by up to {shift:.2g} steps, from {grid} [{option}]")
    if dropped := index[-1] + 1 - len(points):
        note(f"{axis} lacks {dropped} point(s) of {grid}")
    return points


def is_monotonic(values: NDArray) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def counted_on(values: NDArray, period: float) -> NDArray:
    """Points on a circle, such as longitudes, which start after the widest gap between them."""
    levels = np.unique(values[np.isfinite(values)].real).astype(float)
    if len(levels) < 3 or not period / 2 < levels[-1] - levels[0] <= period:
        return values
    gaps, outside = np.diff(levels), period - (levels[-1] - levels[0])
    if gaps.max() < 2.5 * max(outside, np.median(gaps)):
        return values
    return np.where(values <= levels[gaps.argmax()], values + period, values)


def on_even_grid(values: NDArray) -> tuple[Array, NDArray] | None:
    """Distinct, ascending coordinates without their rounding, and their places on the grid."""
    points = values.astype(float)
    gaps, whole = np.diff(points), np.arange(len(points))
    if np.ptp(gaps) <= 1e-9 * gaps.mean():
        return points, whole
    attempts = [(whole, _ROUNDING if len(points) >= _SHORT else _SLIGHT_ROUNDING)]
    single = gaps < 1.5 * gaps.min()
    if single.mean() > 0.25:
        skips = np.round(gaps / gaps[single].mean())
        attempts.append((np.r_[0, np.cumsum(skips)].astype(int), _SLIGHT_ROUNDING))
    quantum = _last_digit(values)
    for index, rounding in attempts:
        step, offset = np.polyfit(index, points - points[0], 1, w=quantum.max() / quantum)
        even = points[0] + offset + step * index
        if (abs(points - even) <= np.clip(0.75 * quantum, _JITTER * step, rounding * step)).all():
            at_zero = even[points == 0].sum()  # the fit leaves an origin slightly off
            return even - (at_zero if abs(at_zero) < 1e-4 * step else 0.0), index
    return None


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
