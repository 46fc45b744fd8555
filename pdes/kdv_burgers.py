"""KdV–Burgers: u_t = −u u_x + 0.05 u_xx − 0.02 u_xxx.

Two waves steepen into rippled fronts. Only 70% of the periodic domain is seen.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.windows import window

LABEL = "KdV–Burgers, in a window"
TRUTH = {"u": {"u*u_x": -1.0, "u_xx": 0.05, "u_xxx": -0.02}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xx: Array, u_xxx: Array) -> Fields:
    return {"u": -u * u_x + 0.05 * u_xx - 0.02 * u_xxx}


SOLVER = Etdrk4(
    rate,
    Grid(points=300, frames=125, duration=2.5),
    stiff={"u_xx": 0.05, "u_xxx": -0.02},
    substeps=10,
)


def solve(rng: np.random.Generator) -> Trajectory:
    a, b = rng.uniform(0, 2 * np.pi, 2)
    return window(SOLVER.run(lambda x: {"u": 0.4 + np.sin(x + a) + 0.4 * np.cos(2 * x + b)}), 210)
