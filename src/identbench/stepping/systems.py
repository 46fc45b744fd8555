"""A found equation on the grid of the data, as ordinary differential equations in time."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.interpolate import make_interp_spline

from identbench.algebra.monomials import Monomial
from identbench.algebra.systems import monomials
from identbench.found import Profiles
from identbench.problem import Array, Trajectory
from identbench.stepping.grids import Spectrum
from identbench.stepping.spaces import Differences, Fourier
from identbench.terms import SPACE_AXES, Equations, Factor

InTime = Callable[[float], Array]


class OdeSystem(Protocol):
    """v' = linear · v + remainder(t, v), for a state v of shape (field, unknown)."""

    linear: Any  # diagonal: it broadcasts to the state

    def state(self, fields: Array) -> Any: ...
    def fields(self, t: float, state: Any) -> Array: ...
    def remainder(self, t: float, state: Any) -> Any: ...


class InitialValueProblem:
    """The equations with what the data supply: starts, boundary values, inputs and profiles.

    Attributes:
        names: The unknown fields, and then the inputs. A field without an equation is an input.
        frames: Their data, of shape (t, name, x[, y]).
    """

    def __init__(self, equations: Equations, smooth: Trajectory, profiles: Profiles | None) -> None:
        self.grid, self.count = smooth, len(equations)
        self.products = monomials(equations, profiles)
        self.arguments = sorted({a for product in self.products for a in product.arguments})
        self.names = list(dict.fromkeys([*equations, *(a.field for a in self.arguments)]))
        self.frames = np.stack([_frames(name, smooth) for name in self.names], axis=1)

    @cached_property
    def data(self) -> InTime:
        return _interpolated(self.grid.t, self.frames)

    def coefficient(self, product: Monomial) -> InTime:
        """As a function of time, with values that broadcast to (x[, y])."""
        if np.ndim(product.coefficient) == 0:
            return lambda _: product.coefficient  # type: ignore[return-value]
        values = np.broadcast_to(product.coefficient, self.grid.shape)
        steady = (values == values[0]).all()
        return (lambda _: values[0]) if steady else _interpolated(self.grid.t, values)

    @np.errstate(all="ignore")
    def speeds(self) -> Array:
        """How fast each unknown field is carried along each axis at most, as (field, axis)."""
        times = [0, len(self.frames) // 2, -1]
        values = {}
        for argument in self.arguments:
            values[argument] = self.frames[times, self.names.index(argument.field)]
            for axis in (1 + SPACE_AXES.index(letter) for letter in argument.derivative):
                values[argument] = np.gradient(values[argument], self.grid.steps[axis], axis=axis)
        speeds = np.zeros((self.count, len(self.grid.space), len(times), *self.grid.shape[1:]))
        for product in self.products:
            coefficient = np.broadcast_to(product.coefficient, self.grid.shape)[times]
            for (field, derivative), slope in product.slopes(values):
                if field == product.field and len(derivative) == 1:
                    place = self.names.index(field), SPACE_AXES.index(derivative)
                    speeds[place] += coefficient * slope
        return np.nan_to_num(abs(speeds), posinf=0).reshape(*speeds.shape[:2], -1).max(axis=-1)


class Spectral:
    """On a periodic grid. Each field's own linear terms with constant coefficients are `linear`."""

    def __init__(self, problem: InitialValueProblem) -> None:
        self.problem, self.space = problem, Fourier(problem.grid)
        self.linear = np.array([self.space.damping(s) for s in problem.speeds()], dtype=complex)
        self.products = []
        for product in problem.products:
            row = problem.names.index(product.field)
            own = [factor.field for factor in product.factors] == [product.field]
            if own and np.ndim(product.coefficient) == 0:
                symbol = self.space.symbol(product.factors[0].derivative)
                self.linear[row] += product.coefficient * symbol
            else:
                self.products.append((row, problem.coefficient(product), product))
        self.arguments = sorted({a for *_, product in self.products for a in product.arguments})
        wanted = self.arguments or [Factor(problem.names[0])]
        self.rows = np.array([problem.names.index(argument.field) for argument in wanted])
        self.symbols = np.array([self.space.symbol(argument.derivative) for argument in wanted])

    def state(self, fields: Array) -> Spectrum:
        return self.space.state(fields)

    def fields(self, t: float, state: Spectrum) -> Array:
        return self.space.fields(state)

    def remainder(self, t: float, state: Spectrum) -> Spectrum:
        count = len(state)
        if not self.products:
            return np.zeros_like(state)
        if count < len(self.problem.names):
            state = np.concatenate([state, self.space.state(self.problem.data(t)[count:])])
        derivatives = self.space.fields(self.symbols * state[self.rows])
        values = dict(zip(self.arguments, derivatives, strict=False))
        rates = np.zeros((count, *self.space.shape))
        for row, coefficient, product in self.products:
            rates[row] += coefficient(t) * product.product(values)
        return self.space.state(rates)


class Local:
    """On any grid, by differences. The points next to an open end follow the data."""

    def __init__(self, problem: InitialValueProblem, damping: float = 1.0) -> None:
        derivatives = [argument.derivative for argument in problem.arguments]
        self.problem, self.space = problem, Differences(problem.grid, derivatives)
        self.linear = np.zeros(1)
        self.matrices = {a: self.space.matrix(a.derivative) for a in problem.arguments}
        self.dampings = [self.space.damping(damping * speeds) for speeds in problem.speeds()]
        self.products = [
            (problem.names.index(p.field), problem.coefficient(p), p) for p in problem.products
        ]

    def state(self, fields: Array) -> Array:
        return fields.reshape(len(fields), -1)[:, self.space.free]

    def fields(self, t: float, state: Array) -> Array:
        return self._whole(t, state)[: len(state)].reshape(-1, *self.space.shape)

    def remainder(self, t: float, state: Array) -> Array:
        whole = self._whole(t, state)
        values = self._values(whole)
        rates = np.array([damping @ u for damping, u in zip(self.dampings, whole, strict=False)])
        for row, coefficient, product in self.products:
            rates[row] += self._at_free(coefficient(t)) * product.product(values)
        return rates

    def jacobian(self, t: float, state: Array) -> sparse.csc_array:
        """Of the flattened remainder by the flattened state."""
        values, unknown = self._values(self._whole(t, state)), self.problem.names[: len(state)]
        slopes: dict[tuple[int, Factor], Array] = {}
        for row, coefficient, product in self.products:
            for argument, slope in product.slopes(values):
                total = slopes.setdefault((row, argument), np.zeros(state.shape[1]))
                total += self._at_free(coefficient(t)) * slope
        blocks = [
            [damping if name == other else 0 * damping for other in unknown]
            for name, damping in zip(unknown, self.dampings, strict=True)
        ]
        for (row, argument), total in slopes.items():
            if argument.field in unknown:
                weights = sparse.diags_array(np.nan_to_num(total, posinf=0, neginf=0))
                column = unknown.index(argument.field)
                blocks[row][column] = blocks[row][column] + weights @ self.matrices[argument]
        return sparse.block_array([[b[:, self.space.free] for b in row] for row in blocks]).tocsc()

    def _whole(self, t: float, state: Array) -> Array:
        whole = self.problem.data(t).reshape(len(self.problem.names), -1)
        whole[: len(state), self.space.free] = state
        return whole

    def _values(self, whole: Array) -> dict[Factor, Array]:
        names = self.problem.names
        return {a: matrix @ whole[names.index(a.field)] for a, matrix in self.matrices.items()}

    def _at_free(self, coefficient: Array) -> Array:
        return coefficient.ravel()[self.space.free] if np.ndim(coefficient) else coefficient


def _frames(name: str, smooth: Trajectory) -> Array:
    """Of a field, an input or a coordinate. A rate u_t that the data lack is the slope of u."""
    known = smooth.coordinates | smooth.fields | smooth.inputs
    if name in known:
        return np.broadcast_to(known[name], smooth.shape)
    degree = min(5, len(smooth.t) - 1)
    return make_interp_spline(smooth.t, known[name.removesuffix("_t")], degree)(smooth.t, 1)


def _interpolated(t: Array, frames: Array) -> InTime:
    return make_interp_spline(t, frames, min(3, len(t) - 1))
