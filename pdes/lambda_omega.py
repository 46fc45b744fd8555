"""λ–ω reaction–diffusion: u_t = 0.1 Δu + λ u − ω v, v_t = 0.1 Δv + ω u + λ v.

Here λ = 1 − A² and ω = −A², with A² = u² + v². The amplitude A relaxes towards 1, and spirals begin
to wind around its zeros.
"""

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid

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


def rate(u: Array, u_xx: Array, u_yy: Array, v: Array, v_xx: Array, v_yy: Array) -> Fields:
    squared = u**2 + v**2
    growth, frequency = 1 - squared, -squared
    return {
        "u": 0.1 * (u_xx + u_yy) + growth * u - frequency * v,
        "v": 0.1 * (v_xx + v_yy) + frequency * u + growth * v,
    }


def start(x: Array, y: Array) -> Fields:
    k = np.pi / 4
    return {
        "u": 0.6 * np.cos(k * x) + 0.3 * np.sin(2 * k * y),
        "v": 0.6 * np.sin(k * y) + 0.3 * np.cos(k * (2 * x + y)),
    }


SOLVER = Etdrk4(
    rate,
    Grid(points=64, frames=50, duration=4.0, span=(-4.0, 4.0), dimension=2),
    stiff={"u_xx": 0.1, "u_yy": 0.1, "v_xx": 0.1, "v_yy": 0.1},
    substeps=8,
)


def solve(rng: np.random.Generator) -> Trajectory:
    return SOLVER.run(start)
