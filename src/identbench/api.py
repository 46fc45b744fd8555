"""`identbench.identify`, and the choice of method and dictionary that the command line shares."""

import inspect
import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from identbench import plugins
from identbench.adapters import Adapter, adapters, read_adapter
from identbench.dictionary import Dictionary
from identbench.errors import InputError, Unsupported
from identbench.found import Found, checked
from identbench.output.assessment import NOTHING_FITS, assessed
from identbench.output.result import Result
from identbench.problem import Problem, Trajectory
from identbench.reading.arrays import read_arrays
from identbench.reading.hints import Hints

# The leaderboard, best first. The default method is the first that does not decline the data.
RANKING = ("projected-ident", "weak-ident", "s-ident", "weak-sindy", "robust-ident", "sindy-pde")

# The default (p, q) is the first of these whose Type-S dictionary is small enough.
_ORDERS = ((6, 4), (4, 3), (2, 3), (2, 2), (2, 1))
_DEFAULT_TERMS = 1000


def identify(
    u: Any,
    *,
    t: Any = None,
    x: Any = None,
    y: Any = None,
    method: str | None = None,
    dictionary: str | None = None,
    periodic: Any = None,
    endpoint: Any = None,
    dt: float | None = None,
    dx: float | None = None,
    dy: float | None = None,
    axes: str | None = None,
    imaginary: str | None = None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
) -> Found:
    """Find the equation u_t = ... behind one trajectory. The arguments are left unchanged.

    Args:
        u: An array with axes (t, x) or (t, x, y), a dict of such arrays by field name, or an
            xarray DataArray or Dataset.
        t, x, y: Evenly spaced coordinates or, for xarray, the names of coordinates.
        method: By default the best on the leaderboard that supports the data.
        dictionary: "S(p,q)" or "W(p,q)". By default one that suits the method and the data.
        periodic: One answer, or one for each space axis. Detected by default.
        endpoint: Likewise, whether a periodic axis repeats its first point at its end.
        dt, dx, dy: Spacings, in place of coordinates.
        axes: The order of the axes of `u`, such as "xt".
        imaginary: "drop" or "split". By default only round-off is dropped.
        seed: Of the method's random generator.
        parameters: The method's own settings.

    Returns:
        The equations, with the method, the dictionary and what was inferred in `details`.

    Raises:
        InputError: The data or the arguments cannot be used.
        Unsupported: The method that was named declines the data.
    """
    hints = Hints(
        steps=_given(t=dt, x=dx, y=dy),
        axes=axes,
        periodic=periodic,
        endpoint=endpoint,
        imaginary=imaginary,
        python=True,
    )
    record = read_arrays(u, _given(t=t, x=x, y=y), hints)
    result = solve(record.trajectory, method, dictionary, seed, parameters)
    for warning in result.found.warnings:
        if warning.startswith(NOTHING_FITS):
            warnings.warn(warning, stacklevel=2)
    details = {
        "method": result.method,
        "dictionary": result.dictionary,
        "periodic": record.trajectory.periodic,
        "inferred": record.notes + result.passed_over,
    }
    return replace(result.found, details=result.found.details | details)


def _given(**values: Any) -> dict[str, Any]:
    return {axis: value for axis, value in values.items() if value is not None}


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
