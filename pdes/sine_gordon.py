"""Sine-Gordon: u_tt = u_xx − sin u.

A chain of pendulums is let go from random angles of up to 4, so that some swing over the top.
The dictionary also offers exp u, which the equation does not need.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_waves

LABEL = "Sine-Gordon"
TRUTH = {"u": {"u_t": 1.0}, "u_t": {"u_xx": 1.0, "sin(u)": -1.0}}
ORDERS = (4, 3)
FUNCTIONS = ["sin(u)", "exp(u)"]
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_t: Array, u_xx: Array) -> Fields:
    return {"u": u_t, "u_t": u_xx - np.sin(u)}


SOLVER = Etdrk4(rate, Grid(points=256, frames=200, duration=12.0, span=(0, 8 * np.pi)), substeps=5)


def solve(rng: np.random.Generator) -> Trajectory:
    angles, spins = random_waves(rng), random_waves(rng)
    height = abs(angles(SOLVER.grid.x / 4)).max()
    return SOLVER.run(lambda x: {"u": 4 * angles(x / 4) / height, "u_t": spins(x / 4)}).only("u")
