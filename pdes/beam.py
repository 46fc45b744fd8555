"""A damped Euler–Bernoulli beam: u_tt = −0.04 u_xxxx − 0.3 u_t, with u = u_xx = 0 at both ends.

Its first six modes ring down from random amplitudes and phases. Both ends are sampled.
"""

import numpy as np

from identbench.problem import Trajectory
from identbench.stepping.grids import Grid

LABEL = "Damped beam"
TRUTH = {"u": {"u_t": 1.0}, "u_t": {"u_xxxx": -0.04, "u_t": -0.3}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True

GRID = Grid(points=128, frames=200, duration=6.0, span=(0.0, np.pi), periodic=False)


def solve(rng: np.random.Generator) -> Trajectory:
    k = np.arange(1, 7)
    amplitudes, phases = rng.uniform(-1, 1, k.size) / k**2, rng.uniform(0, 2 * np.pi, k.size)
    frequencies = np.sqrt(0.04 * k**4 - 0.15**2)
    t = GRID.t[:, None]
    swings = amplitudes * np.exp(-0.15 * t) * np.cos(frequencies * t + phases)
    return GRID.trajectory({"u": swings @ np.sin(k[:, None] * GRID.x)})
