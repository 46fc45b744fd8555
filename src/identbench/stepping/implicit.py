"""Implicit steps, for one field in 1D whose highest derivative has a varying coefficient."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from identbench.errors import InputError
from identbench.problem import Array, Trajectory
from identbench.stepping.grids import Grid
from identbench.stepping.physics import Rate, Start, arguments

_NUDGE = 1e-30  # an imaginary step differentiates without cancellation


@dataclass(frozen=True)
class Radau:
    """SciPy's adaptive Radau IIA with an exact Jacobian, on `oversampling` times the points."""

    rate: Rate
    grid: Grid
    tolerance: float = 1e-9
    oversampling: int = 1

    def run(self, start: Start) -> Trajectory:
        fine = self.grid.refined(self.oversampling)
        ((name, initial),) = start(*fine.mesh).items()
        symbols = np.array([fine.symbol(f.derivative) for f in arguments(self.rate, [name], 1)])
        matrices = fine.invert(symbols[:, None] * fine.transform(np.eye(fine.points))).mT

        def derivatives(u: Array) -> Array:
            return fine.invert(symbols * fine.transform(u))

        def jacobian(_: float, u: Array) -> Array:
            values = derivatives(u)
            nudges = 1j * _NUDGE * np.eye(len(values))[:, :, None]
            slopes = [self.rate(*(values + nudge))[name].imag / _NUDGE for nudge in nudges]
            return np.einsum("ki,kij->ij", slopes, matrices)

        solution = solve_ivp(
            lambda _, u: self.rate(*derivatives(u))[name],
            (0.0, fine.duration),
            initial,
            method="Radau",
            t_eval=fine.t,
            jac=jacobian,
            rtol=self.tolerance,
            atol=self.tolerance * abs(initial).max(),
        )
        if not solution.success:
            raise InputError(f"the solution could not be continued: {solution.message}")
        return self.grid.trajectory({name: self.grid.sample(solution.y.T)})
