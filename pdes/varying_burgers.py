"""Burgers with an advection that varies in time: u_t = −(1 + 0.25 sin t) u u_x + 0.1 u_xx.

The equation and grid are those of Rudy et al. (2019). A pulse of random place, width and height
leans into a front.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import bump

LABEL = "Burgers, varying in time"
TRUTH = {"u": {"u*u_x": -1.0, "u_xx": 0.1}}
VARIATION = {"u": {"u*u_x": lambda t, x: 1 + 0.25 * np.sin(t)}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True


# The stepper knows fields alone, so time is one: it starts at zero and has the rate 1.
def rate(u: Array, u_x: Array, u_xx: Array, t: Array) -> Fields:
    return {"u": -(1 + 0.25 * np.sin(t)) * u * u_x + 0.1 * u_xx, "t": np.ones_like(t)}


SOLVER = Etdrk4(
    rate,
    Grid(points=256, frames=256, duration=10.0, span=(-8.0, 8.0)),
    stiff={"u_xx": 0.1},
    substeps=3,
    oversampling=2,
)


def solve(rng: np.random.Generator) -> Trajectory:
    centre, width, height = rng.uniform((-3, 0.6, 0.8), (1, 0.9, 1.1))
    return SOLVER.run(lambda x: {"u": height * bump(x, centre, width, 16), "t": 0 * x}).only("u")
