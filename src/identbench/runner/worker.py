"""The process in which an adapter runs. It receives problems and nothing else; see sandbox.py."""

import json
import os
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import asdict, replace
from math import isfinite
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

from identbench.errors import Unsupported, describe
from identbench.found import Found, checked
from identbench.plugins import load_file
from identbench.problem import Array, Problem
from identbench.reuse import cpu_clock
from identbench.runner.outcome import Outcome
from identbench.text import one_line


def serve(adapter: Path, connection: Connection) -> None:
    def reply(outcome: Outcome) -> None:
        connection.send_bytes(json.dumps(asdict(outcome)).encode())

    try:
        fit = load_file(adapter).fit
    except BaseException as error:
        return reply(Outcome("error", one_line(f"cannot be imported: {_located(error, adapter)}")))
    reply(Outcome("ok"))
    while True:
        new_problem, parameters, seed = connection.recv()
        if new_problem is not None:
            problem = _read_only(new_problem)
        start = _cpu_seconds()
        outcome = _attempt(fit, problem, parameters, seed, adapter)
        reply(replace(outcome, cpu_seconds=_cpu_seconds() - start))


def _attempt(
    fit: Callable[..., object], problem: Problem, parameters: dict[str, Any], seed: int, file: Path
) -> Outcome:
    fields = dict(problem.fields)
    try:
        answer = fit(problem, np.random.default_rng(seed), **parameters)
        if list(map(id, problem.fields.values())) != list(map(id, fields.values())):
            raise ValueError("changed problem.fields; work on a copy")
        return _succeeded(checked(answer, problem.dictionary))
    except Unsupported as reason:
        return Outcome("unsupported", one_line(reason) or "declined without a reason")
    except BaseException as error:
        return Outcome("error", one_line(_located(error, file)))
    finally:
        problem.fields.clear()
        problem.fields.update(fields)


def _succeeded(found: Found) -> Outcome:
    errors = {
        str(field): {str(term): float(e) for term, e in by_term.items() if isfinite(e)}
        for field, by_term in found.standard_errors.items()
    }
    return Outcome(
        "ok",
        equations=found.equations,
        standard_errors=errors,
        r2={field: found.r2[field] for field in found.equations if field in found.r2},
        warnings=[one_line(warning) for warning in found.warnings],
    )


def _located(error: BaseException, file: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(file)]
    return describe(error) + (f" ({file.name}, line {lines[-1]})" if lines else "")


def _read_only(problem: Problem) -> Problem:
    def frozen(values: Array) -> Array:
        return np.frombuffer(np.asarray(values, float).tobytes()).reshape(values.shape)

    fields = {name: frozen(values) for name, values in problem.fields.items()}
    return replace(
        problem, fields=fields, t=frozen(problem.t), space=tuple(map(frozen, problem.space))
    )


def _cpu_seconds() -> float:
    times = os.times()
    return cpu_clock() + times.children_user + times.children_system


def _exit_with_parent(lifeline: int) -> None:
    os.read(lifeline, 1)  # returns when the parent's end closes, however it died
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_exit_with_parent, args=[int(sys.argv[3])], daemon=True).start()
    serve(Path(sys.argv[1]), Connection(int(sys.argv[2])))
