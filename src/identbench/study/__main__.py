"""Runs one step of the workflow: python -m identbench.study STEP PLAN OUTPUT [--ticks]."""

import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from identbench.errors import InputError
from identbench.files import checksum
from identbench.runner.harness import end_with_harness
from identbench.study import store
from identbench.study.jobs import TICK, FitJob, Job, Plan


def main(step: str, plan_file: str, output: str, ticks: str = "") -> None:
    """With `ticks`, a line is printed for each fit."""
    plan = Plan.read(Path(plan_file))
    if step in ("score-paper", "score"):
        from identbench.study.score import write_table

        write_table(plan, Path(output), paper_only=step == "score-paper")
    elif step == "provenance":
        from identbench.study.provenance import write_provenance

        write_provenance(plan, Path(output))
    elif step == "fingerprints":
        from identbench.study.fingerprints import write_fingerprints

        write_fingerprints(plan, Path(output))
    else:
        _run(plan.jobs[output], Path(output), lambda: print(TICK, flush=True) if ticks else None)


def _run(job: Job, output: Path, tick: Callable[[], None]) -> None:
    run = import_module(f"identbench.study.{job.step}").run
    content, imported = run(job, tick) if isinstance(job, FitJob) else (run(job), ())
    # The output's name vouches for the code as it was when the run began.
    for file, planned in job.sources.items():
        if checksum(Path(file)) != planned:
            raise InputError(f"{file} was edited during the run; run again")
    unforeseen = store.beyond(job.sources, imported)
    store.write_bytes(output, content, compress=job.step != "generate", rests_on=unforeseen)


if __name__ == "__main__":
    end_with_harness()
    try:
        main(*sys.argv[1:])
    except InputError as error:
        sys.exit(f"identbench: {error}")
