"""`identbench.simulate`: a found equation, solved from the start of some data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from numbers import Real
from typing import Any

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline

from identbench.algebra.names import Variables
from identbench.algebra.systems import as_dicts, is_text, monomials, read_system
from identbench.differentiation.denoising import denoised
from identbench.errors import InputError
from identbench.found import Found, Profiles
from identbench.gaps import filled
from identbench.pauses import between_pauses
from identbench.problem import Array, Trajectory
from identbench.reading.arrays import read_arrays
from identbench.stepping.forward import Effort, Evolution
from identbench.terms import AXES, SPACE_AXES, Equations, rate_of

SECONDS = 60.0
_DIP = 3.0  # times the noise: the furthest that denoising strays
_SAME_DATA = 1.2  # times the noise: data further from a method's denoised field are other data


def simulate(
    found: Found | Equations | str, u: Any, *, seconds: float = SECONDS, **data: Any
) -> dict[str, Array]:
    """Solve an equation forward from the denoised first frame of `u`.

    At an end that is not periodic, the solution follows the denoised data. After a pause it
    starts anew from the data, and it is NaN at frames that belong to no run.

    Args:
        found: What `identify` returned, or equations such as "u_t = 0.1*u_xx" or
            {"u": {"u_xx": 0.1}}.
        u: The data that were identified, or others with the same fields.
        seconds: The time limit, by the clock.
        data: The arguments of `identify` that describe data: t, x, y, inputs, periodic, ...

    Returns:
        The solution for each field, at the points of `u` and with its axes, gaps included.

    Raises:
        InputError: The equation is ill posed, its solution blows up or is not reached in time,
            or the arguments cannot be used. The message says which.
    """
    record = read_arrays(u, **data)
    if record.further_runs:
        raise InputError("simulate takes one run at a time; call it for each")
    run = record.trajectory
    answer = found if isinstance(found, Found) else Found(found)  # type: ignore[arg-type]
    parts = between_pauses(run)
    if len(parts) > 1 and answer.profiles:
        raise InputError("the coefficients vary, and t has pauses; simulate the longest run alone")
    solutions = [simulated(answer, part, seconds) for part in parts]
    name = next(iter(run.fields))
    given = u.get(name, next(iter(u.values()))) if isinstance(u, Mapping) else u
    order, axes = ([0], [run.t, *run.space]) if run.scattered else _layout(given, run, data)
    fields: dict[str, Array] = {}
    for solution in solutions:
        beyond = abs(axes[0] - axes[0].clip(solution.t[0], solution.t[-1]))
        during = (beyond < solution.steps[0] / 2) | (parts == [run])
        for name, own in solution.fields.items():
            values = (
                _at_samples(own, solution, run) if run.scattered else _on_axes(own, solution, axes)
            )
            fields.setdefault(name, np.full(values.shape, np.nan))[during] = values[during]
    return {name: values.transpose(order) for name, values in fields.items()}


def simulated(found: Found, data: Trajectory, seconds: float = SECONDS) -> Trajectory:
    """The solution on the grid of the data or, if they have gaps, on that of `gaps.filled`.

    Raises:
        InputError: As `simulate`.
    """
    if not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"seconds must be a positive number, not {seconds!r}")
    found = replace(found, equations=_as_dicts(found.equations, data))
    _check_fit(found.equations, data)
    even = filled(data)
    smooth = smoothed(found, data, even)
    noise = {name: float(np.std(u - smooth.fields[name])) for name, u in even.fields.items()}
    least = min(noise[name] / (u.std() or 1.0) for name, u in even.fields.items())
    tolerance = float(np.clip(least / 100, 1e-6, 1e-3))  # far below the error of the start
    profiles = profiles_on_grid(found.profiles, data, smooth)
    effort = Effort(tolerance=tolerance, seconds=seconds)
    evolution = Evolution(found.equations, smooth, effort, profiles)
    solved = zip(found.equations, evolution.solution(), strict=True)
    return replace(smooth, fields={name: u for name, u in solved if name in data.fields})


def at_points(model: Trajectory, name: str, data: Trajectory) -> Array:
    """A field of `model`, which lies on an even grid, at the points of `data`, in their shape."""
    if data.scattered:
        return _at_samples(model.fields[name], model, data)
    return _on_axes(model.fields[name], model, (data.t, *data.space))


def _as_dicts(equations: Any, data: Trajectory) -> Equations:
    if not is_text(equations) and not (isinstance(equations, Mapping) and equations):
        raise InputError("give what identify returned, or an equation such as 'u_t = 0.1*u_xx'")
    sides = equations if isinstance(equations, Mapping) else {}
    for name, side in sides.items():
        numbers = side.values() if isinstance(side, Mapping) else [] if is_text(side) else [None]
        if not all(isinstance(c, Real) and np.isfinite(float(c)) for c in numbers):
            raise InputError(f"the equation of {name} must give a finite number for each term")
    if sides and not any(map(is_text, sides.values())):
        return equations
    variables = Variables(tuple(data.fields), tuple(data.inputs), len(data.space))
    return as_dicts(read_system(equations, None, variables).values())


def _check_fit(equations: Equations, data: Trajectory) -> None:
    fields = {*data.fields, *map(rate_of, data.fields)}
    if lacking := sorted(equations.keys() - fields):
        raise InputError(f"there is an equation for {lacking[0]}, but the data have no such field")
    for argument in (a for product in monomials(equations) for a in product.arguments):
        if argument.field not in {*fields, *data.inputs, *data.coordinates}:
            raise InputError(f"the equation needs {argument.field}; give it as a field or an input")
        if not set(argument.derivative) <= set(SPACE_AXES[: len(data.space)]):
            raise InputError(f"the equation has {argument}, but the data have no y axis")


def smoothed(found: Found, data: Trajectory, even: Trajectory) -> Trajectory:
    """The data without their noise, on the grid of `even`, which is `gaps.filled` of them.

    The method's denoised fields serve where they belong to these data, and else our own.
    """

    def best(name: str) -> Array:
        theirs = found.denoised.get(name, np.empty(0))
        for run in (data, even):
            values = (run.fields | run.inputs)[name]
            if theirs.shape == values.shape:
                distance = np.sqrt(np.nanmean((values - theirs) ** 2))
                if distance <= _SAME_DATA * found.noise.get(name, 0):
                    return _evened(theirs, run)
        return denoised((even.fields | even.inputs)[name], even.wraps)

    fields, inputs = ({name: best(name) for name in part} for part in (even.fields, even.inputs))
    fields = {n: _without_dips(u, float(np.std(even.fields[n] - u))) for n, u in fields.items()}
    return replace(even, fields=fields, inputs=inputs)


def _without_dips(smooth: Array, noise: float) -> Array:
    """A density without the dips below zero that noise leaves, from which it could blow up."""
    is_density = -smooth.min() < _DIP * noise and smooth.max() > 3 * _DIP * noise
    return smooth.clip(0) if is_density else smooth


def _evened(values: Array, run: Trajectory) -> Array:
    return filled(replace(run, fields={"u": values}, inputs={})).fields["u"]


def profiles_on_grid(profiles: Profiles, data: Trajectory, even: Trajectory) -> Profiles:
    """The profiles of an answer on `data`, each as an array of the shape of the grid `even`."""

    def moved(term: str, values: Array) -> Array:
        for run in (data, even):
            shape = next(iter(run.fields.values())).shape
            if all(n in (1, m) for n, m in zip(np.shape(values)[::-1], shape[::-1], strict=False)):
                return _evened(np.broadcast_to(values, shape), run)
        raise InputError(
            f"the coefficient of {term} varies, and is known only on the grid that was identified; "
            "give data on that grid"
        )

    return {
        field: {term: moved(term, values) for term, values in side.items()}
        for field, side in profiles.items()
    }


def _layout(
    given: Any, run: Trajectory, data: Mapping[str, Any]
) -> tuple[Sequence[int], list[Array]]:
    """Which of t, x and y each axis of the user's array is, and the points along t, x and y.

    Where the lengths leave a choice, the order is the one that gives back the user's values.
    """
    own, dims = (run.t, *run.space), getattr(given, "dims", ())

    def points(order: Sequence[int]) -> list[Array]:
        labels = dict(zip(order, dims, strict=False))
        stated = [data.get(AXES[place], labels.get(place)) for place in range(len(own))]
        return [_as_given(name, given, axis) for name, axis in zip(stated, own, strict=True)]

    def doubt(order: Sequence[int]) -> tuple[float, int]:
        whole = filled(run)
        again = _on_axes(next(iter(whole.fields.values())), whole, points(order)).transpose(order)
        misfit = np.nanmean(abs(again - np.real(np.asarray(given)))) / (again.std() or 1)
        named = sum(str(dim).lower()[0] == AXES[p] for dim, p in zip(dims, order, strict=False))
        return round(float(misfit), 6), -named

    orders: list[Sequence[int]] = list(permutations(range(len(own))))
    if sorted(data.get("axes") or "") == sorted(AXES[: len(own)]):
        orders = [[AXES.index(axis) for axis in data["axes"]]]
    fitting = [o for o in orders if tuple(len(points(o)[p]) for p in o) == np.shape(given)]
    order = min(fitting, key=doubt) if len(fitting) > 1 else [*fitting, *orders][0]
    return order, points(order)


def _as_given(given: Any, field: Any, own: Array) -> Array:
    """An axis in the user's order and with a repeated end, if it was given as plain numbers."""
    if isinstance(given, str):
        given = getattr(field, "coords", {}).get(given)
    vector = np.squeeze(given)
    plain = vector.ndim == 1 and vector.dtype.kind in "iuf" and len(vector) - len(own) in (0, 1)
    return vector if plain and abs(vector.min() - own[0]) < own[1] - own[0] else own


def _on_axes(values: Array, grid: Trajectory, axes: Sequence[Array]) -> Array:
    for place, (old, new) in enumerate(zip((grid.t, *grid.space), axes, strict=True)):
        if not np.array_equal(old, new):
            if grid.wraps[place]:
                old = np.append(old, old[-1] + grid.steps[place])
                values = values.take(range(len(old)), place, mode="wrap")
            values = make_interp_spline(old, values, min(3, len(old) - 1), axis=place)(new)
    return values


def _at_samples(values: Array, grid: Trajectory, samples: Trajectory) -> Array:
    knots = []
    for place, axis in enumerate((grid.t, *grid.space)):
        spline = make_interp_spline(axis, values, 3, axis=place)
        knots.append(spline.t)
        values = np.moveaxis(spline.c, 0, place)
    return NdBSpline(tuple(knots), values, 3)(np.column_stack([samples.t, *samples.space]))
