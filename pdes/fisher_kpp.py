"""Fisher–KPP: u_t = u_xx + u − u².

Two unequal colonies spread, grow to capacity and merge.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_bumps

LABEL = "Fisher–KPP"
TRUTH = {"u": {"u_xx": 1.0, "u": 1.0, "u^2": -1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xx: Array) -> Fields:
    return {"u": u_xx + u * (1 - u)}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=200, duration=6.0, span=(0.0, 40.0)),
    stiff={"u_xx": 1.0},
    substeps=4,
)


def solve(rng: np.random.Generator) -> Trajectory:
    colonies = random_bumps(rng, 40, (0.8, 14, 1.0), (0.3, 26, 1.5))
    return SOLVER.run(lambda x: {"u": colonies(x)})
