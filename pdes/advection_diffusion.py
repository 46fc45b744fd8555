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
NEW_START_EACH_TRIAL = True


def rate(u_x: Array, u_xx: Array) -> Fields:
    return {"u": -u_x + 0.1 * u_xx}


SOLVER = Radau(rate, Grid(points=256, frames=200, duration=3.0, span=(0.0, 5.0), periodic=False))


def solve(rng: np.random.Generator) -> Trajectory:
    heights, widths = rng.uniform(0.9, 1.1, (2, 2)) * [(1.0, 0.6), (0.3, 0.4)]
    # Far enough from the walls to be zero there, derivatives included, within the solver's error.
    centres = rng.uniform((1.5, 2.7), (1.8, 3.1))
    return SOLVER.run(lambda x: {"u": np.exp(-(((x[:, None] - centres) / widths) ** 2)) @ heights})
