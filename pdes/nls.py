"""Focusing nonlinear Schrödinger, i ψ_t + ½ ψ_xx + |ψ|² ψ = 0, as a system for ψ = u + i v.

A bound state of two solitons narrows to twice its height and widens again.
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


def rate(u: Array, u_xx: Array, v: Array, v_xx: Array) -> Fields:
    intensity = u**2 + v**2
    return {"u": -v_xx / 2 - intensity * v, "v": u_xx / 2 + intensity * u}


def start(x: Array) -> Fields:
    # With its periodic images, so that the tails meet without a kink.
    pulses = [2 / np.cosh(x + 12 * n) for n in range(-3, 4)]
    return {"u": np.sum(pulses, axis=0), "v": np.zeros_like(x)}


# Dispersion couples u to v, so it cannot be named as stiff: the steps are explicit, and short.
SOLVER = Etdrk4(
    rate, Grid(points=256, frames=200, duration=np.pi / 2, span=(-6.0, 6.0)), substeps=16
)


def solve(rng: np.random.Generator) -> Trajectory:
    return SOLVER.run(start)
