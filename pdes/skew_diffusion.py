"""Skew diffusion with a drift: u_t = 0.3 u_xx + 0.2 u_xy + 0.15 u_yy − 0.8 u_y.

Hills and a ripple spread along a tilted axis. Only 75% of each periodic axis is seen.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.windows import window

LABEL = "Skew diffusion, in a window"
TRUTH = {"u": {"u_xx": 0.3, "u_xy": 0.2, "u_yy": 0.15, "u_y": -0.8}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u_xx: Array, u_xy: Array, u_yy: Array, u_y: Array) -> Fields:
    return {"u": 0.3 * u_xx + 0.2 * u_xy + 0.15 * u_yy - 0.8 * u_y}


SOLVER = Etdrk4(rate, Grid(points=80, frames=40, duration=1.5, dimension=2), stiff=TRUTH["u"])


def solve(rng: np.random.Generator) -> Trajectory:
    a, b, c = rng.uniform(0, 2 * np.pi, 3)

    def start(x: Array, y: Array) -> Fields:
        return {"u": np.exp(2 * np.cos(x + a) * np.sin(y + b)) + np.sin(2 * x + 3 * y + c)}

    return window(SOLVER.run(start), 60)
