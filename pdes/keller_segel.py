"""Keller–Segel: u_t = 0.5 u_xx − 2 (u v_x)_x, v_t = 0.5 v_xx + u − v.

Cells u gather where the attractant v that they release is highest.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid

LABEL = "Keller–Segel"
TRUTH = {
    "u": {"u_xx": 0.5, "u_x*v_x": -2.0, "u*v_xx": -2.0},
    "v": {"v_xx": 0.5, "u": 1.0, "v": -1.0},
}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, u_xx: Array, v: Array, v_x: Array, v_xx: Array) -> Fields:
    return {"u": 0.5 * u_xx - 2 * (u_x * v_x + u * v_xx), "v": 0.5 * v_xx + u - v}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=250, duration=1.5, span=(0.0, 4 * np.pi)),
    stiff={"u_xx": 0.5, "v_xx": 0.5},
    substeps=4,
)


def solve(rng: np.random.Generator) -> Trajectory:
    a, b, c = rng.uniform(0, 2 * np.pi, 3)

    def start(x: Array) -> Fields:
        cells = 1 + 0.5 * np.cos(x + a) + 0.3 * np.sin(2.5 * x + b)
        return {"u": cells, "v": 1 + 0.4 * np.sin(1.5 * x + c)}

    return SOLVER.run(start)
