"""Runs every method on the same data, each in a process of its own so that none hides another."""

from dataclasses import replace

import psutil

from identbench.adapters import Adapter
from identbench.api.assessment import assessed
from identbench.api.posing import PLAIN, Scope, problem_for
from identbench.api.progress import working
from identbench.api.result import Result
from identbench.api.solving import ranked_adapters
from identbench.errors import InputError, Unsupported
from identbench.found import Found
from identbench.problem import Trajectory
from identbench.runner.limits import Limits
from identbench.runner.method import MethodRunner

_MEMORY_SHARE = 0.8  # of what is free


def compare(
    trajectory: Trajectory,
    dictionary: str | None,
    seed: int,
    cpu_seconds: float,
    scope: Scope = PLAIN,
) -> list[Result]:
    """A method that does not take the dictionary's type gets the other, with the same p and q."""
    given = trajectory.pose(dictionary).dictionary if dictionary else None
    results, methods = [], ranked_adapters()
    for number, adapter in enumerate(methods, 1):
        if given and given.kind not in adapter.dictionaries:
            own: str | None = str(replace(given, kind=adapter.dictionaries[0]))
        else:
            own = dictionary
        with working(f"Fitting with {adapter.name} ({number} of {len(methods)})"):
            results.append(_attempt(adapter, trajectory, own, seed, cpu_seconds, scope))
    return results


def _attempt(
    adapter: Adapter,
    trajectory: Trajectory,
    dictionary: str | None,
    seed: int,
    cpu_seconds: float,
    scope: Scope,
) -> Result:
    failed = Result(adapter.name, dictionary or "", Found({}), "error", adapter.fault)
    if adapter.fault:
        return failed
    try:
        problem, changes = problem_for(adapter, trajectory, dictionary, scope)
    except (InputError, Unsupported) as error:  # such as too many terms in this method's type
        return replace(failed, status="unsupported", reason=str(error))
    megabytes = int(_MEMORY_SHARE * psutil.virtual_memory().available / 1e6)
    with MethodRunner(adapter, Limits(cpu_seconds, megabytes)) as runner:
        outcome = runner.fit(problem, {}, seed)
    if outcome.status != "ok":
        return Result(
            adapter.name, str(problem.dictionary), Found({}), outcome.status, outcome.reason
        )
    found = replace(outcome.found, warnings=[*changes, *outcome.found.warnings])
    return Result(adapter.name, str(problem.dictionary), assessed(found, trajectory, problem))
