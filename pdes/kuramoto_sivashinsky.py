"""Kuramoto–Sivashinsky: u_t = −u u_x − u_xx − u_xxxx.

A long wave steepens and breaks up into chaotic cells.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_cosines

LABEL = "Kuramoto–Sivashinsky"
TRUTH = {"u": {"u*u_x": -1.0, "u_xx": -1.0, "u_xxxx": -1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xx: Array, u_xxxx: Array) -> Fields:
    return {"u": -u * u_x - u_xx - u_xxxx}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=200, duration=80.0, span=(0.0, 32 * np.pi)),
    stiff={"u_xx": -1.0, "u_xxxx": -1.0},
    substeps=64,
)


def solve(rng: np.random.Generator) -> Trajectory:
    a, b, c = random_cosines(rng, 1.0, 0.5, 0.2)
    return SOLVER.run(lambda x: {"u": a(x / 16) + b(2 * x / 16) + c(3 * x / 16)})
