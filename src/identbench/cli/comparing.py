"""The course of `identbench compare`, and what it prints."""

from argparse import Namespace
from collections.abc import Iterator

import pandas as pd

from identbench.analysis.phrases import counted, listed, rounded
from identbench.cli.lineup import Lineup
from identbench.cli.preparing import prepare, run_jobs
from identbench.edition import release
from identbench.report.imprint import Imprint
from identbench.report.placing import Placing, write_placing
from identbench.study import entrant
from identbench.study.choices import TUNED
from identbench.study.design import Study
from identbench.study.jobs import ELSEWHERE, DataSet, Plan
from identbench.study.provenance import hardware, summary
from identbench.study.score import write_table
from identbench.study.submissions import NO_ROW
from identbench.study.trials import read_trials

_FAULTS_SHOWN = 20  # of a table of answers; the page of missed trials has all


def compare(args: Namespace) -> int:
    """The exit status: 1 if no fit at all was answered."""
    lineup = Lineup.of(args)
    print(f"{release()}, seed {lineup.config['seed']}", flush=True)
    if lineup.refits_rivals:
        print(*_costs(lineup), sep="\n", flush=True)
    answered = [_enter(lineup, track, args) for track in lineup.published]
    return 0 if any(answered) else 1


def _costs(lineup: Lineup) -> Iterator[str]:
    def cost(rows: pd.DataFrame) -> str:
        seconds, fits = rows["cpu_seconds"].sum(), counted(int(rows["expressible"].sum()), "fit")
        amount, unit = (seconds, "seconds") if seconds < 120 else (seconds / 60, "minutes")
        return f"{fits}, about {rounded(amount)} CPU {unit}"

    rivals = pd.concat(lineup.rivals.values())
    if rivals.empty:
        yield "No rival has rows on this seed, and none is refitted. --rival would cost:"
        rivals = pd.concat(lineup.published.values())
        rivals = rivals[rivals["variant"] != ELSEWHERE]
    else:
        yield "No rival has rows on this seed, so these are refitted:"
    yield from (f"  {method}: {cost(rows)}" for method, rows in rivals.groupby("method"))
    yield from [f"  all: {cost(rivals)}"] * (rivals["method"].nunique() > 1)
    yield "Those are the published times. Data and start-up add a few seconds for each equation."


def _enter(lineup: Lineup, track: str, args: Namespace) -> bool:
    """Fits and places the entries on one track, and says whether they answered any fit."""
    print(f"Track {track}", flush=True)
    names, rivals, published = lineup.names(track), lineup.rivals[track], lineup.published[track]
    refitted = sorted(set(rivals["method"])) if lineup.refits_rivals else []
    plan = entrant.plan_entries(
        [*names, *refitted], lineup.config, track, published, lineup.submissions
    )
    if not plan.fits:
        print(f"The track has no fit for {listed(names)}.")
        return False
    notes = [*prepare(plan, published, args.cores), *_remarks(lineup, track, plan)]
    if args.time_limit:
        notes.append(
            f"A fit may take {args.time_limit:g} CPU seconds. Published rows had the study's limit."
        )
    print(*notes, sep="\n", flush=True)
    run_jobs("Fitting" if lineup.methods or refitted else "Scoring", plan, plan.fits, args.cores)
    print(summary(plan, _FAULTS_SHOWN) if lineup.submissions else summary(plan), flush=True)

    elsewhere = {own.label: own.about for own in lineup.submissions if track in own.tracks}
    imprint = Imprint(track, plan.config["seed"], args.trials, hardware(), elsewhere)
    folder = lineup.folder / track
    write_table(plan, folder / "trials.parquet", paper_only=False, about=imprint.record)
    fitted = read_trials(folder / "trials.parquet")
    is_rival = fitted["method"].isin(refitted)
    is_rival &= ~(fitted["method"] + "/" + fitted["variant"]).isin(names)
    own = fitted[~is_rival]
    placing = Placing(own, fitted[is_rival] if lineup.refits_rivals else rivals)
    write_placing(placing, f"{listed(names)} on the track {track}", notes, imprint, folder)
    print(*placing.findings(), imprint.sentence, f"See {folder / 'README.md'}", sep="\n")
    return bool((own["status"] == "ok").any())


def _remarks(lineup: Lineup, track: str, plan: Plan) -> Iterator[str]:
    study, seed = Study.of(lineup.config, lineup.submissions), lineup.config["seed"]
    cells = [(job, asked) for job in plan.fits.values() for asked in job.cells]
    for name in lineup.names(track):
        if name in study.choices and not study.choices[name]:
            yield f"{name} runs on its defaults; `identbench tune {name}` would try its GRID."
        if name in set(lineup.published[track]["method"]) and not lineup.refits_rivals:
            yield f"These fits take the place of the published ones of {name}."
        replies = [
            (trial, job.submission.replies[DataSet.of(asked.cell, trial)])
            for job, asked in cells
            if job.submission and job.submission.name == name
            for trial in asked.trials
        ]
        if lacking := [trial for trial, reply in replies if reply is NO_ROW]:
            begun = 1 + max((trial for trial, reply in replies if reply is not NO_ROW), default=-1)
            yield (
                f"{name} has no row for {len(lacking):,} of {len(replies):,} problems, which count "
                "as missed."
                + f" If it was to meet only the first trials, add --trials {begun}."
                * (0 < begun <= max(lacking))
            )
    tuned = {asked.cell.method for _, asked in cells if asked.cell.variant == TUNED}
    met = [m for m in sorted(tuned) if any(c.seed == seed for c in study.choices[m].values())]
    if met:
        yield f"The settings of {listed(met)} were tuned on this very seed, which favours them."
