"""Nonlinear heat conduction with a loss: u_t = 0.3 (u² u_x)_x − 0.5 u.

Two warm spots spread, fastest where they are warmest, and cool.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_bumps

LABEL = "Nonlinear heat conduction"
TRUTH = {"u": {"u^2*u_xx": 0.3, "u*u_x^2": 0.6, "u": -0.5}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xx: Array) -> Fields:
    return {"u": 0.3 * u**2 * u_xx + 0.6 * u * u_x**2 - 0.5 * u}


SOLVER = Etdrk4(rate, Grid(points=256, frames=200, duration=1.0), stiff={"u_xx": 0.5}, substeps=16)


def solve(rng: np.random.Generator) -> Trajectory:
    spots = random_bumps(rng, 2 * np.pi, (1.3, 1.6, 0.45), (0.7, 4.6, 0.35))
    return SOLVER.run(lambda x: {"u": 0.2 + spots(x)})
