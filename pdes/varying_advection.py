"""Advection–diffusion with a speed that varies in space: u_t = (a u)_x + 0.1 u_xx.

Here a = −1.5 + cos(2πx/5). The equation and grid are those of Rudy et al. (2019). Random waves
drift to the right, and pile up where they are slow.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_waves

K = 2 * np.pi / 5

LABEL = "Advection, varying in space"
TRUTH = {"u": {"u": -K, "u_x": -1.5, "u_xx": 0.1}}
VARIATION = {"u": {"u": lambda t, x: np.sin(K * x), "u_x": lambda t, x: 1 - np.cos(K * x) / 1.5}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xx: Array, a: Array, a_x: Array) -> Fields:
    return {"u": a_x * u + a * u_x + 0.1 * u_xx, "a": np.zeros_like(a)}


def medium(x: Array) -> Fields:
    """The coefficient, as a field that stays as it starts."""
    return {"a": -1.5 + np.cos(K * x)}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=256, duration=5.0, span=(-5.0, 5.0)),
    stiff={"u_x": -1.5, "u_xx": 0.1},
    substeps=4,
)


def solve(rng: np.random.Generator) -> Trajectory:
    waves = random_waves(rng)
    return SOLVER.run(lambda x: {"u": waves(K * x / 2), **medium(x)}).only("u")
