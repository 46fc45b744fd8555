"""How IDENT and its multi-shooting variant judge a model: by solving it, against the data."""

from collections.abc import Iterator
from itertools import islice
from math import inf, prod

import numpy as np

from identbench.problem import Array, Trajectory
from identbench.stepping.forward import Effort, Evolution, Unsolvable
from identbench.terms import Equation

# The effort is counted in steps and not in seconds, so that an answer does not depend on the load.
_TOLERANCE = 1e-3
_EXPLICIT_STEPS = {1: 8, 2: 64}  # per frame, by the number of space axes
_IMPLICIT_STEPS = {1: 40, 2: 0}  # per start


def time_evolution_error(
    field: str, equation: Equation, smooth: Trajectory, observed: Array, bound: float = inf
) -> float:
    """TEE = Δx Δt Σ |solved − observed|, from the first smooth frame. Other fields follow `smooth`.

    It is infinite if the equation cannot be solved, or as soon as it exceeds `bound`.
    """

    def parts() -> Iterator[float]:
        frames, cell = _evolution(field, equation, smooth).frames(), prod(smooth.steps)
        for solved, data in zip(frames, observed[1:], strict=True):
            yield cell * abs(solved[0] - data).sum()

    return _total(parts(), bound)


def multi_shooting_error(
    field: str, equation: Equation, smooth: Trajectory, span: int, stride: int, bound: float = inf
) -> float:
    """MTEE: the mean norm of solved − smooth, `span` frames after every `stride`-th frame.

    It is infinite as `time_evolution_error` is.
    """

    def parts() -> Iterator[float]:
        evolution, starts = (
            _evolution(field, equation, smooth),
            range(0, len(smooth.t) - span, stride),
        )
        for start in starts:
            solved = next(islice(evolution.frames(start), span - 1, None))[0]
            yield float(np.linalg.norm(solved - smooth.fields[field][start + span])) / len(starts)

    return _total(parts(), bound)


def _evolution(field: str, equation: Equation, smooth: Trajectory) -> Evolution:
    effort = Effort(
        tolerance=_TOLERANCE,
        explicit_steps=_EXPLICIT_STEPS[len(smooth.space)] * len(smooth.t),
        implicit_steps=_IMPLICIT_STEPS[len(smooth.space)],
    )
    return Evolution({field: equation}, smooth, effort)


def _total(parts: Iterator[float], bound: float) -> float:
    total = 0.0
    try:
        for part in parts:
            if (total := total + part) > bound:
                return inf
    except Unsolvable:
        return inf
    return float(total)
