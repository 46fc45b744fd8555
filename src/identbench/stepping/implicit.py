"""Implicit steps, for one field in 1D that is too stiff to split or lies between walls."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from identbench.errors import InputError
from identbench.problem import Array, Trajectory
from identbench.stepping.collocation import between_walls, periodic
from identbench.stepping.grids import Grid
from identbench.stepping.physics import Rate, Start, arguments, rates, starting_values

_NUDGE = 1e-30  # an imaginary step differentiates without cancellation


@dataclass(frozen=True)
class Radau:
    """SciPy's adaptive Radau IIA with an exact Jacobian, on `oversampling` times the nodes.

    On a grid that is not periodic, the field keeps its starting values at both ends.
    """

    rate: Rate
    grid: Grid
    tolerance: float = 1e-9
    oversampling: int = 1

    def __post_init__(self) -> None:
        if self.tolerance <= 0 or self.oversampling < 1:
            raise InputError("tolerance must be positive, and oversampling at least 1")

    def run(self, start: Start) -> Trajectory:
        names = list(start(*self.grid.mesh))
        if self.grid.dimension != 1 or len(names) != 1:
            raise InputError("Radau solves for one field in 1D; use Etdrk4 for systems and in 2D")
        wanted = [factor.derivative for factor in arguments(self.rate, names, 1)]
        discretise = periodic if self.grid.periodic else between_walls
        space, name = discretise(self.grid, wanted, self.oversampling), names[0]
        initial = starting_values(start, space.nodes)[name]

        def rate(derivatives: Array) -> Array:
            return space.free * rates(self.rate, derivatives, names)[0]

        def jacobian(_: float, u: Array) -> Array:
            values, nudges = space.derivatives(u), 1j * _NUDGE * np.eye(len(wanted))[:, :, None]
            slopes = [rate(values + nudge).imag / _NUDGE for nudge in nudges]
            return np.einsum("ki,kij->ij", slopes, space.matrices)

        solution = solve_ivp(
            lambda _, u: rate(space.derivatives(u)),
            (0.0, self.grid.duration),
            initial,
            method="Radau",
            t_eval=self.grid.t,
            jac=jacobian,
            rtol=self.tolerance,
            atol=self.tolerance * (abs(initial).max() or 1.0),
        )
        if not solution.success:
            raise InputError(f"the solution could not be continued: {solution.message}")
        return self.grid.trajectory({name: space.sample(solution.y.T)})
