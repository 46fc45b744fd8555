"""Step 1: the clean trajectories of one equation, one per start."""

from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from identbench.equations import Pde, load_pde
from identbench.errors import InputError, describe
from identbench.problem import Trajectory
from identbench.study import store


def run(job: dict[str, Any]) -> bytes:
    pde = load_pde(job["pde"])
    arrays: dict[str, Any] = {}
    for start in range(job["starts"]):
        clean = _solved(pde, job["seed"], start)
        arrays[f"{start}/periodic"] = np.array(clean.periodic, dtype=bool)
        arrays |= {f"{start}/axis/{i}": axis for i, axis in enumerate((clean.t, *clean.space))}
        arrays |= {f"{start}/field/{name}": values for name, values in clean.fields.items()}
    content = BytesIO()
    np.savez(content, **arrays)
    return content.getvalue()


def read_starts(path: Path) -> list[Trajectory]:
    arrays = np.load(BytesIO(store.read_bytes(path)))

    def under(prefix: str) -> dict[str, Any]:
        return {key.removeprefix(prefix): arrays[key] for key in arrays if key.startswith(prefix)}

    starts: list[Trajectory] = []
    while axes := under(f"{len(starts)}/axis/"):
        t, *space = axes.values()
        periodic = tuple(arrays[f"{len(starts)}/periodic"].tolist())
        starts.append(Trajectory(under(f"{len(starts)}/field/"), t, tuple(space), periodic))
    return starts


def _solved(pde: Pde, seed: int, start: int) -> Trajectory:
    try:
        clean = pde.clean(seed, start)
        if set(clean.fields) != set(pde.truth):
            raise ValueError(f"it has the fields {list(clean.fields)}, TRUTH {list(pde.truth)}")
        if len(clean.periodic) != len(clean.space):
            raise ValueError("`periodic` needs one entry per space axis")
        for name, values in clean.fields.items():
            if values.shape != clean.shape:
                raise ValueError(f"{name} has shape {values.shape}, its grid {clean.shape}")
            if not np.isrealobj(values) or not np.isfinite(values).all():
                raise ValueError(f"{name} is not finite and real")
    except Exception as error:
        raise InputError(f"solve() in {pde.path} failed: {describe(error)}") from error
    return clean
