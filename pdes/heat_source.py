"""Heat with a steady source that the method is not told of: u_t = 0.1 u_xx + exp(−4 (x − π)²).

Random waves decay while a warm spot grows in the middle.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_waves


def heater(x: Array) -> Array:
    return np.exp(-4 * (x - np.pi) ** 2)


LABEL = "Heat with a source"
TRUTH = {"u": {"u_xx": 0.1, "1": 1.0}}
VARIATION = {"u": {"1": lambda t, x: heater(x)}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


# The source is a field that stays as it starts.
def rate(u_xx: Array, q: Array) -> Fields:
    return {"u": 0.1 * u_xx + q, "q": np.zeros_like(q)}


SOLVER = Etdrk4(rate, Grid(points=256, frames=200, duration=3.0), stiff={"u_xx": 0.1})


def solve(rng: np.random.Generator) -> Trajectory:
    waves = random_waves(rng)
    return SOLVER.run(lambda x: {"u": waves(x), "q": heater(x)}).only("u")
