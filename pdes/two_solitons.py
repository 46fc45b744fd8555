"""KdV, u_t = −6 u u_x − u_xxx, from two runs that each hold one exact soliton.

Either run alone also obeys u_t = −c u_x. The two speeds c are random and differ, so that only KdV
explains both. Each run has its own grid, with open ends.
"""

import numpy as np

from identbench.problem import Trajectory
from identbench.stepping.grids import Grid

LABEL = "KdV from two solitons"
TRUTH = {"u": {"u*u_x": -6.0, "u_xxx": -1.0}}
ORDERS = (4, 3)
NEW_START_EACH_TRIAL = True

SLOW = Grid(points=200, frames=120, duration=6.0, span=(-12.0, 20.0), periodic=False)
FAST = Grid(points=256, frames=150, duration=2.0, span=(-7.0, 17.0), periodic=False)


def soliton(grid: Grid, speed: float, place: float) -> Trajectory:
    distance = grid.x - place - speed * grid.t[:, None]
    return grid.trajectory({"u": speed / 2 / np.cosh(np.sqrt(speed) / 2 * distance) ** 2})


def solve(rng: np.random.Generator) -> list[Trajectory]:
    speeds, places = rng.uniform((0.8, 3.0), (1.5, 5.0)), rng.uniform(-1, 1, 2)
    return [soliton(SLOW, speeds[0], places[0]), soliton(FAST, speeds[1], places[1])]
