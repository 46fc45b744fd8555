"""Brusselator: u_t = 0.2 u_xx + 1 − 4 u + u² v, v_t = 0.1 v_xx + 3 u − u² v.

Random concentrations flare up, at different times in different places.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_waves

LABEL = "Brusselator"
TRUTH = {
    "u": {"1": 1.0, "u": -4.0, "u^2*v": 1.0, "u_xx": 0.2},
    "v": {"u": 3.0, "u^2*v": -1.0, "v_xx": 0.1},
}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xx: Array, v: Array, v_xx: Array) -> Fields:
    return {"u": 0.2 * u_xx + 1 - 4 * u + u**2 * v, "v": 0.1 * v_xx + 3 * u - u**2 * v}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=250, duration=2.5),
    stiff={"u_xx": 0.2, "v_xx": 0.1},
    substeps=8,
)


def solve(rng: np.random.Generator) -> Trajectory:
    u, v = random_waves(rng), random_waves(rng)
    return SOLVER.run(lambda x: {"u": np.exp(u(x)), "v": 2 * np.exp(v(x) / 2)})
