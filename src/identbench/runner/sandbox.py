"""Runs an adapter in a process of its own, so that whatever it does costs only its own fits.

This guards against accidents, not against malice: an adapter is code that runs as the user.
"""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from itertools import count
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, Self

import psutil

from identbench.problem import Problem
from identbench.runner.outcome import Outcome

_TICK = 0.1  # seconds between looks at a busy worker
_IMPORT_SECONDS = 15  # importing may take this long even under a tighter limit for a fit
_THREADS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")
_REPEATABLE = {"PYTHONHASHSEED": "0", **{f"{name}_NUM_THREADS": "1" for name in _THREADS}}


class Sandbox:
    def __init__(
        self, adapter: Path, *, cpu_seconds: float = 60, memory_mb: int = 4000, quiet: bool = True
    ) -> None:
        self._adapter, self._quiet = adapter, quiet
        self._cpu_seconds, self._memory_mb = cpu_seconds, memory_mb
        self._worker: psutil.Popen | None = None
        self._problem: Problem | None = None  # the one that the worker holds
        self._import_failure: Outcome | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    @property
    def running(self) -> bool:
        """False after a fit that crashed or had to be killed. The next fit starts afresh."""
        return self._worker is not None

    @property
    def importable(self) -> bool:
        """False once an import has failed. Every fit then ends at once with that failure."""
        return self._import_failure is None

    def fit(self, problem: Problem, parameters: dict[str, Any], seed: int) -> Outcome:
        """Fits of one Problem object in a row share their `reusable` work."""
        if self.importable and not self.running:
            imported = self._start()
            if imported.status != "ok":
                self._stop()
                self._import_failure = imported
        if self._import_failure:
            return self._import_failure
        with suppress(OSError):  # a dead worker is noticed when it is awaited
            self._pipe.send((None if problem is self._problem else problem, parameters, seed))
        self._problem = problem
        return self._await(self._cpu_seconds, "")

    def _start(self) -> Outcome:
        self._pipe, far_end = Pipe()
        lifeline, self._lifeline = os.pipe()
        self._problem = None
        ends = (far_end.fileno(), lifeline)
        output = subprocess.DEVNULL if self._quiet else 2
        self._worker = psutil.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "identbench.runner.worker",
                self._adapter,
                *map(str, ends),
            ],
            pass_fds=ends,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=os.environ | _REPEATABLE,
        )
        far_end.close()
        os.close(lifeline)
        return self._await(max(self._cpu_seconds, _IMPORT_SECONDS), "cannot be imported: ")

    def _await(self, seconds: float, prefix: str) -> Outcome:
        """Time spent waiting for a core is free; time spent asleep counts as CPU time does."""
        assert self._worker is not None
        family: list[psutil.Process] = [self._worker]
        before, asleep = _usage(family)[0], 0.0
        for tick in count(1):
            if self._pipe.poll(_TICK):
                with suppress(EOFError, OSError, ValueError, TypeError):
                    return Outcome(**json.loads(self._pipe.recv_bytes()))
                break
            if self._worker.poll() is not None:
                break
            if tick % 10 == 0:
                family[1:] = _descendants(self._worker)
            cpu, megabytes, busy = _usage(family)
            asleep += 0 if busy else _TICK
            if megabytes > self._memory_mb:
                self._stop()
                reason = f"{prefix}ran out of memory (limit {self._memory_mb} MB)"
                return Outcome("error", reason, max(cpu - before, 0))
            if cpu - before + asleep > seconds:
                self._stop()
                return Outcome(
                    "timeout", f"{prefix}no answer in {seconds:g} s", max(cpu - before, 0)
                )
        with suppress(psutil.TimeoutExpired):
            self._worker.wait(1)  # lets it report how it ended
        return Outcome("error", f"{prefix}the interpreter {_ending(self._stop())}")

    def _stop(self) -> int:
        if self._worker is None:
            return 0
        worker, self._worker = self._worker, None
        for process in (*_descendants(worker), worker):
            with suppress(psutil.Error):
                process.kill()
        self._pipe.close()
        os.close(self._lifeline)
        return int(worker.wait())


def _descendants(process: psutil.Process) -> list[psutil.Process]:
    try:
        return process.children(recursive=True)
    except psutil.Error:
        return []


def _usage(family: list[psutil.Process]) -> tuple[float, float, bool]:
    """CPU seconds, megabytes in use, and whether any of the processes wants a core."""
    cpu, memory, busy = 0.0, 0, False
    for process in family:
        with suppress(psutil.Error), process.oneshot():
            cpu += sum(process.cpu_times()[:4])
            memory += process.memory_info().rss
            busy |= process.status() == psutil.STATUS_RUNNING
    return cpu, memory / 1e6, busy


def _ending(code: int) -> str:
    return f"crashed ({signal.strsignal(-code)})" if code < 0 else f"exited with status {code}"
