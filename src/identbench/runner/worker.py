"""The process that holds an adapter, and forks for each fit. It receives problems and nothing else.

For the import and for each fit it sends an Outcome, and then the CPU seconds of any processes that
were left running. See sandbox.py.
"""

import gc
import os
import random
import signal
import sys
import threading
import warnings
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, NoReturn

from identbench.problem import Problem
from identbench.progress import listening
from identbench.reuse import Memory
from identbench.runner import imports
from identbench.runner.attempt import attempt, load, read_only
from identbench.runner.children import adopt_orphans, end_children
from identbench.runner.messages import packed, unpacked
from identbench.runner.outcome import Outcome
from identbench.text import one_line


class Worker:
    def __init__(self, adapter: Path, harness: Connection, *, imports_once: bool) -> None:
        self._adapter, self._harness, self._imports_once = adapter, harness, imports_once
        self._one_at_a_time = threading.Lock()  # a method may announce from any thread

    def serve(self) -> NoReturn:
        gc.disable()  # importing makes many objects and little garbage
        self._send(load(self._adapter) if self._imports_once else Outcome("ok"))
        self._send(0.0)
        gc.freeze()  # or a collection in a fit would copy every page that the fork shares
        gc.enable()
        while True:
            new, parameters, seed, more = unpacked(self._harness.recv_bytes())
            if new is not None:
                further_runs = tuple(map(read_only, new.further_runs))
                problem = replace(read_only(new), further_runs=further_runs)
            self._send(self._fit_apart(problem, parameters, seed, more))

    def _fit_apart(
        self, problem: Problem, parameters: dict[str, Any], seed: int, more: bool
    ) -> float:
        """Returns the CPU seconds of what it left running. If the fit crashes, so does this."""
        memory, (receiver, sender) = Memory(problem), Pipe()
        if (child := _fork()) == 0:
            try:
                os.register_at_fork(after_in_child=sender.close)  # a pool must not hide a crash
                self._fit(problem, parameters, seed)
                # Unpickling would import the adapter in a worker that must stay without it.
                for entry in memory.news(steps=more) if self._imports_once else ():
                    sender.send_bytes(entry)
                sender.send_bytes(b"")
                os._exit(0)
            finally:
                os._exit(1)
        sender.close()
        try:
            with receiver:
                memory.learn(iter(receiver.recv_bytes, b""))
        except (EOFError, OSError):
            _end_like(child)
        os.waitpid(child, 0)
        return end_children()

    def _fit(self, problem: Problem, parameters: dict[str, Any], seed: int) -> None:
        process = os.getpid()

        def announce(text: str) -> None:
            if os.getpid() == process:  # the lock does not hold between a pool's processes
                self._send(one_line(text))

        with listening(announce):
            outcome = attempt(self._adapter, problem, parameters, seed)
        _flush()
        self._send(outcome)

    def _send(self, message: Outcome | str | float) -> None:
        with self._one_at_a_time:
            self._harness.send_bytes(packed(message))


def _fork() -> int:
    _flush()
    state = random.getstate()  # Python seeds it anew in the child
    # Its one other thread only waits on the lifeline.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    random.setstate(state)
    return child


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(Exception):  # an adapter may have closed or replaced it
            stream.flush()


def _end_like(child: int) -> NoReturn:
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    end_children()
    if code < 0:
        with suppress(OSError):  # SIGKILL has no handler
            signal.signal(-code, signal.SIG_DFL)
        os.kill(os.getpid(), -code)
    os._exit(code)


def _leave() -> None:
    """When the harness has gone, however it died, nothing of the adapter's may stay."""
    end_children()
    Path(os.environ[imports.LOG]).unlink(missing_ok=True)
    os.killpg(0, signal.SIGKILL)


def main(adapter: str, harness: str, lifeline: str, importing: str) -> None:
    def watch() -> None:
        os.read(int(lifeline), 1)  # returns when the other end closes
        _leave()

    adopt_orphans()
    threading.Thread(target=watch, daemon=True).start()
    try:
        Worker(Path(adapter), Connection(int(harness)), imports_once=importing == "once").serve()
    except (EOFError, ConnectionError, ChildProcessError):
        _leave()
