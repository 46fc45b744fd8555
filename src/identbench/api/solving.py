"""The choice of method and dictionary, and the fit."""

import inspect
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from identbench import plugins
from identbench.adapters import Adapter, adapters, read_adapter
from identbench.api.assessment import assessed
from identbench.api.posing import PLAIN, Scope, problem_for
from identbench.api.result import Result
from identbench.checking import checked
from identbench.deadline import USUAL_SECONDS, time_limit
from identbench.errors import InputError, Unsupported
from identbench.found import Found
from identbench.problem import Problem, Trajectory
from identbench.runner.limits import Limits
from identbench.runner.method import MethodRunner

# The classic track, best first. The default method is the first that does not decline the data.
RANKING = ("projected-ident", "weak-ident", "s-ident", "weak-sindy", "robust-ident", "sindy-pde")


def solve(
    trajectory: Trajectory,
    method: str | None,
    dictionary: str | None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    scope: Scope = PLAIN,
    seconds: float = USUAL_SECONDS,
) -> Result:
    """Fit with the method named, or with the best that supports the data.

    A method that watches the time returns its best answer so far after about `seconds`.
    """
    check_seed(seed)
    if not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"the time limit must be a number of seconds above zero, not {seconds!r}")
    with time_limit(seconds) as deadline:
        result = _first_answer(method, trajectory, dictionary, seed, parameters or {}, scope)
    return _cut_short(result, seconds) if deadline.reached else result


def _cut_short(result: Result, seconds: float) -> Result:
    found = result.found
    cause = f"the search was cut short by the time limit of {seconds:g} s"
    warning = f"This is the best answer so far: {cause}. --time-limit, or time_limit=, allows more."
    if found.verdict == "explained":
        found = replace(found, verdict="ambiguous", cause=cause)
    return replace(result, found=replace(found, warnings=[*found.warnings, warning]))


def _first_answer(method: str | None, *task: Any) -> Result:
    if method is not None:
        return _fit(adapter_named(method), *task)
    declined: dict[str, list[str]] = {}  # the methods, by their reason
    for adapter in ranked_adapters(local=False):  # nobody asked for the code that lies here
        if adapter.name in RANKING:
            try:
                return replace(_fit(adapter, *task), passed_over=_refusals(declined))
            except Unsupported as reason:
                declined.setdefault(str(reason), []).append(adapter.name)
    raise InputError(f"no method supports these data ({'; '.join(_refusals(declined))})")


def _refusals(declined: dict[str, list[str]]) -> list[str]:
    return [f"{', '.join(names)} declined: {reason}" for reason, names in declined.items()]


def check_seed(seed: object) -> None:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")


def adapter_named(method: str) -> Adapter:
    path = plugins.locate("methods", str(method))
    return read_adapter(plugins.plugin_name(str(method)), path)


def ranked_adapters(*, local: bool = True) -> list[Adapter]:
    """In the order of the leaderboard, and then the user's own. A costly one must be named."""
    found = {name: one for name, one in adapters(local=local).items() if not one.costly}
    return [found.pop(name) for name in RANKING if name in found] + list(found.values())


def _fit(
    adapter: Adapter,
    trajectory: Trajectory,
    dictionary: str | None,
    seed: int,
    parameters: Mapping[str, Any],
    scope: Scope,
) -> Result:
    if adapter.fault:
        raise InputError(f"the method file {adapter.path} is unusable: {adapter.fault}")
    problem, changes = problem_for(adapter, trajectory, dictionary, scope)
    if problem.dictionary.kind not in adapter.dictionaries:
        own = replace(problem.dictionary, kind=adapter.dictionaries[0])
        raise Unsupported(f"it takes only Type-{own.kind} dictionaries, such as {own}")
    found = (_fit_apart if adapter.own_environment else _fit_here)(
        adapter, problem, parameters, seed
    )
    if file := plugins.shown_if_local(adapter.path):
        found = replace(found, details=found.details | {"file": file})
    found = replace(found, warnings=[*changes, *found.warnings])
    return Result(adapter.name, str(problem.dictionary), assessed(found, trajectory, problem))


def _fit_here(
    adapter: Adapter, problem: Problem, parameters: Mapping[str, Any], seed: int
) -> Found:
    fit, rng = plugins.load_file(adapter.path).fit, np.random.default_rng(seed)
    try:
        inspect.signature(fit).bind(problem, rng, **parameters)
    except TypeError as error:
        known = ", ".join(list(inspect.signature(fit).parameters)[2:]) or "none"
        raise InputError(f"{adapter.name} {error}; its parameters are: {known}") from None
    return checked(fit(problem, rng, **parameters), problem.dictionary)


def _fit_apart(
    adapter: Adapter, problem: Problem, parameters: Mapping[str, Any], seed: int
) -> Found:
    """In the adapter's own environment, with no limits, as a fit in this process has none."""
    with MethodRunner(adapter, Limits(), quiet=False) as runner:
        outcome = runner.fit(problem, parameters, seed)
        if not runner.importable:
            raise InputError(f"the method file {adapter.path} is unusable: {outcome.reason}")
    if outcome.status != "ok":
        raise (Unsupported if outcome.status == "unsupported" else RuntimeError)(outcome.reason)
    return outcome.found
