"""Thin film, (B) in the paper: u_t = −(u² u_xxx)_x.

Two droplets on a wet surface spread towards each other.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.grids import Grid
from identbench.stepping.implicit import Radau
from identbench.stepping.starts import bump, random_bumps

LABEL = "Thin film"
TRUTH = {"u": {"u*u_x*u_xxx": -2.0, "u^2*u_xxxx": -1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True

LEFT, RIGHT, WIDTH = 2 * np.pi / 3, 4 * np.pi / 3, np.pi / 5


def rate(u: Array, u_x: Array, u_xxx: Array, u_xxxx: Array) -> Fields:
    return {"u": -2 * u * u_x * u_xxx - u**2 * u_xxxx}


SOLVER = Radau(rate, Grid(points=256, frames=500, duration=0.08))


def solve(rng: np.random.Generator) -> Trajectory:
    # A shift by a whole width could join the droplets before they spread.
    droplets = random_bumps(rng, 2 * np.pi, (1.0, LEFT, WIDTH), (0.6, RIGHT, WIDTH), reach=0.25)
    return SOLVER.run(lambda x: {"u": 0.05 + droplets(x)})


def solve_as_in_paper(rng: np.random.Generator) -> Trajectory:
    return SOLVER.run(lambda x: {"u": 0.05 + bump(x, LEFT, WIDTH) + 0.6 * bump(x, RIGHT, WIDTH)})
