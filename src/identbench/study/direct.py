"""Runs jobs of a plan side by side, without Snakemake. A current work file is kept."""

import os
import subprocess
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from threading import Event

from identbench.errors import InputError
from identbench.runner.harness import become_harness
from identbench.runner.sandbox import ONE_THREAD
from identbench.study import store
from identbench.study.jobs import STEP, TICK, FitJob, Plan


def run_jobs(plan: Plan, files: Iterable[str], cores: int, advance: Callable[[int], None]) -> None:
    """Makes these files, whose inputs must be there. `advance` is told of the `size` done."""
    running: list[subprocess.Popen] = []
    ended = Event()

    def make(file: str) -> None:
        job = plan.jobs[file]
        if store.is_current(Path(file)):
            advance(job.size)
            return
        command = [*STEP, job.step, plan_file, file, "--ticks"]
        with (
            TemporaryFile() as log,
            subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=log, env=os.environ | ONE_THREAD
            ) as process,
        ):
            running.append(process)
            if ended.is_set():
                process.kill()
            for line in process.stdout or ():
                advance(line.count(TICK.encode()))
            if process.wait():
                log.seek(0)
                raise InputError(_cause(file, log.read()))
        if not isinstance(job, FitJob):
            advance(1)

    become_harness()
    with TemporaryDirectory() as folder, ThreadPoolExecutor(cores) as pool:
        plan_file = str(Path(folder, "plan.gz"))
        plan.write(Path(plan_file))
        try:
            for made in as_completed([pool.submit(make, file) for file in files]):
                made.result()
        finally:
            ended.set()
            pool.shutdown(wait=False, cancel_futures=True)
            for process in running:
                process.kill()


def _cause(file: str, log: bytes) -> str:
    lines = log.decode(errors="replace").strip().splitlines()
    return lines[-1].removeprefix("identbench: ") if lines else f"the job for {file} was killed"
