"""Drinfeld–Sokolov–Wilson, (F) in the paper: u_t = 3 v v_x, v_t = 2 v_xxx + u_x v + 2 u v_x.

Fast dispersive waves in v stir a slowly changing u.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_cosines

LABEL = "Drinfeld–Sokolov–Wilson"
TRUTH = {"u": {"v*v_x": 3.0}, "v": {"v_xxx": 2.0, "u_x*v": 1.0, "u*v_x": 2.0}}
ORDERS = (6, 4)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_x: Array, v: Array, v_x: Array, v_xxx: Array) -> Fields:
    return {"u": 3 * v * v_x, "v": 2 * v_xxx + u_x * v + 2 * u * v_x}


def paper_start(x: Array) -> Fields:
    return {"u": np.sin(x) + 0.5 * np.sin(2 * x), "v": 0.5 * np.cos(x) + 0.3 * np.cos(2 * x)}


SOLVER = Etdrk4(rate, Grid(points=256, frames=200, duration=0.5), stiff={"v_xxx": 2.0}, substeps=8)


def solve(rng: np.random.Generator) -> Trajectory:
    a, b, c, d = random_cosines(rng, 1.0, 0.5, 0.5, 0.3)
    return SOLVER.run(lambda x: {"u": a(x) + b(2 * x), "v": c(x) + d(2 * x)})


def solve_as_in_paper(rng: np.random.Generator) -> Trajectory:
    return SOLVER.run(paper_start)
