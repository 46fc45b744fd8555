"""What the values must be like for an equation to be found in them."""

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.problem import Array, Fields
from identbench.reading.limits import MIN_SAMPLES, check_points
from identbench.reading.notes import note

_JUMP = 8  # times the changes from frame to frame beside it
_WATCHED = 2000  # points of a frame


def check_values(name: str, values: NDArray, grid: dict[str, Array]) -> None:
    if (infinite := np.isinf(values)).any():
        first = np.unravel_index(np.argmax(infinite), values.shape)
        indices = first * len(grid) if values.ndim == 1 else first
        where = ", ".join(f"{a} = {grid[a][i]:.6g}" for a, i in zip(grid, indices, strict=True))
        raise InputError(
            f"{name} is infinite at {where} ({infinite.sum():,} such value(s) in all); correct "
            "them, or mark them as missing with NaN"
        )
    if not (missing := np.isnan(values)).any():
        return
    if (measured := values.size - missing.sum()) < MIN_SAMPLES:
        raise InputError(
            f"{name} is NaN, missing or masked at all but {measured} points, and at least "
            f"{MIN_SAMPLES} are needed; check the export and the mask"
        )
    for place, axis in enumerate(grid if values.ndim > 1 else ()):
        others = tuple(other for other in range(values.ndim) if other != place)
        check_points(axis, int((~missing.all(axis=others)).sum()))
    note(f"{name} is missing at {100 * missing.mean():.3g}% of the points")


def check_samples(grid: dict[str, Array]) -> None:
    if len(grid["t"]) < MIN_SAMPLES:
        raise InputError(
            f"too few points: {len(grid['t'])} samples, and at least {MIN_SAMPLES} are needed; "
            "supply a longer or finer record"
        )
    ranks = [np.unique(values, return_inverse=True)[1] for values in grid.values()]
    if np.linalg.eigvalsh(np.corrcoef(ranks))[0] < 1e-6:
        raise InputError(
            f"the samples' {', '.join(grid)} rise and fall together, so changes in time cannot be "
            "told from changes in space; supply several positions for each time"
        )


def check_varying(fields: Fields) -> None:
    def is_fixed(values: Array, axis: int | None) -> bool:
        high, low = np.fmax.reduce(values, axis), np.fmin.reduce(values, axis)
        return bool(np.nanmax(high - low) <= 1e-14 * max(np.nanmax(high), -np.nanmin(low)))

    for name, values in fields.items():
        if is_fixed(values, None):
            raise InputError(
                f"{name} is constant ({np.nanmax(values):.6g} everywhere), so it has no equation "
                "to find; choose a field that varies"
            )
    if all(is_fixed(values, 0) for values in fields.values()):
        raise InputError(
            f"{', '.join(fields)} is constant in time, and a steady field is not supported; check "
            "the order of the axes, or supply a record in which it changes"
        )


def note_jump(fields: Fields, t: Array) -> None:
    """Runs that were joined end to end show as one sudden change."""
    name, values = next(iter(fields.items()))
    if values.ndim == 1:
        return
    frames = values.reshape(len(t), -1)
    frames = np.ma.masked_invalid(frames[:, :: frames.shape[1] // _WATCHED + 1])
    rates = abs(np.diff(frames, axis=0)).mean(axis=1).filled(np.inf) / np.diff(t)
    beside = np.maximum(rates[:-2], rates[2:])
    sudden = np.flatnonzero(np.isfinite(rates[1:-1]) & (rates[1:-1] > _JUMP * beside)) + 1
    if 0 < len(sudden) < len(t) / 5:
        note(
            f"{name} jumps between t = {t[sudden[0]]:.6g} and {t[sudden[0] + 1]:.6g}; if another "
            "run starts there, give the runs separately"
        )
