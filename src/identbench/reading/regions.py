"""The part of the data that the user wants, and how finely: --crop and --bin."""

from numbers import Real

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.problem import Array, Fields
from identbench.reading.hints import Hints
from identbench.reading.layout import Layout
from identbench.reading.limits import check_points, dimensions
from identbench.reading.notation import IN_SI
from identbench.reading.notes import concerning, note
from identbench.reading.variables import Variable


def within(axis: str, points: NDArray, stored: NDArray | None, layout: Layout) -> NDArray:
    """Which points the crop keeps, its ends included. A date includes all of its day."""
    kept, source = np.ones(len(points), bool), layout.coordinates[axis]
    low, high = float(points.min()), float(points.max())
    for sign, end in zip((-1, 1), layout.hints.crop.get(axis, ()), strict=False):
        if isinstance(end, Real):  # it may have been copied from a print of six digits
            kept &= sign * (points - float(end)) <= 0.01 * (high - low) / len(points)
        elif end is not None:
            kept &= (stored < _counted(end, sign > 0, source)) == (sign > 0)
    with concerning(f"{axis} runs from {low:.6g} to {high:.6g}, and the crop leaves too little"):
        check_points(axis, int(kept.sum()), "widen it")
    return kept


def _counted(date: object, at_its_end: bool, time: Variable | None) -> NDArray:
    """A date in the stored numbers of a coordinate."""
    if time is None or not (time.stored.dtype.kind == "M" or time.since):
        raise InputError(f"the crop ends at {date}, but the axis holds no dates; give numbers")
    try:
        start = np.datetime64(time.since) if time.since else np.nanmin(time.stored)
        moment = np.datetime64(str(date)) + int(at_its_end)
        return (moment.astype("M8[us]") - start) / np.timedelta64(1, "s") / IN_SI[time.unit]
    except (ValueError, KeyError):
        raise InputError(f"cannot crop at {date}; give a number, or a date as 2024-01-31") from None


def binned(arrays: Fields, grid: dict[str, Array], hints: Hints) -> tuple[Fields, dict[str, Array]]:
    """The means of the measured values in blocks. Points left over at the end are dropped."""
    sizes = [hints.bin.get(axis, 1 if axis == "t" else hints.bin.get("", 1)) for axis in grid]
    if max(sizes) == 1:
        return arrays, grid
    if any(values.ndim == 1 for values in arrays.values()):
        raise InputError(f"scattered samples cannot be binned; leave out {hints.option('bin')}")
    whole, blocks, centres = [], [], {}
    for (axis, points), size in zip(grid.items(), sizes, strict=True):
        check_points(axis, count := len(points) // size, "choose smaller bins")
        whole.append(slice(count * size))
        blocks += [count, size]
        centres[axis] = points[whole[-1]].reshape(count, size).mean(axis=1)
    note(f"the values are averaged in bins of {dimensions(tuple(sizes))} points")
    inner = tuple(range(1, len(blocks), 2))
    return {n: np.nanmean(a[*whole].reshape(blocks), inner) for n, a in arrays.items()}, centres
