"""What `export` and `compare` share: which problems were asked for, and making their data."""

from argparse import Namespace
from collections.abc import Collection, Mapping, Sequence
from threading import Lock
from typing import Any

import pandas as pd

from identbench.cli.bars import progress_bar
from identbench.errors import InputError
from identbench.plugins import discover, shown_if_local
from identbench.seeds import PUBLISHED
from identbench.study import direct, entrant
from identbench.study.config import Config, resolve
from identbench.study.jobs import Plan


def configured(args: Namespace, **overrides: Any) -> Config:
    for option in ("cores", "trials"):
        if (value := getattr(args, option)) is not None and value < 1:
            raise InputError(f"--{option} must be at least 1, not {value}")
    config = resolve(overrides if args.seed is None else overrides | {"seed": args.seed})[0]
    return config | {"trials": min(config["trials"], args.trials or config["trials"])}


def chosen_tracks(
    args: Namespace, published: Mapping[str, pd.DataFrame], usual: Sequence[str] = ()
) -> dict[str, pd.DataFrame]:
    """The published rows of the tracks and trials asked for; by default `usual`, or all tracks."""
    if unknown := [track for track in args.track if track not in published]:
        raise InputError(
            f"no track {unknown[0]!r} is published; choose from {', '.join(published)}"
        )
    chosen = {track: published[track] for track in args.track or usual or published}
    for track, rows in chosen.items():
        if args.trials and args.trials > (most := rows["trial"].max() + 1):
            print(f"The track {track} has at most {most} trials. Another --seed gives new ones.")
    return {
        t: rows[rows["trial"] < args.trials] if args.trials else rows for t, rows in chosen.items()
    }


def prepare(plan: Plan, published: pd.DataFrame, cores: int) -> list[str]:
    """Makes the data of the plan's fits, and says how they stand to the published ones."""
    jobs = plan.fits.values()
    run_jobs("Solving", plan, {job.clean for job in jobs}, cores)
    run_jobs("Adding noise", plan, {job.noise for job in jobs}, cores)
    if (seed := plan.config["seed"]) != PUBLISHED:
        notes = [f"The data are those of seed {seed}, which is not the published one."]
    else:
        same, close = entrant.verify(plan, published)
        ending = f"; {close:,} differ by round-off" if close else ", bit for bit"
        notes = [f"All {same + close:,} data sets are the published ones{ending}."]
    used = {
        "pdes": set(published["pde"]),
        "noises": {kind.partition("/")[0] for kind in set(published["noise"])},
    }
    return notes + [
        f"Your own {file} stands in for the edition's."
        for kind, names in used.items()
        for name in sorted(names & discover(kind, local=False).keys())
        if (file := shown_if_local(discover(kind)[name]))
    ]


def run_jobs(task: str, plan: Plan, files: Collection[str], cores: int) -> None:
    total, turn = sum(plan.jobs[file].size for file in files), Lock()
    with progress_bar(task, total) as bar:

        def advance(count: int) -> None:
            with turn:
                bar.update(count)

        direct.run_jobs(plan, sorted(files), cores, advance)
