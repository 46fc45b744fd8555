"""Some methods on the data of a published track, by the workflow's own jobs and work files."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from pathlib import Path

import pandas as pd

from identbench.errors import InputError
from identbench.plugins import HOME
from identbench.study import tracks
from identbench.study.config import Config
from identbench.study.design import Study
from identbench.study.digests import Sources
from identbench.study.fingerprints import Fingerprint, data_sets, read_fingerprints
from identbench.study.jobs import DataSet, Plan, Submission
from identbench.study.observe import NoisyData
from identbench.study.plan import make_plan
from identbench.study.trials import DATA, read_trials

TABLE, FINGERPRINTS = HOME / "results" / "trials.parquet", HOME / "results" / "fingerprints.csv"
_TIPPED = 0.01  # of the noise


def published(config: Config) -> dict[str, pd.DataFrame]:
    """The rows of each published track."""
    return tracks.published(config, read_trials(TABLE))


def problems(rows: Mapping[str, pd.DataFrame]) -> dict[str, set[DataSet]]:
    """The data sets of each track."""
    return {track: set(data_sets(own.drop_duplicates(DATA))) for track, own in rows.items()}


def plan_entries(
    entries: Sequence[str],
    config: Config,
    track: str,
    published: pd.DataFrame,
    submissions: Collection[Submission] = (),
) -> Plan:
    """The fits that the whole study would give these methods, variants and submissions.

    They go as far as the `published` rows do.
    """
    experiments = {
        name: experiment | {"methods": list(entries)} if "track" in experiment else experiment
        for name, experiment in config["experiments"].items()
    }
    config = config | {"methods": list(entries), "experiments": experiments}
    known = set(data_sets(published))
    asked = tracks.trials_of(Study.of(config, submissions), tracks.declared(config)[track])
    to_fit = {
        cell: {n for n in range(trials) if DataSet.of(cell, n) in known}
        for cell, trials in asked.items()
    }
    return make_plan(config, Sources(), to_fit, submissions)


def verify(plan: Plan, published: pd.DataFrame) -> tuple[int, int]:
    """How many of the plan's data sets are the published bytes, and how many differ by round-off.

    Raises:
        InputError: Some differ by more.
    """
    checksums = dict(zip(data_sets(published), published["checksum"], strict=True))
    fingerprints = cache(read_fingerprints)
    same: set[DataSet] = set()
    close: set[DataSet] = set()
    tipped: set[DataSet] = set()
    other: set[DataSet] = set()
    for job in plan.fits.values():
        observations = NoisyData(Path(job.clean), Path(job.noise))
        for asked in job.cells:
            for trial in asked.trials:
                data = DataSet.of(asked.cell, trial)
                which = (data.noise, data.sampling, data.nsr, trial)
                if observations.records[which]["checksum"] == checksums.get(data):
                    same.add(data)
                elif data not in close:
                    known = fingerprints(FINGERPRINTS).get(data)
                    found = Fingerprint.of(observations.noisy(*which))
                    if known and known.matches(found):
                        close.add(data)
                    else:
                        is_near = known and known.matches(found, _TIPPED * data.nsr)
                        (tipped if is_near else other).add(data)
    # Round-off tips a few samples of a noise that counts or rounds. The solution itself is beyond
    # doubt if it passes under another condition.
    solved = {(data.pde, data.trial) for data in same | close}
    close |= {data for data in tipped if (data.pde, data.trial) in solved}
    other |= tipped - close
    if other:
        equations = ", ".join(sorted({data.pde for data in other}))
        raise InputError(
            f"{len(other):,} data sets of {equations} are not the published ones, so nothing was "
            "fitted; look for a changed file in pdes/ or noises/, here or in the package, or use "
            "the versions in uv.lock"
        )
    return len(same), len(close)
