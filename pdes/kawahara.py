"""Kawahara: u_t = −u u_x − u_xxx + u_xxxxx.

Two pulses steepen and radiate ripples, under dispersion of the third and fifth order.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_bumps

LABEL = "Kawahara"
TRUTH = {"u": {"u*u_x": -1.0, "u_xxx": -1.0, "u_xxxxx": 1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xxx: Array, u_xxxxx: Array) -> Fields:
    return {"u": -u * u_x - u_xxx + u_xxxxx}


SOLVER = Etdrk4(
    rate,
    Grid(points=160, frames=400, duration=4.0, span=(0.0, 50.0)),
    stiff={"u_xxx": -1.0, "u_xxxxx": 1.0},
    substeps=4,
)


def solve(rng: np.random.Generator) -> Trajectory:
    pulses = random_bumps(rng, 50, (2, 15, 2.6), (1, 35, 2.3))
    return SOLVER.run(lambda x: {"u": pulses(x)})
