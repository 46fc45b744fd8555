"""The course of `identbench compare`, and what it prints."""

from collections.abc import Collection
from pathlib import Path
from threading import Lock

import pandas as pd

from identbench.adapters import read_adapter
from identbench.cli.bars import progress_bar
from identbench.errors import InputError
from identbench.plugins import locate, plugin_name, shown_if_local
from identbench.report.placing import Placing, write_placing
from identbench.study import direct, entrant, tracks
from identbench.study.config import Config, resolve
from identbench.study.design import Study
from identbench.study.jobs import Plan
from identbench.study.provenance import summary
from identbench.study.score import write_table
from identbench.study.trials import read_trials
from identbench.text import one_line

OUTPUT = Path("results/compare")


def compare(name: str, chosen: list[str], cores: int) -> int:
    """The exit status: 1 if the method answered no fit at all."""
    if cores < 1:
        raise InputError(f"--cores must be at least 1, not {cores}")
    adapter = read_adapter(plugin_name(name), locate("methods", name))
    if adapter.fault:
        raise InputError(f"{adapter.path} is unusable: {one_line(adapter.fault)}")
    if own := shown_if_local(locate("metrics", "exact")):
        raise InputError(f"{own} replaces the metric that the published ranks rest on; rename it")
    config = resolve({})[0]
    published = tracks.published(config, read_trials(entrant.TABLE))
    if unknown := [track for track in chosen if track not in published]:
        raise InputError(
            f"no track {unknown[0]!r} is published; choose from {', '.join(published)}"
        )
    answered = [
        _enter(adapter.name, config, track, published[track], cores)
        for track in dict.fromkeys(chosen or published)
    ]
    return 0 if any(answered) else 1


def _enter(method: str, config: Config, track: str, published: pd.DataFrame, cores: int) -> bool:
    """Fits and places the method on one track, and says whether it answered any fit."""
    print(f"Track {track}", flush=True)
    plan = entrant.plan_entries([method], config, track, published)
    fits = plan.fits
    if not fits:
        print(f"The track has no fit for {method}.")
        return False
    _run("Solving", plan, {job.clean for job in fits.values()}, cores)
    _run("Adding noise", plan, {job.noise for job in fits.values()}, cores)
    notes = [_verified(*entrant.verify(plan, published))]
    study = Study.of(config)
    if study.adapters[method].grid and not study.choices[method]:
        notes.append(f"It runs on its defaults; `identbench tune {method}` would try its GRID.")
    if method in set(published["method"]):
        notes.append(f"These fits take the place of the published ones of {method}.")
    print(*notes, sep="\n", flush=True)
    _run("Fitting", plan, fits, cores)
    print(summary(plan), flush=True)

    folder = OUTPUT / method / track
    write_table(plan, folder / "trials.parquet", paper_only=False)
    own = read_trials(folder / "trials.parquet")
    placing = Placing(method, own, published)
    write_placing(placing, f"{method} on the track {track}", notes, folder)
    print(*placing.findings(), f"See {folder / 'README.md'}", sep="\n")
    return bool((own["status"] == "ok").any())


def _verified(same: int, close: int) -> str:
    if not close:
        return f"All {same:,} data sets are the published ones, bit for bit."
    return f"All {same + close:,} data sets are the published ones; {close:,} differ by round-off."


def _run(task: str, plan: Plan, files: Collection[str], cores: int) -> None:
    total, turn = sum(plan.jobs[file].size for file in files), Lock()
    with progress_bar(task, total) as bar:

        def advance(count: int) -> None:
            with turn:
                bar.update(count)

        direct.run_jobs(plan, sorted(files), cores, advance)
