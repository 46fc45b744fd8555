"""Viscous shallow water: h_t = −(h u)_x, u_t = −u u_x − h_x + 0.05 u_xx.

A mound of water falls apart into two bores, on a current.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_bumps, random_waves

LABEL = "Shallow water"
TRUTH = {"h": {"h*u_x": -1.0, "h_x*u": -1.0}, "u": {"u*u_x": -1.0, "h_x": -1.0, "u_xx": 0.05}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(h: Array, h_x: Array, u: Array, u_x: Array, u_xx: Array) -> Fields:
    return {"h": -h * u_x - h_x * u, "u": -u * u_x - h_x + 0.05 * u_xx}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=200, duration=1.5),
    stiff={"u_xx": 0.05},
    substeps=4,
    oversampling=2,
)


def solve(rng: np.random.Generator) -> Trajectory:
    mound, current = random_bumps(rng, 2 * np.pi, (1.1, 3, 0.6)), random_waves(rng)
    return SOLVER.run(lambda x: {"h": 0.4 + mound(x), "u": 0.3 * current(x)})
