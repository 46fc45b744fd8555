"""Benney: u_t = −u u_x − u_xx − 0.6 u_xxx − u_xxxx.

Two pulses set off an instability, which dispersion orders into a train of pulses.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_bumps

LABEL = "Benney"
TRUTH = {"u": {"u*u_x": -1.0, "u_xx": -1.0, "u_xxx": -0.6, "u_xxxx": -1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xx: Array, u_xxx: Array, u_xxxx: Array) -> Fields:
    return {"u": -u * u_x - u_xx - 0.6 * u_xxx - u_xxxx}


SOLVER = Etdrk4(
    rate,
    Grid(points=210, frames=400, duration=40.0, span=(0.0, 50.0)),
    stiff={"u_xx": -1.0, "u_xxx": -0.6, "u_xxxx": -1.0},
    substeps=10,
)


def solve(rng: np.random.Generator) -> Trajectory:
    pulses = random_bumps(rng, 50, (1, 15, 2.1), (-1, 32, 1.4))
    return SOLVER.run(lambda x: {"u": pulses(x)})
