"""The choice of method and dictionary, and the fit."""

import inspect
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from identbench import plugins
from identbench.adapters import Adapter, adapters, read_adapter
from identbench.api.assessment import assessed
from identbench.api.result import Result
from identbench.dictionary import Dictionary
from identbench.errors import InputError, Unsupported
from identbench.found import checked
from identbench.problem import Problem, Trajectory

# The leaderboard, best first. The default method is the first that does not decline the data.
RANKING = ("projected-ident", "weak-ident", "s-ident", "weak-sindy", "robust-ident", "sindy-pde")

# The default (p, q) is the first of these whose Type-S dictionary is small enough.
_ORDERS = ((6, 4), (4, 3), (2, 3), (2, 2), (2, 1))
_DEFAULT_TERMS = 1000


def solve(
    trajectory: Trajectory,
    method: str | None,
    dictionary: str | None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
) -> Result:
    """Fit with the method named, or with the best that supports the data."""
    check_seed(seed)
    if method is not None:
        return _fit(adapter_named(method), trajectory, dictionary, seed, parameters or {})
    declined: list[str] = []
    for adapter in ranked_adapters():
        if adapter.name in RANKING:
            try:
                result = _fit(adapter, trajectory, dictionary, seed, parameters or {})
            except Unsupported as reason:
                declined.append(f"{adapter.name} declined: {reason}")
            else:
                return replace(result, passed_over=declined)
    raise InputError(f"no method supports these data ({'; '.join(declined)})")


def check_seed(seed: object) -> None:
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"the seed must be a whole number from 0 up, not {seed!r}")


def adapter_named(method: str) -> Adapter:
    path = plugins.locate("methods", str(method))
    return read_adapter(plugins.plugin_name(str(method)), path)


def ranked_adapters() -> list[Adapter]:
    """In the order of the leaderboard, and then the user's own."""
    found = adapters()
    return [found.pop(name) for name in RANKING if name in found] + list(found.values())


def pose(trajectory: Trajectory, adapter: Adapter, dictionary: str | None) -> Problem:
    if dictionary is None:
        return trajectory.pose(str(default_dictionary(trajectory, adapter.dictionaries[0])))
    return trajectory.pose(dictionary)


def default_dictionary(trajectory: Trajectory, kind: str) -> Dictionary:
    fields, dimension = tuple(trajectory.fields), len(trajectory.space)
    general = (Dictionary("S", p, q, fields, dimension) for p, q in _ORDERS)
    return replace(next(d for d in general if d.size <= _DEFAULT_TERMS), kind=kind)


def _fit(
    adapter: Adapter,
    trajectory: Trajectory,
    dictionary: str | None,
    seed: int,
    parameters: Mapping[str, Any],
) -> Result:
    if adapter.fault:
        raise InputError(f"the method file {adapter.path} is unusable: {adapter.fault}")
    problem = pose(trajectory, adapter, dictionary)
    if problem.dictionary.kind not in adapter.dictionaries:
        own = replace(problem.dictionary, kind=adapter.dictionaries[0])
        raise Unsupported(f"it takes only Type-{own.kind} dictionaries, such as {own}")
    fit, rng = plugins.load_file(adapter.path).fit, np.random.default_rng(seed)
    try:
        inspect.signature(fit).bind(problem, rng, **parameters)
    except TypeError as error:
        known = ", ".join(list(inspect.signature(fit).parameters)[2:]) or "none"
        raise InputError(f"{adapter.name} {error}; its parameters are: {known}") from None
    found = checked(fit(problem, rng, **parameters), problem.dictionary)
    return Result(adapter.name, str(problem.dictionary), assessed(found, trajectory))
