"""Recovers the even grid behind coordinates that were rounded, or of which some were dropped."""

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.problem import Array
from identbench.reading.hints import Hints

# How far a point may lie from the even grid, in steps.
_JITTER = 0.01  # for whatever reason
_ROUNDING = 0.35  # if its few digits explain it; a skipped point shifts its neighbours by more
_SLIGHT_ROUNDING = 0.1  # on an axis that is short or has gaps, where chance could explain more
_SHORT = 10  # points


def ordered_axis(
    axis: str, length: int, stored: NDArray | None, hints: Hints, notes: list[str]
) -> tuple[Array, NDArray | None]:
    """The ascending axis, and the order that the data must be put in, if another."""
    option = hints.option("d" + axis)
    if axis in hints.spans:
        stored = np.linspace(*hints.spans[axis], length)
    elif axis in hints.steps or stored is None:
        return _spaced(float(hints.steps[axis]), length, stored)
    if not np.isfinite(stored).all() or stored.imag.any():
        raise InputError(
            f"the coordinate {axis} has NaN, infinite or complex values; correct them, or give "
            f"the spacing with {option}"
        )
    stored = stored.real if stored.ndim else float(stored.real) * np.arange(length)
    if (order := _sorting(stored)) is not None:
        stored = stored[order]
        notes.append(f"{axis} was not ascending, so the data were sorted by it")
    gaps = np.diff(stored.astype(float))
    if not gaps.all():
        raise InputError(
            f"the grid has zero spacing: {axis} = {stored[np.argmin(gaps)]:.10g} occurs more than "
            f"once; remove the duplicates or, if they come of rounding, give the spacing with "
            + option
        )
    if (even := on_even_grid(stored)) is None:
        notes.append(
            f"{axis} is uneven, with steps from {gaps.min():.6g} to {gaps.max():.6g} [{option}]"
        )
        return stored.astype(float), order
    points, index = even
    step = (points[-1] - points[0]) / index[-1]
    if (shift := abs(points - stored).max() / step) > 1e-4:
        notes.append(
            f"{axis} is taken as rounded, by up to {shift:.2g} steps, from an even grid of "
            f"spacing {step:.6g} [{option}]"
        )
    if dropped := index[-1] + 1 - length:
        notes.append(f"{axis} lacks {dropped} point(s) of an even grid of spacing {step:.6g}")
    return points, order


def _spaced(step: float, length: int, stored: NDArray | None) -> tuple[Array, NDArray | None]:
    """With the user's spacing. Points that the stored coordinate skips stay skipped."""
    if stored is None or not stored.ndim or not np.isfinite(stored).all():
        return step * np.arange(length, dtype=np.float64), None
    ascending = np.sort(stored.real)
    even = on_even_grid(ascending) if np.diff(ascending).all() else None
    index = np.arange(length) if even is None else even[1]
    return float(ascending[0]) + step * index, _sorting(stored.real)


def _sorting(values: NDArray) -> NDArray | None:
    if (values[1:] >= values[:-1]).all():
        return None
    if (values[1:] <= values[:-1]).all():
        return np.arange(len(values))[::-1]
    return np.argsort(values, kind="stable")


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
