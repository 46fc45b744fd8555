"""Diffusion in a plane, seen along the radius x: u_t = 0.1 u_xx + (0.1/x) u_x.

A spot at the centre and two rings, of random radius and weight, spread and merge. The solution is
exact. The window leaves out the centre, and its ends are open.
"""

import numpy as np
from scipy.special import i0e

from identbench.problem import Array, Trajectory
from identbench.stepping.grids import Grid

LABEL = "Radial diffusion"
TRUTH = {"u": {"u_xx": 0.1, "u_x": 0.1}}
VARIATION = {"u": {"u_x": lambda t, x: 1 / x}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True

GRID = Grid(points=256, frames=200, duration=1.5, span=(0.2, 3.0), periodic=False)


def ring(radius: float, age: float) -> Array:
    """What was released on a circle at the time −age, scaled to a greatest value of 1."""
    spread = 0.4 * (GRID.t[:, None] + age)
    u = np.exp(-((GRID.x - radius) ** 2) / spread) * i0e(2 * radius * GRID.x / spread) / spread
    return u / u.max()


def solve(rng: np.random.Generator) -> Trajectory:
    radii = rng.uniform((0, 0.9, 1.9), (0, 1.4, 2.4))
    ages, heights = rng.uniform(0.2, 0.4, 3), rng.uniform(0.5, 1, 3)
    rings = [height * ring(r, age) for height, r, age in zip(heights, radii, ages, strict=True)]
    return GRID.trajectory({"u": np.sum(rings, axis=0)})
