"""Allen–Cahn as the paper most likely solved it: u_t = 0.25 u_xx + u − u³.

The paper prints 0.5, which is `allen-cahn`. Its published coefficient errors are those of data
with 0.25 that were scored against 0.5. Grid and start are those of `allen-cahn`.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_waves

LABEL = "Allen–Cahn, a = 0.25"
TRUTH = {"u": {"u_xx": 0.25, "u": 1.0, "u^3": -1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xx: Array) -> Fields:
    return {"u": 0.25 * u_xx + u * (1 - u**2)}


SOLVER = Etdrk4(rate, Grid(points=256, frames=200, duration=5.0), stiff={"u_xx": 0.25}, substeps=8)


def solve(rng: np.random.Generator) -> Trajectory:
    waves = random_waves(rng)
    height = abs(waves(SOLVER.grid.x)).max()
    return SOLVER.run(lambda x: {"u": 0.5 * waves(x) / height})


solve_as_in_paper = solve
