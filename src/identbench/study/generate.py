"""Step 1: the clean trajectories of one equation, one per start."""

from pathlib import Path

import numpy as np

from identbench.equations import Pde, load_pde
from identbench.errors import InputError, describe
from identbench.problem import Drawn, Trajectory
from identbench.runner.messages import packed, unpacked
from identbench.study import store
from identbench.study.jobs import GenerateJob


def run(job: GenerateJob) -> bytes:
    pde = load_pde(job.pde)
    if job.paper_start:
        pde = pde.as_in_paper()
    return packed([_solved(pde, job.seed, start) for start in range(job.starts)])


def read_runs(path: Path) -> list[tuple[Trajectory, ...]]:
    """The runs of each start."""
    return unpacked(store.read_bytes(path))


def read_starts(path: Path) -> list[Trajectory]:
    """The first run of each start."""
    return [runs[0] for runs in read_runs(path)]


def _solved(pde: Pde, seed: int, start: int) -> tuple[Trajectory, ...]:
    try:
        runs = pde.runs(seed, start)
        if not runs:
            raise ValueError("it returned no run")
        for clean in runs:
            _check(clean, pde)
    except Exception as error:
        raise InputError(f"solve() in {pde.path} failed: {describe(error)}") from error
    return runs


def _check(clean: Trajectory, pde: Pde) -> None:
    if set(clean.fields) != pde.fields:
        raise ValueError(f"it has the fields {list(clean.fields)}, TRUTH {sorted(pde.fields)}")
    if pde.drawn != isinstance(clean, Drawn):
        raise ValueError("it must return a Drawn if TRUTH has no terms, and only then")
    if len(clean.periodic) != len(clean.space):
        raise ValueError("`periodic` needs one entry per space axis")
    for name, values in (clean.fields | clean.inputs).items():
        if values.shape != clean.shape:
            raise ValueError(f"{name} has shape {values.shape}, its grid {clean.shape}")
        if not np.isrealobj(values) or not np.isfinite(values).all():
            raise ValueError(f"{name} is not finite and real")
    for terms in pde.profiles(clean).values():
        for term, profile in terms.items():
            if not np.isfinite(np.broadcast_to(profile, clean.shape)).all():
                raise ValueError(f"the VARIATION of {term} is not finite on its grid")
