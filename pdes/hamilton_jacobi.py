"""Viscous Hamilton–Jacobi, (C) in the paper: u_t = −½ |∇u|² + 0.1 Δu.

The valleys of a random surface widen and its ridges sharpen.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid

LABEL = "Viscous Hamilton–Jacobi"
TRUTH = {"u": {"u_x^2": -0.5, "u_y^2": -0.5, "u_xx": 0.1, "u_yy": 0.1}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u_x: Array, u_y: Array, u_xx: Array, u_yy: Array) -> Fields:
    return {"u": -(u_x**2 + u_y**2) / 2 + 0.1 * (u_xx + u_yy)}


SOLVER = Etdrk4(
    rate,
    Grid(points=64, frames=50, duration=0.5, dimension=2),
    stiff={"u_xx": 0.1, "u_yy": 0.1},
    substeps=5,
    oversampling=3,
)


def solve(rng: np.random.Generator) -> Trajectory:
    modes = [(k, m) for k in range(-5, 6) for m in range(-5, 6) if 0 < k**2 + m**2 <= 25]
    draws = rng.uniform((-1, 0), (1, 2 * np.pi), (len(modes), 2))

    def surface(x: Array, y: Array) -> Array:
        waves = [
            amplitude / (abs(k) + abs(m) + 1) * np.sin(k * x + m * y + phase)
            for (k, m), (amplitude, phase) in zip(modes, draws, strict=True)
        ]
        return np.sum(waves, axis=0)

    height = abs(surface(*SOLVER.grid.mesh)).max()
    return SOLVER.run(lambda x, y: {"u": surface(x, y) / height})


solve_as_in_paper = solve  # the paper draws in the same way, but once for all trials
