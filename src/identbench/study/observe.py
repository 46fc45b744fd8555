"""Step 2: the noise of one equation in one convention.

The noisy arrays would fill gigabytes. So this step stores each one's seed, σ and checksum, and a
fit redraws the noise and must arrive at the same bytes.
"""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

from identbench.errors import InputError
from identbench.noise import noise_sigma
from identbench.problem import Trajectory
from identbench.seeds import noise_seed
from identbench.study import store
from identbench.study.generate import read_runs
from identbench.study.jobs import NoiseJob
from identbench.trial import measured


def run(job: NoiseJob) -> bytes:
    starts, convention = read_runs(Path(job.clean)), job.convention
    records = []
    for (noise, sampling, nsr), trials in job.observations:
        for trial in range(trials):
            clean = starts[trial % len(starts)]
            seed = noise_seed(job.seed, job.pde, nsr, trial)
            arrays = clean[0].fields | clean[0].inputs
            records.append(
                {
                    "noise": noise,
                    "sampling": sampling,
                    "nsr": nsr,
                    "trial": trial,
                    "seed": seed,
                    "sigma": {f: noise_sigma(u, convention, nsr) for f, u in arrays.items()},
                    "checksum": checksum(*measured(clean, convention, nsr, seed, noise, sampling)),
                }
            )
    return json.dumps({"convention": convention, "records": records}).encode()


class NoisyData:
    """The noisy trajectories that a clean file and a noise file stand for."""

    def __init__(self, clean: Path, noise: Path) -> None:
        stored = store.read_json(noise)
        self.records = {
            (r["noise"], r["sampling"], r["nsr"], r["trial"]): r for r in stored["records"]
        }
        self._starts, self._convention, self._file = read_runs(clean), stored["convention"], noise

    def clean(self, trial: int) -> Sequence[Trajectory]:
        return self._starts[trial % len(self._starts)]

    def noisy(self, noise: str, sampling: str, nsr: float, trial: int) -> Sequence[Trajectory]:
        record = self.records[noise, sampling, nsr, trial]
        runs = measured(self.clean(trial), self._convention, nsr, record["seed"], noise, sampling)
        if checksum(*runs) != record["checksum"]:
            raise InputError(
                f"the noisy data differ from those recorded in {self._file}, which another kind "
                "of machine may have written; delete results/work and run again"
            )
        return runs


def checksum(*runs: Trajectory) -> str:
    arrays = [values for run in runs for _, values in sorted((run.fields | run.inputs).items())]
    return hashlib.sha256(b"".join(values.tobytes() for values in arrays)).hexdigest()[:16]
