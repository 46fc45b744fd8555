"""Modified KdV: u_t = −6 u² u_x − u_xxx.

A crest and a trough shed solitons of both signs.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_bumps

LABEL = "Modified KdV"
TRUTH = {"u": {"u^2*u_x": -6.0, "u_xxx": -1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xxx: Array) -> Fields:
    return {"u": -6 * u**2 * u_x - u_xxx}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=300, duration=0.75, span=(0.0, 20.0)),
    stiff={"u_xxx": -1.0},
    substeps=8,
)


def solve(rng: np.random.Generator) -> Trajectory:
    pulses = random_bumps(rng, 20, (1.0, 6, 1.3), (-0.7, 14, 1.1))
    return SOLVER.run(lambda x: {"u": pulses(x)})
