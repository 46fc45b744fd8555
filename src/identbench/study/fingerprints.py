"""Two numbers for each noisy data set of the tracks, by which another machine can recognise it.

A checksum changes with the last bit. These change about as much as the data do.
"""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from identbench.errors import InputError, describe
from identbench.files import write_text
from identbench.problem import Array, Trajectory
from identbench.seeds import noise_seed
from identbench.study import tracks
from identbench.study.design import Study
from identbench.study.generate import read_runs
from identbench.study.jobs import DataSet, GenerateJob, Plan
from identbench.trial import measured

TOLERANCE = 1e-6  # relative to the data; the solvers are accurate to a tenth of it


class Fingerprint(NamedTuple):
    """The root mean square of all samples, and their product with a fixed, noise-like unit vector.

    A change of root mean square ε moves the product by about ε, be it smooth or rough.
    """

    size: float
    product: float

    @classmethod
    def of(cls, runs: Sequence[Trajectory]) -> "Fingerprint":
        arrays = [u.ravel() for run in runs for _, u in sorted((run.fields | run.inputs).items())]
        samples = np.nan_to_num(np.concatenate(arrays))  # a gap counts as 0
        return cls(float(np.sqrt(np.mean(samples**2))), float(samples @ _chirp(len(samples))))

    def matches(self, other: "Fingerprint", tolerance: float = TOLERANCE) -> bool:
        return bool(np.allclose(self, other, rtol=0, atol=tolerance * self.size))


@lru_cache(maxsize=4)
def _chirp(length: int) -> Array:
    """From a formula, since a random generator may be what has changed."""
    chirp = np.cos(np.arange(length, dtype=float) ** 2)
    return chirp / np.linalg.norm(chirp)


def write_fingerprints(plan: Plan, output: Path) -> None:
    config = plan.config
    study = Study.of(config)
    wanted = {
        DataSet.of(cell, trial)
        for experiment in tracks.declared(config).values()
        for cell, trials in tracks.trials_of(study, experiment).items()
        for trial in range(trials)
    }
    files = {(job.pde, job.paper_start): file for file, job in plan.of(GenerateJob).items()}
    solved = lru_cache(maxsize=1)(read_runs)
    rows = []
    for data in sorted(wanted):
        starts = solved(Path(files[data.pde, data.paper_start]))
        seed = noise_seed(int(config["seed"]), data.pde, data.nsr, data.trial)
        clean = starts[data.trial % len(starts)]
        noisy = measured(clean, data.convention, data.nsr, seed, data.noise, data.sampling)
        rows.append((*data, *(f"{number:.9g}" for number in Fingerprint.of(noisy))))
    table = pd.DataFrame(rows, columns=[*DataSet._fields, *Fingerprint._fields])
    write_text(output, table.to_csv(index=False, lineterminator="\n"))


def read_fingerprints(path: Path) -> dict[DataSet, Fingerprint]:
    try:
        table = pd.read_csv(path, dtype={"pde": str, "noise": str})
        numbers = table[list(Fingerprint._fields)].astype(float).itertuples(index=False)
        return dict(zip(data_sets(table), map(Fingerprint._make, numbers), strict=True))
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"cannot read the fingerprints in {path}: {describe(error)}") from error


def data_sets(rows: pd.DataFrame) -> list[DataSet]:
    """The one that each row met."""
    return list(map(DataSet._make, rows[list(DataSet._fields)].itertuples(index=False)))
