"""Nagumo: u_t = 0.5 u_xx + 4 u (1 − u) (u − 0.25).

Two pulses rise to 1 and spread as fronts. Only 75% of the periodic domain is seen.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_bumps
from identbench.stepping.windows import window

LABEL = "Nagumo, in a window"
TRUTH = {"u": {"u_xx": 0.5, "u": -1.0, "u^2": 5.0, "u^3": -4.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xx: Array) -> Fields:
    return {"u": 0.5 * u_xx + 4 * u * (1 - u) * (u - 0.25)}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=200, duration=6.0, span=(0.0, 30.0)),
    stiff={"u_xx": 0.5},
    substeps=6,
)


def solve(rng: np.random.Generator) -> Trajectory:
    pulses = random_bumps(rng, 30, (0.7, 7, 1.1), (1.3, 18, 0.7))
    return window(SOLVER.run(lambda x: {"u": pulses(x)}), 192)
