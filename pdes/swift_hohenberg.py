"""Swift–Hohenberg: u_t = 0.5 u − (1 + ∂ₓ²)² u − u³.

Stripes spread from two pulses and fill the domain.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_bumps

LABEL = "Swift–Hohenberg"
TRUTH = {"u": {"u": -0.5, "u_xx": -2.0, "u_xxxx": -1.0, "u^3": -1.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xx: Array, u_xxxx: Array) -> Fields:
    return {"u": -0.5 * u - 2 * u_xx - u_xxxx - u**3}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=300, duration=12.0, span=(0.0, 50.0)),
    stiff={"u_xx": -2.0, "u_xxxx": -1.0},
    substeps=6,
)


def solve(rng: np.random.Generator) -> Trajectory:
    pulses = random_bumps(rng, 50, (1, 15, 1.2), (-0.6, 33, 2.8))
    return SOLVER.run(lambda x: {"u": pulses(x)})
