"""Harry Dym, (A) in the paper: u_t = u³ u_xxx.

A bump on a positive background leans over and sheds dispersive ripples.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.grids import Grid
from identbench.stepping.implicit import Radau
from identbench.stepping.starts import bump, random_bumps

LABEL = "Harry Dym"
TRUTH = {"u": {"u^3*u_xxx": 1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xxx: Array) -> Fields:
    return {"u": u**3 * u_xxx}


SOLVER = Radau(rate, Grid(points=256, frames=500, duration=0.25), tolerance=1e-10)


def solve(rng: np.random.Generator) -> Trajectory:
    # The two overlap into one lopsided bump.
    bumps = random_bumps(rng, 2 * np.pi, (0.55, np.pi, np.pi / 4), (0.2, np.pi, np.pi / 4))
    return SOLVER.run(lambda x: {"u": 0.3 + bumps(x)})


def solve_as_in_paper(rng: np.random.Generator) -> Trajectory:
    return SOLVER.run(lambda x: {"u": 0.3 + 0.7 * bump(x, np.pi, np.pi / 4)})
