"""Calls an adapter, and holds its answer to the contract. Whatever it raises becomes an outcome."""

import multiprocessing
import resource
import traceback
from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from identbench.checking import as_plain_data
from identbench.errors import Unsupported, describe
from identbench.found import Found, Profiles
from identbench.plugins import load_file
from identbench.problem import Array, Problem, Trajectory
from identbench.reuse import cpu_clock
from identbench.runner.imports import note_missing
from identbench.runner.messages import can_pass
from identbench.runner.outcome import Outcome
from identbench.text import one_line

Run = TypeVar("Run", bound=Trajectory)


def load(adapter: Path) -> Outcome:
    try:
        load_file(adapter).fit  # noqa: B018
    except BaseException as error:
        return Outcome("error", one_line(f"cannot be imported: {_located(error, adapter)}"))
    return Outcome("ok")


def attempt(adapter: Path, problem: Problem, parameters: dict[str, Any], seed: int) -> Outcome:
    """Its CPU time includes that of the adapter's pools, which end here."""
    if (loaded := load(adapter)).status != "ok":
        return loaded
    start = _cpu_seconds()
    outcome = _answer(adapter, problem, parameters, seed)
    for process in multiprocessing.active_children():
        process.kill()
        process.join()
    return replace(outcome, cpu_seconds=_cpu_seconds() - start)


def _answer(adapter: Path, problem: Problem, parameters: dict[str, Any], seed: int) -> Outcome:
    handed = [
        (name, getattr(run, name), dict(getattr(run, name)))
        for run in problem.runs
        for name in ("fields", "inputs")
    ]
    try:
        answer = load_file(adapter).fit(problem, np.random.default_rng(seed), **parameters)
        for name, arrays, original in handed:
            if list(map(id, arrays.values())) != list(map(id, original.values())):
                raise ValueError(f"changed problem.{name}; work on a copy")
        return _succeeded(as_plain_data(answer), problem)
    except Unsupported as reason:
        return Outcome("unsupported", one_line(reason) or "declined without a reason")
    except BaseException as error:
        return Outcome("error", one_line(_located(error, adapter)))


def _succeeded(found: Found, problem: Problem) -> Outcome:
    errors = {
        str(field): {str(term): float(e) for term, e in by_term.items() if isfinite(e)}
        for field, by_term in found.standard_errors.items()
    }
    tidy = replace(
        found,
        standard_errors=errors,
        warnings=[one_line(warning) for warning in found.warnings],
        cause=one_line(found.cause),
        profiles=_on_grid(found.profiles, problem),
        profile_errors=_on_grid(found.profile_errors, problem),
        details={key: value for key, value in found.details.items() if can_pass(value)},
    )
    # An optional part that holds a library's own objects is left out, and the fit still counts.
    return Outcome("ok", **{name: part for name, part in vars(tidy).items() if can_pass(part)})


def _on_grid(profiles: Profiles, problem: Problem) -> Profiles:
    def array(term: str, values: Array) -> Array:
        values = np.asarray(values, float)
        try:
            if not problem.scattered:
                np.broadcast_to(values, problem.shape)
        except ValueError:
            raise ValueError(
                f"returned a profile of {term} with the shape {values.shape}, "
                f"which does not broadcast to {problem.shape}"
            ) from None
        return values

    return {
        field: {str(term): array(term, values) for term, values in by_term.items()}
        for field, by_term in profiles.items()
    }


def _located(error: BaseException, file: Path) -> str:
    if isinstance(error, ModuleNotFoundError) and error.name:
        note_missing(error.name)
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(file)]
    return describe(error) + (f" ({file.name}, line {lines[-1]})" if lines else "")


def read_only(run: Run) -> Run:
    def frozen(values: Array) -> Array:
        return np.frombuffer(np.asarray(values, float).tobytes()).reshape(values.shape)

    return replace(
        run,
        fields={name: frozen(values) for name, values in run.fields.items()},
        inputs={name: frozen(values) for name, values in run.inputs.items()},
        t=frozen(run.t),
        space=tuple(map(frozen, run.space)),
    )


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return cpu_clock() + children.ru_utime + children.ru_stime
