"""Advection–diffusion between absorbing walls: u_t = −u_x + 0.1 u_xx, with u = 0 at both ends.

Two pulses drift to the right, merge, and drain through a boundary layer. Both walls are sampled.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.grids import Grid
from identbench.stepping.implicit import Radau

LABEL = "Advection–diffusion between walls"
TRUTH = {"u": {"u_x": -1.0, "u_xx": 0.1}}
ORDERS = (6, 4)


def rate(u_x: Array, u_xx: Array) -> Fields:
    return {"u": -u_x + 0.1 * u_xx}


def start(x: Array) -> Fields:
    # Far enough from the walls to be zero there, derivatives included, within the solver's error.
    return {"u": np.exp(-(((x - 1.5) / 0.3) ** 2)) + 0.6 * np.exp(-(((x - 3.0) / 0.4) ** 2))}


SOLVER = Radau(rate, Grid(points=256, frames=200, duration=3.0, span=(0.0, 5.0), periodic=False))


def solve(rng: np.random.Generator) -> Trajectory:
    return SOLVER.run(start)
