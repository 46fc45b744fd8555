"""Step 2: the noise of one equation in one convention.

The noisy arrays would fill gigabytes. So this step stores each one's seed, σ and checksum, and a
fit redraws the noise and must arrive at the same bytes.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from identbench.errors import InputError
from identbench.noise import add_noise, noise_sigma
from identbench.problem import Trajectory
from identbench.seeds import noise_seed
from identbench.study import store
from identbench.study.generate import read_starts


def run(job: dict[str, Any]) -> bytes:
    starts, convention = read_starts(Path(job["clean"])), job["convention"]
    records = []
    for nsr, trials in job["observations"]:
        for trial in range(trials):
            clean = starts[trial % len(starts)]
            seed = noise_seed(job["seed"], job["pde"], nsr, trial)
            records.append(
                {
                    "nsr": nsr,
                    "trial": trial,
                    "seed": seed,
                    "sigma": {f: noise_sigma(u, convention, nsr) for f, u in clean.fields.items()},
                    "checksum": checksum(add_noise(clean, convention, nsr, seed)),
                }
            )
    return json.dumps({"convention": convention, "records": records}).encode()


class Observations:
    """The noisy trajectories that a clean file and a noise file stand for."""

    def __init__(self, clean: Path, noise: Path) -> None:
        stored = store.read_json(noise)
        self.records = {(record["nsr"], record["trial"]): record for record in stored["records"]}
        self._starts, self._convention, self._noise = (
            read_starts(clean),
            stored["convention"],
            noise,
        )

    def draw(self, nsr: float, trial: int) -> Trajectory:
        record, clean = self.records[nsr, trial], self._starts[trial % len(self._starts)]
        noisy = add_noise(clean, self._convention, nsr, record["seed"])
        if checksum(noisy) != record["checksum"]:
            raise InputError(
                f"the noisy data differ from those recorded in {self._noise}, which another kind "
                "of machine may have written; delete results/work and run again"
            )
        return noisy


def checksum(trajectory: Trajectory) -> str:
    content = b"".join(values.tobytes() for _, values in sorted(trajectory.fields.items()))
    return hashlib.sha256(content).hexdigest()[:16]
