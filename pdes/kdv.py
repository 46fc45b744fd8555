"""Korteweg–de Vries, (b) in the paper: u_t = −u u_x − 0.1 u_xxx.

Random waves disperse, the short ones fastest, and trade energy as they cross.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_waves

LABEL = "KdV"
TRUTH = {"u": {"u*u_x": -1.0, "u_xxx": -0.1}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xxx: Array) -> Fields:
    return {"u": -u * u_x - 0.1 * u_xxx}


SOLVER = Etdrk4(rate, Grid(points=256, frames=200, duration=0.5), stiff={"u_xxx": -0.1}, substeps=4)


def solve(rng: np.random.Generator) -> Trajectory:
    waves = random_waves(rng)
    return SOLVER.run(lambda x: {"u": waves(x)})
