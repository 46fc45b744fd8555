"""Runs jobs of a plan side by side, without Snakemake. A sound work file is not computed again."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from threading import Event

from identbench.errors import InputError
from identbench.runner.sandbox import ONE_THREAD
from identbench.study import store
from identbench.study.plan import Plan

_TICK = "one more fit"  # the line that a job prints for each


def run_jobs(plan: Plan, files: Iterable[str], cores: int, advance: Callable[[int], None]) -> None:
    """Makes these files, whose inputs must be there. `advance` is told of the `size` done."""
    running: list[subprocess.Popen] = []
    ended = Event()

    def make(file: str) -> None:
        job = plan["jobs"][file]
        if _is_sound(Path(file)):
            advance(size(job))
            return
        command = [sys.executable, "-P", "-m", "identbench.study", job["step"], plan_file, file]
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
                advance(line.count(_TICK.encode()))
            if process.wait():
                log.seek(0)
                raise InputError(_cause(file, log.read()))
        if job["step"] != "fit":
            advance(1)

    with TemporaryDirectory() as folder, ThreadPoolExecutor(cores) as pool:
        plan_file = str(Path(folder, "plan.gz"))
        ticking = {file: job | {"tick": _TICK} for file, job in plan["jobs"].items()}
        store.write_json(Path(plan_file), plan | {"jobs": ticking})
        try:
            for made in as_completed([pool.submit(make, file) for file in files]):
                made.result()
        finally:
            ended.set()
            pool.shutdown(wait=False, cancel_futures=True)
            for process in running:
                process.kill()


def size(job: dict) -> int:
    """The number of its fits, or 1 for a job of another step."""
    return sum(len(range(*cell["trials"])) for cell in job["cells"]) if "cells" in job else 1


def _is_sound(file: Path) -> bool:
    try:
        store.read_bytes(file)
    except InputError:
        return False
    return True


def _cause(file: str, log: bytes) -> str:
    lines = log.decode(errors="replace").strip().splitlines()
    return lines[-1].removeprefix("identbench: ") if lines else f"the job for {file} was killed"
