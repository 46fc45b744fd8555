"""λ–ω reaction–diffusion: u_t = 0.1 Δu + λ u − ω v, v_t = 0.1 Δv + ω u + λ v.

Here λ = 1 − A² and ω = −A², with A² = u² + v². The amplitude A relaxes towards 1, and spirals begin
to wind around its zeros.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.starts import random_cosines

LABEL = "λ–ω reaction–diffusion"
TRUTH = {
    "u": {"u_xx": 0.1, "u_yy": 0.1, "u": 1.0, "u^3": -1.0, "u*v^2": -1.0, "u^2*v": 1.0, "v^3": 1.0},
    "v": {
        "v_xx": 0.1,
        "v_yy": 0.1,
        "v": 1.0,
        "u^3": -1.0,
        "u*v^2": -1.0,
        "u^2*v": -1.0,
        "v^3": -1.0,
    },
}
ORDERS = (2, 3)
NEW_START_EACH_TRIAL = True


def rate(u: Array, u_xx: Array, u_yy: Array, v: Array, v_xx: Array, v_yy: Array) -> Fields:
    squared = u**2 + v**2
    growth, frequency = 1 - squared, -squared
    return {
        "u": 0.1 * (u_xx + u_yy) + growth * u - frequency * v,
        "v": 0.1 * (v_xx + v_yy) + frequency * u + growth * v,
    }


SOLVER = Etdrk4(
    rate,
    Grid(points=64, frames=50, duration=4.0, span=(-4.0, 4.0), dimension=2),
    stiff={"u_xx": 0.1, "u_yy": 0.1, "v_xx": 0.1, "v_yy": 0.1},
    substeps=8,
)


def solve(rng: np.random.Generator) -> Trajectory:
    a, b, c, d = random_cosines(rng, 0.6, 0.3, 0.6, 0.3)
    k = np.pi / 4

    def start(x: Array, y: Array) -> Fields:
        return {"u": a(k * x) + b(2 * k * y), "v": c(k * y) + d(k * (2 * x + y))}

    return SOLVER.run(start)
