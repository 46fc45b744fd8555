"""Navier–Stokes in 2D, for the vorticity w = v_x − u_y: w_t = −u w_x − v w_y + 0.05 Δw.

Random eddies shear one another and decay. The velocities u and v are inputs: they are measured,
with noise like w, and get no equation. They have no divergence, so that
u w_x + v w_y = (u w)_x + (v w)_y.
"""

from dataclasses import replace

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid

LABEL = "Navier–Stokes vorticity"
TRUTH = {"w": {"u*w_x": -1.0, "v*w_y": -1.0, "w_xx": 0.05, "w_yy": 0.05}}
WEAK_TRUTH = {"w": {"(u*w)_x": -1.0, "(v*w)_y": -1.0, "w_xx": 0.05, "w_yy": 0.05}}
ORDERS = (2, 2)
NEW_START_EACH_TRIAL = True


def velocities(w: Array) -> Fields:
    """The flow without divergence or mean that has the vorticity w, of shape (..., x, y)."""
    points = w.shape[-1]
    k, m = np.fft.fftfreq(points, 1 / points)[:, None], np.fft.rfftfreq(points, 1 / points)
    stream = np.fft.rfft2(w) / np.maximum(k**2 + m**2, 1)
    return {"u": np.fft.irfft2(1j * m * stream), "v": np.fft.irfft2(-1j * k * stream)}


def rate(w: Array, w_x: Array, w_y: Array, w_xx: Array, w_yy: Array) -> Fields:
    flow = velocities(w)
    return {"w": -flow["u"] * w_x - flow["v"] * w_y + 0.05 * (w_xx + w_yy)}


SOLVER = Etdrk4(
    rate,
    Grid(points=64, frames=50, duration=2.5, dimension=2),
    stiff={"w_xx": 0.05, "w_yy": 0.05},
    substeps=4,
)


def solve(rng: np.random.Generator) -> Trajectory:
    modes = [(k, m) for k in range(-4, 5) for m in range(5) if (m, k) > (0, 0) and k**2 + m**2 < 17]
    draws = rng.uniform((-1, 0), (1, 2 * np.pi), (len(modes), 2))

    def eddies(x: Array, y: Array) -> Fields:
        pairs = zip(modes, draws, strict=True)
        w = np.sum([a * np.sin(k * x + m * y + phase) for (k, m), (a, phase) in pairs], axis=0)
        return {"w": 1.5 * w / w.std()}

    run = SOLVER.run(eddies)
    return replace(run, inputs=velocities(run.fields["w"]))
