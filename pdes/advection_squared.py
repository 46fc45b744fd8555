"""Nonlinear advection with a squared gradient, (E) in the paper: u_t = ½ u Δu + 3 u_x² + 2 u_y².

Peaks widen and fill the valleys between them, which narrow on the way.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import crossed_ridges, random_ridges

LABEL = "2D advection, squared gradient"
TRUTH = {"u": {"u*u_xx": 0.5, "u*u_yy": 0.5, "u_x^2": 3.0, "u_y^2": 2.0}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_y: Array, u_xx: Array, u_yy: Array) -> Fields:
    return {"u": u * (u_xx + u_yy) / 2 + 3 * u_x**2 + 2 * u_y**2}


SOLVER = Etdrk4(
    rate,
    Grid(points=64, frames=50, duration=0.2, span=(-np.pi, np.pi), dimension=2),
    stiff={"u_xx": 2.5, "u_yy": 2.5},
    substeps=12,
    oversampling=2,
)


def solve(rng: np.random.Generator) -> Trajectory:
    ridges = random_ridges(rng)
    return SOLVER.run(lambda x, y: {"u": ridges(x, y)})


def solve_as_in_paper(rng: np.random.Generator) -> Trajectory:
    return SOLVER.run(lambda x, y: {"u": crossed_ridges(x, y)})
