"""Harry Dym, (A) in the paper: u_t = u³ u_xxx.

A bump on a positive background leans over and sheds dispersive ripples.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.grids import Grid
from identbench.stepping.implicit import Radau
from identbench.stepping.starts import bump

LABEL = "Harry Dym"
TRUTH = {"u": {"u^3*u_xxx": 1.0}}
ORDERS = (6, 4)


def rate(u: Array, u_xxx: Array) -> Fields:
    return {"u": u**3 * u_xxx}


def start(x: Array) -> Fields:
    return {"u": 0.3 + 0.7 * bump(x, np.pi, np.pi / 4)}


SOLVER = Radau(rate, Grid(points=256, frames=500, duration=0.25), tolerance=1e-10)


def solve(rng: np.random.Generator) -> Trajectory:
    return SOLVER.run(start)
