"""Burgers in 2D: each component of the velocity (u, v) is advected, and diffuses at 0.15.

Crossed waves steepen into fronts.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid

LABEL = "Burgers in 2D"
TRUTH = {
    "u": {"u*u_x": -1.0, "u_y*v": -1.0, "u_xx": 0.15, "u_yy": 0.15},
    "v": {"u*v_x": -1.0, "v*v_y": -1.0, "v_xx": 0.15, "v_yy": 0.15},
}
ORDERS = (2, 3)
NEW_START_EACH_TRIAL = True


def rate(
    u: Array,
    u_x: Array,
    u_y: Array,
    u_xx: Array,
    u_yy: Array,
    v: Array,
    v_x: Array,
    v_y: Array,
    v_xx: Array,
    v_yy: Array,
) -> Fields:
    return {
        "u": -u * u_x - v * u_y + 0.15 * (u_xx + u_yy),
        "v": -u * v_x - v * v_y + 0.15 * (v_xx + v_yy),
    }


SOLVER = Etdrk4(
    rate,
    Grid(points=80, frames=45, duration=0.9, dimension=2),
    stiff=dict.fromkeys(["u_xx", "u_yy", "v_xx", "v_yy"], 0.15),
    substeps=3,
)


def solve(rng: np.random.Generator) -> Trajectory:
    a, b, c, d = rng.uniform(0, 2 * np.pi, 4)

    def start(x: Array, y: Array) -> Fields:
        u = np.sin(x + y + a) + 0.5 * np.cos(2 * y + b)
        return {"u": u, "v": np.cos(2 * x - y + c) * np.sin(y + d)}

    return SOLVER.run(start)
