"""What the benchmark asks of every adapter, tried on small problems.

The worker enforces on every fit that the input stays as it is, and that the answer has finite
coefficients on terms of the dictionary. This adds that a seed determines the answer.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from identbench.adapters import Adapter
from identbench.found import Found
from identbench.noise import add_noise
from identbench.problem import Array, Problem, Trajectory
from identbench.runner.sandbox import Sandbox
from identbench.text import one_line


class Finding(NamedTuple):
    result: Literal["ok", "declined", "FAILED"]
    subject: str
    detail: str


def examine(adapter: Adapter, *, cpu_seconds: float = 60) -> Iterator[Finding]:
    if adapter.fault:
        yield Finding("FAILED", adapter.path.name, one_line(adapter.fault))
        return
    answered = False
    with (
        Sandbox(adapter.path, cpu_seconds=cpu_seconds, quiet=False) as first,
        Sandbox(adapter.path, cpu_seconds=cpu_seconds) as second,
    ):
        for subject, problem in _probes(adapter.dictionaries):
            outcome = first.fit(problem, {}, seed=1)
            if outcome.status == "unsupported":
                yield Finding("declined", subject, outcome.reason)
            elif outcome.status != "ok":
                yield Finding("FAILED", subject, outcome.reason)
                return
            elif second.fit(problem, {}, seed=1).equations != outcome.equations:
                advice = "not deterministic: one seed gave two answers; draw only from `rng`"
                yield Finding("FAILED", subject, advice)
                return
            else:
                answered = True
                yield Finding("ok", subject, one_line(Found(outcome.equations)))
    if not answered:
        yield Finding("FAILED", adapter.path.name, "it declined every problem")


def _probes(kinds: tuple[str, ...]) -> Iterator[tuple[str, Problem]]:
    """Solutions of u_t = −u_x + 0.1 Δu, with 1% noise."""
    t, x = np.linspace(0, 2, 100), np.linspace(0, 2 * np.pi, 128, endpoint=False)
    coarse = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    trajectories = {
        "1D": Trajectory({"u": _waves(0, t, x)}, t, (x,), (True,)),
        "1D, not periodic": Trajectory({"u": _waves(0, t, 0.8 * x)}, t, (0.8 * x,), (False,)),
        "two fields": Trajectory({"u": _waves(0, t, x), "v": _waves(1, t, x)}, t, (x,), (True,)),
        "2D": Trajectory(
            {"u": _waves(0, t[::2], coarse, coarse)}, t[::2], (coarse,) * 2, (True,) * 2
        ),
    }
    for kind in kinds:
        for name, clean in trajectories.items():
            dictionary = f"{kind}(2,2)"
            yield f"{name}, {dictionary}", add_noise(clean, "std", 0.01, seed=1).pose(dictionary)


def _waves(seed: int, t: Array, *space: Array) -> Array:
    rng = np.random.default_rng(seed)
    time, x, *others = np.meshgrid(t, *space, indexing="ij")
    u = np.zeros_like(time)
    for k in range(1, 5):
        across = rng.integers(-3, 4, len(others))
        phase = k * (x - time) + sum(m * y for m, y in zip(across, others, strict=True))
        u += np.exp(-0.1 * (k**2 + across @ across) * time) * np.sin(phase + rng.uniform(0, 6))
    return u
