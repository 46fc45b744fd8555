"""Splits a record where its clock jumps, since no interpolation can bridge a pause."""

from dataclasses import replace

import numpy as np

from identbench.problem import Array, Trajectory

PAUSE = 10  # the longest step in time that is bridged, over the median of the steps around it
FEWEST_FRAMES = 5  # of a run


def between_pauses(record: Trajectory) -> list[Trajectory]:
    """The runs between the pauses, longest first. A record without any is returned itself."""
    return [_during(record, *span) for span in spans(record)] or [record]


def spans(record: Trajectory) -> list[tuple[float, float]]:
    """The first and last time of each run that has enough frames. Empty if there is no pause.

    A frame in which nothing was measured is part of a pause.
    """
    measured = np.any(
        [np.isfinite(u).reshape(len(u), -1).any(axis=1) for u in record.fields.values()], axis=0
    )
    times = np.unique(record.t[measured])
    # Scattered samples may each have a time of their own. Then several make up one frame.
    frames = len(record.t) ** (1 / len(record.shape)) if record.scattered else len(times)
    per_frame = max(int(len(times) / max(frames, 1)), 1)
    stretches = np.split(times, _resumptions(times, per_frame))
    long = [own for own in stretches if len(own) >= FEWEST_FRAMES * per_frame]
    long.sort(key=len, reverse=True)
    return [(own[0], own[-1]) for own in long] if len(stretches) > 1 else []


def _resumptions(times: Array, per_frame: int) -> np.ndarray:
    """The index of the first time after each pause. A rate that changes makes no pause."""
    from scipy.ndimage import median_filter

    steps = np.diff(times[::per_frame])
    if len(steps) < FEWEST_FRAMES:
        return np.array([], dtype=int)
    usual = median_filter(steps, 2 * PAUSE + 1, mode="mirror")
    frame = np.minimum(np.arange(len(times) - 1) // per_frame, len(usual) - 1)
    return np.flatnonzero(np.diff(times) > PAUSE * usual[frame]) + 1


def _during(record: Trajectory, start: float, end: float) -> Trajectory:
    kept = (start <= record.t) & (record.t <= end)
    fields, inputs = (
        {name: values[kept] for name, values in part.items()}
        for part in (record.fields, record.inputs)
    )
    space = tuple(axis[kept] for axis in record.space) if record.scattered else record.space
    return replace(record, fields=fields, t=record.t[kept], space=space, inputs=inputs)
