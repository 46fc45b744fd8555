"""Wave equation: u_tt = 0.64 u_xx.

A random shape with a random velocity splits into two waves that run through each other.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_waves

LABEL = "Wave"
TRUTH = {"u": {"u_t": 1.0}, "u_t": {"u_xx": 0.64}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u_t: Array, u_xx: Array) -> Fields:
    return {"u": u_t, "u_t": 0.64 * u_xx}


SOLVER = Etdrk4(rate, Grid(points=256, frames=200, duration=4.0), substeps=4)


def solve(rng: np.random.Generator) -> Trajectory:
    shape, velocity = random_waves(rng), random_waves(rng)
    return SOLVER.run(lambda x: {"u": shape(x), "u_t": velocity(x)}).only("u")
