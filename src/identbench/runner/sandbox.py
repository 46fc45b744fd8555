"""Runs each fit in a process of its own, so that whatever an adapter does costs only that fit.

This guards against accidents, not against malice: an adapter is code that runs as the user.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any, Self
from zipfile import BadZipFile

import psutil

from identbench.checking import checked
from identbench.errors import InputError
from identbench.problem import Problem
from identbench.progress import announce
from identbench.runner import imports
from identbench.runner.environments import Environment, environment_of
from identbench.runner.messages import packed, unpacked
from identbench.runner.meter import TICK, Meter, descendants
from identbench.runner.outcome import Outcome
from identbench.text import one_line

_LAUNCH = Path(__file__).with_name("launch.py")
_IMPORT_SECONDS = 15  # importing may take this long even under a tighter limit for a fit
_THREADS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in _THREADS}
_REPEATABLE = {"PYTHONHASHSEED": "0", **ONE_THREAD}
_WORKER_THREADS = 2
_CHEAP_FORKS = {
    # A new process pays for each page that it touches, so freed memory is kept for the next array.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TOP_PAD_": str(2**26),
    "JE_ARROW_MALLOC_CONF": "background_thread:false",  # importing pandas would start a thread
}


class Sandbox:
    """Every fit starts from the state that importing the adapter left.

    A worker imports it once and forks for each fit. A fork would lose the threads and share the
    processes that an import has started, so such an adapter is imported anew in each fit.
    """

    def __init__(
        self, adapter: Path, *, cpu_seconds: float = 60, memory_mb: float = 4000, quiet: bool = True
    ) -> None:
        self._adapter, self._quiet = adapter, quiet
        self._cpu_seconds, self._memory_mb = cpu_seconds, memory_mb
        self._worker: psutil.Popen | None = None
        self._problem: Problem | None = None  # the one that the worker holds
        self._import_failure: Outcome | None = None
        self._imports_anew = False
        self._files: set[tuple[str, str]] = set()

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

    @property
    def files(self) -> set[tuple[str, str]]:
        """The user's code that the adapter has run so far: each path with its checksum."""
        return self._files | (imports.noted(self._log) if self.running else set())

    def fit(
        self, problem: Problem, parameters: Mapping[str, Any], seed: int, *, more: bool = False
    ) -> Outcome:
        """With `more`, further fits of this Problem object follow, and get its `reusable` work.

        What the method announces is announced here too.
        """
        if self.importable and not self.running:
            imported = self._start()
            if imported.status != "ok":
                self._stop()
                self._import_failure = imported
        if self._import_failure:
            return self._import_failure
        request = packed((None if problem is self._problem else problem, parameters, seed, more))
        with suppress(OSError):  # a dead worker is noticed when it is awaited
            self._pipe.send_bytes(request)
        self._problem = problem
        outcome = self._await(self._cpu_seconds + _IMPORT_SECONDS * self._imports_anew, "")
        return _read(outcome, problem) if outcome.status == "ok" else outcome

    def _start(self) -> Outcome:
        try:
            own = environment_of(self._adapter)
        except InputError as error:
            return Outcome("error", str(error))
        self._pipe, far_end = Pipe()
        lifeline, self._lifeline = os.pipe()
        with NamedTemporaryFile(prefix="identbench-imports-", delete=False) as log:
            self._log = Path(log.name)
        self._problem = None
        ends = (far_end.fileno(), lifeline)
        arguments = [self._adapter, *map(str, ends), "anew" if self._imports_anew else "once"]
        output = subprocess.DEVNULL if self._quiet else 2
        self._worker = psutil.Popen(
            [own.python if own else sys.executable, "-P", _LAUNCH, *arguments],
            pass_fds=ends,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=_variables(own) | {imports.LOG: log.name},
            process_group=0,  # it must outlive a kill of ours, to end what the adapter has started
        )
        far_end.close()
        os.close(lifeline)
        imported = self._await(max(self._cpu_seconds, _IMPORT_SECONDS), "cannot be imported: ")
        if imported.status == "ok" and not self._imports_anew and not _can_fork(self._worker):
            self._stop()
            self._imports_anew = True
            return self._start()
        return imported

    def _await(self, seconds: float, prefix: str) -> Outcome:
        assert self._worker is not None
        meter = Meter(self._worker)
        answers: list[Outcome] = []
        with suppress(EOFError, OSError, BadZipFile):  # the worker has died
            while True:
                alive = self._worker.poll() is None
                if outcome := self._listen(answers):
                    return outcome
                if not alive:
                    break
                meter.read()
                if meter.megabytes > self._memory_mb:
                    self._stop()
                    reason = f"{prefix}ran out of memory (limit {self._memory_mb} MB)"
                    return Outcome("error", reason, meter.cpu_seconds)
                if meter.cpu_seconds + meter.seconds_asleep > seconds:
                    self._stop()
                    reason = f"{prefix}no answer in {seconds:g} s"
                    return Outcome("timeout", reason, meter.cpu_seconds)
        with suppress(psutil.TimeoutExpired):
            self._worker.wait(1)  # lets it report how it ended
        return Outcome("error", f"{prefix}the interpreter {_ending(self._stop())}")

    def _listen(self, answers: list[Outcome]) -> Outcome | None:
        """For one tick, or until the answer has come, and then the time of what it left running."""
        end = time.monotonic() + TICK
        while (left := end - time.monotonic()) > 0 and self._pipe.poll(left):
            match unpacked(self._pipe.recv_bytes()):
                case Outcome() as answer:
                    answers.append(answer)
                case float(seconds):
                    return replace(answers[0], cpu_seconds=answers[0].cpu_seconds + seconds)
                case text:
                    announce(text)
        return None

    def _stop(self) -> int:
        if self._worker is None:
            return 0
        worker, self._worker = self._worker, None
        for process in descendants(worker):
            with suppress(psutil.Error):
                process.kill()
        with suppress(OSError):
            os.killpg(worker.pid, signal.SIGKILL)
        self._files |= imports.noted(self._log)
        self._log.unlink()
        self._pipe.close()
        os.close(self._lifeline)
        return int(worker.wait())


def _can_fork(worker: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return worker.num_threads() <= _WORKER_THREADS and not descendants(worker)
    return True  # it has died, which the first fit reports


def _variables(own: Environment | None) -> dict[str, str]:
    variables = os.environ | _REPEATABLE | _CHEAP_FORKS
    if own:
        variables["PATH"] = os.pathsep.join([str(own.python.parent), *os.get_exec_path()])
        variables.pop("PYTHONPATH", None)  # it would bring in another environment's packages
    return variables


def _read(outcome: Outcome, problem: Problem) -> Outcome:
    """Here and not in the worker, since a text takes SymPy, which its environment may lack."""
    try:
        found = checked(outcome, problem.dictionary)
    except ValueError as error:
        return Outcome("error", one_line(error), outcome.cpu_seconds)
    r2 = {key: found.r2[key] for key in found.equations if key in found.r2}
    return replace(outcome, **vars(replace(found, r2=r2)))


def _ending(code: int) -> str:
    return f"crashed ({signal.strsignal(-code)})" if code < 0 else f"exited with status {code}"
