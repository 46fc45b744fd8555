"""`identbench rerun TABLE ROW`: one stored trial, fitted again in the foreground."""

import argparse
import json
from pathlib import Path
from typing import Any

from identbench.errors import InputError
from identbench.text import one_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("table", type=Path, metavar="TABLE", help="a trials.parquet")
    add("row", type=int, metavar="ROW", help="counted from 0, as missed.md shows it")
    add("--pdb", action="store_true", help="stop at the method's first line, and where it raises")


def run(args: argparse.Namespace) -> int:
    """The exit status is 1 if the method gives no answer."""
    from threadpoolctl import threadpool_limits

    from identbench.adapters import read_adapter
    from identbench.checking import checked
    from identbench.found import Found
    from identbench.plugins import locate
    from identbench.runner.environments import environment_of
    from identbench.runner.foreground import fit_here, fit_with
    from identbench.study.observe import checksum
    from identbench.trial import Trial

    row = _row(args.table, args.row)
    adapter = read_adapter(row["method"], locate("methods", row["method"]))
    if adapter.fault:
        raise InputError(f"{adapter.path} is unusable: {one_line(adapter.fault)}")
    how = {key: row[key] for key in ("seed", "dictionary", "convention", "sampling", "paper_start")}
    with threadpool_limits(1):  # as in the study, or round-off would differ
        trial = Trial.draw(row["pde"], row["nsr"], row["noise"], number=row["trial"], **how)
        if obstacle := trial.obstacle(adapter.handles):
            raise InputError(f"row {args.row} is never fitted: {obstacle}")
        print(one_line(_HEADING.format(**row)))
        if checksum(*trial.problem.runs) != row["checksum"]:
            print("These data differ from the stored row's, if only by round-off.")
        print(f"True:   {_line(trial.truth)}")
        print(f"Stored: {row['reason'] or _line(Found(json.loads(row['equations'])))}", flush=True)
        problem = trial.problem_for(adapter.handles)
        call = (
            str(adapter.path),
            problem,
            json.loads(row["parameters"]),
            trial.method_seed,
            args.pdb,
        )
        own = environment_of(adapter.path)
        outcome = fit_with(own.python, *call) if own else fit_here(*call)
    try:
        if outcome.status != "ok":
            raise ValueError(outcome.reason)
        found = checked(outcome, problem.dictionary)
    except ValueError as error:
        print(f"Now:    no answer: {one_line(error)}")
        return 1
    recovered = all(comparison.recovered for comparison in trial.compare(found).values())
    print(f"Now:    {_line(found)}\n{'Recovered' if recovered else 'Missed'}.")
    return 0


_HEADING = (
    "{method} with {parameters} and {dictionary} on {pde}, trial {trial} of seed {seed}, "
    "{noise} noise of {nsr:.2%}, sampling {sampling}"
)


def _row(table: Path, number: int) -> dict[str, Any]:
    from identbench.study.jobs import ELSEWHERE
    from identbench.study.trials import read_trials

    trials = read_trials(table)
    if not 0 <= number < len(trials):
        raise InputError(f"{table} has the rows 0 to {len(trials) - 1}, not {number}")
    [row] = trials.iloc[[number]].to_dict("records")
    if row["variant"] == ELSEWHERE:
        raise InputError(f"row {number} was answered elsewhere; missed.csv names its problem")
    return row


def _line(found: object) -> str:
    return one_line(str(found).replace("\n", "; "), width=None)
