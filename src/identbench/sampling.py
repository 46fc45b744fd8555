"""Keeps a part of a trajectory, as an experiment with few frames or few sensors would."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import prod

import numpy as np

from identbench.errors import InputError
from identbench.problem import Trajectory
from identbench.seeds import derive

WHOLE = "whole"


def sample_runs(runs: Sequence[Trajectory], sampling: str, seed: int) -> list[Trajectory]:
    """What a sampling such as "10-frames" keeps of each run. All fields keep the same points."""
    if sampling == WHOLE:
        return list(runs)
    count, kind = parse_sampling(sampling)
    rng = np.random.default_rng(derive(seed, "sampling"))
    return [_KINDS[kind](run, count, rng) for run in runs]


def parse_sampling(sampling: str) -> tuple[int, str]:
    match = re.fullmatch(r"([1-9][0-9]*)(.+)", sampling)
    if match and match[2] in _KINDS:
        count, kind = int(match[1]), match[2]
        if count < 100 if kind == "%-missing" else count > 1:
            return count, kind
    raise InputError(
        f"there is no sampling {sampling!r}; write it like {WHOLE}, 10-frames, 16-sensors, "
        "70%-missing or 5000-points"
    )


def _frames(run: Trajectory, count: int, rng: np.random.Generator) -> Trajectory:
    """Evenly spaced from the first, over as much of the record as they can span."""
    kept = np.arange(0, len(run.t), max(1, (len(run.t) - 1) // (count - 1)))[:count]
    return replace(_at(run, kept), t=run.t[kept])


def _sensors(run: Trajectory, count: int, rng: np.random.Generator) -> Trajectory:
    """Evenly spaced along each axis. An axis stays periodic only if they divide it evenly."""
    kept = [np.arange(0, len(x), max(1, len(x) // count))[:count] for x in run.space]
    axes = list(zip(run.space, kept, run.periodic, strict=True))
    return replace(
        _at(run, np.ix_(np.arange(len(run.t)), *kept)),
        space=tuple(x[own] for x, own, _ in axes),
        periodic=tuple(wraps and len(x) % len(own) == 0 for x, own, wraps in axes),
    )


def _missing(run: Trajectory, percent: int, rng: np.random.Generator) -> Trajectory:
    lost = rng.random(run.shape) < percent / 100
    fields, inputs = (
        {name: np.where(lost, np.nan, u) for name, u in part.items()}
        for part in (run.fields, run.inputs)
    )
    return replace(run, fields=fields, inputs=inputs)


def _points(run: Trajectory, count: int, rng: np.random.Generator) -> Trajectory:
    """Scattered samples: points of the grid, drawn at random and handed over as flat vectors."""
    drawn = np.sort(rng.permutation(prod(run.shape))[:count])
    frames, *places = np.unravel_index(drawn, run.shape)
    return replace(
        _at(run, (frames, *places)),
        t=run.t[frames],
        space=tuple(x[own] for x, own in zip(run.space, places, strict=True)),
        periodic=(False,) * len(run.space),
    )


def _at(run: Trajectory, index: np.ndarray | tuple[np.ndarray, ...]) -> Trajectory:
    fields, inputs = ({n: u[index] for n, u in part.items()} for part in (run.fields, run.inputs))
    return replace(run, fields=fields, inputs=inputs)


_KINDS = {"-frames": _frames, "-sensors": _sensors, "%-missing": _missing, "-points": _points}
