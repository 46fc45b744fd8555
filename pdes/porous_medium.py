"""Porous medium: u_t = (u²)_xx.

Two unequal mounds spread behind steep fronts and merge. The ground is wet, which keeps the fronts
smooth.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.grids import Grid
from identbench.stepping.implicit import Radau
from identbench.stepping.starts import random_bumps

LABEL = "Porous medium"
TRUTH = {"u": {"u*u_xx": 2.0, "u_x^2": 2.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xx: Array) -> Fields:
    return {"u": 2 * (u * u_xx + u_x**2)}


SOLVER = Radau(rate, Grid(points=256, frames=200, duration=1.0, span=(-5.0, 5.0)))


def solve(rng: np.random.Generator) -> Trajectory:
    mounds = random_bumps(rng, 10, (1.0, -1.5, 0.6), (0.6, 1.8, 0.5))
    return SOLVER.run(lambda x: {"u": 0.1 + mounds(x)})
