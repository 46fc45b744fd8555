"""Allen–Cahn, (c) in the paper: u_t = 0.5 u_xx + u − u³.

Random waves smooth out and grow into two phases.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_waves

LABEL = "Allen–Cahn"
TRUTH = {"u": {"u_xx": 0.5, "u": 1.0, "u^3": -1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xx: Array) -> Fields:
    return {"u": 0.5 * u_xx + u * (1 - u**2)}


SOLVER = Etdrk4(rate, Grid(points=256, frames=200, duration=5.0), stiff={"u_xx": 0.5}, substeps=8)


def solve(rng: np.random.Generator) -> Trajectory:
    waves = random_waves(rng)
    height = abs(waves(SOLVER.grid.x)).max()
    return SOLVER.run(lambda x: {"u": 0.5 * waves(x) / height})


solve_as_in_paper = solve  # the paper draws in the same way, but once for all trials
