"""Focusing nonlinear Schrödinger, i ψ_t + ½ ψ_xx + |ψ|² ψ = 0, as a system for ψ = u + i v.

A pulse near the bound state of two solitons, 2 sech x, narrows to about twice its height and widens
again as it drifts.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid

LABEL = "Nonlinear Schrödinger"
TRUTH = {
    "u": {"v_xx": -0.5, "u^2*v": -1.0, "v^3": -1.0},
    "v": {"u_xx": 0.5, "u^3": 1.0, "u*v^2": 1.0},
}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xx: Array, v: Array, v_xx: Array) -> Fields:
    intensity = u**2 + v**2
    return {"u": -v_xx / 2 - intensity * v, "v": u_xx / 2 + intensity * u}


# Dispersion couples u to v, so it cannot be named as stiff: the steps are explicit, and short.
SOLVER = Etdrk4(
    rate, Grid(points=256, frames=200, duration=np.pi / 2, span=(-6.0, 6.0)), substeps=16
)


def solve(rng: np.random.Generator) -> Trajectory:
    height, width = rng.uniform(1.8, 2.05), rng.uniform(0.95, 1.05)
    centre, speed, phase = rng.uniform((-1, -0.5, 0), (1, 0.5, 2 * np.pi))

    def start(x: Array) -> Fields:
        # With its periodic images, so that the tails meet without a kink.
        s = x[:, None] - centre + 12 * np.arange(-3, 4)
        psi = np.sum(height / np.cosh(s / width) * np.exp(1j * (speed * s + phase)), axis=1)
        return {"u": psi.real, "v": psi.imag}

    return SOLVER.run(start)
