"""Thin film, (B) in the paper: u_t = −(u² u_xxx)_x.

Two droplets on a wet surface spread towards each other.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.grids import Grid
from identbench.stepping.implicit import Radau
from identbench.stepping.starts import bump

LABEL = "Thin film"
TRUTH = {"u": {"u*u_x*u_xxx": -2.0, "u^2*u_xxxx": -1.0}}
ORDERS = (6, 4)


def rate(u: Array, u_x: Array, u_xxx: Array, u_xxxx: Array) -> Fields:
    return {"u": -2 * u * u_x * u_xxx - u**2 * u_xxxx}


def start(x: Array) -> Fields:
    width = np.pi / 5
    return {"u": 0.05 + bump(x, 2 * np.pi / 3, width) + 0.6 * bump(x, 4 * np.pi / 3, width)}


SOLVER = Radau(rate, Grid(points=256, frames=500, duration=0.08))


def solve(rng: np.random.Generator) -> Trajectory:
    return SOLVER.run(start)
