"""Gray–Scott: u_t = 0.2 u_xx + 0.04 (1 − u) − u v², v_t = 0.1 v_xx − 0.1 v + u v².

A seed of v feeds on u, and divides.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_bumps

LABEL = "Gray–Scott"
TRUTH = {
    "u": {"1": 0.04, "u": -0.04, "u*v^2": -1.0, "u_xx": 0.2},
    "v": {"v": -0.1, "u*v^2": 1.0, "v_xx": 0.1},
}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xx: Array, v: Array, v_xx: Array) -> Fields:
    return {"u": 0.2 * u_xx + 0.04 * (1 - u) - u * v**2, "v": 0.1 * v_xx - 0.1 * v + u * v**2}


SOLVER = Etdrk4(
    rate,
    Grid(points=200, frames=250, duration=125.0, span=(0.0, 60.0)),
    stiff={"u_xx": 0.2, "v_xx": 0.1},
    substeps=6,
)


def solve(rng: np.random.Generator) -> Trajectory:
    hollow, seed = random_bumps(rng, 60, (0.5, 25, 2.8)), random_bumps(rng, 60, (0.4, 27, 2.1))
    return SOLVER.run(lambda x: {"u": 1 - hollow(x), "v": seed(x)})
