"""Kuramoto–Sivashinsky with coefficients that vary in space: u_t = a u u_x − b u_xx − c u_xxxx.

The equation and domain are those of Rudy et al. (2019), on a quarter of their samples. Random
waves grow into cells that split and merge.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_waves


def medium(x: Array) -> Fields:
    """The coefficients, as fields that stay as they start."""
    return {
        "a": 1 + 0.25 * np.sin(np.pi * x / 10),
        "b": 1 - 0.25 * np.exp(-((x - 2) ** 2) / 5),
        "c": 1 + 0.25 * np.exp(-((x + 2) ** 2) / 5),
    }


LABEL = "Kuramoto–Sivashinsky, varying in space"
TRUTH = {"u": {"u*u_x": 1.0, "u_xx": -1.0, "u_xxxx": -1.0}}
VARIATION = {
    "u": {
        "u*u_x": lambda t, x: medium(x)["a"],
        "u_xx": lambda t, x: medium(x)["b"],
        "u_xxxx": lambda t, x: medium(x)["c"],
    }
}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xx: Array, u_xxxx: Array, a: Array, b: Array, c: Array) -> Fields:
    return {"u": a * u * u_x - b * u_xx - c * u_xxxx, **dict.fromkeys("abc", np.zeros_like(u))}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=256, duration=50.0, span=(-20.0, 20.0)),
    stiff={"u_xx": -1.0, "u_xxxx": -1.1},
    substeps=16,
)


def solve(rng: np.random.Generator) -> Trajectory:
    waves = random_waves(rng)
    return SOLVER.run(lambda x: {"u": waves(np.pi * x / 20), **medium(x)}).only("u")
