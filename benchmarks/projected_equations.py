"""Equations outside the suite, for judging Projected-IDENT.

The order of its search was chosen with Nagumo, Keller–Segel and the Brusselator in view. Nothing
was chosen on the others.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from inspect import Parameter, Signature
from math import pi, prod

import numpy as np

from identbench.problem import Array, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.terms import Equations, Term


@dataclass(frozen=True)
class HeldOut:
    """Solved on a periodic grid. With `window`, only that share of each space axis is seen."""

    truth: Equations
    dictionary: str
    grid: Grid
    start: Callable[..., Fields]
    stiff: dict[str, float] = field(default_factory=dict)
    substeps: int = 8
    window: float = 1.0

    def solve(self) -> Trajectory:
        whole = Etdrk4(self._rate(), self.grid, self.stiff, self.substeps).run(self.start)
        if self.window == 1:
            return whole
        seen = (slice(int(self.window * self.grid.points)),) * self.grid.dimension
        return replace(
            whole,
            fields={name: u[(slice(None), *seen)] for name, u in whole.fields.items()},
            space=tuple(axis[seen[0]] for axis in whole.space),
            periodic=(False,) * self.grid.dimension,
        )

    def _rate(self) -> Callable[..., Fields]:
        sides = {
            name: [(value, Term.parse(term).factors) for term, value in side.items()]
            for name, side in self.truth.items()
        }
        wanted = sorted({f for side in sides.values() for _, factors in side for f in factors})

        def rate(*derivatives: Array) -> Fields:
            jet = dict(zip(wanted, derivatives, strict=True))
            return {
                name: np.asarray(sum(c * prod(jet[f] for f in factors) for c, factors in side))
                for name, side in sides.items()
            }

        # The stepper reads which derivatives to pass from the names of the parameters.
        parameters = [Parameter(str(factor), Parameter.POSITIONAL_ONLY) for factor in wanted]
        vars(rate)["__signature__"] = Signature(parameters)
        return rate


def _pulse(x: Array, centre: float, width: float) -> Array:
    return np.exp(-(((x - centre) / width) ** 2))


HELD_OUT = {
    "modified KdV": HeldOut(
        {"u": {"u^2*u_x": -6.0, "u_xxx": -1.0}},
        "S(6,4)",
        Grid(points=200, frames=180, duration=2.0, span=(0.0, 20.0)),
        lambda x: {"u": 1.1 * _pulse(x, 7, 1.8) - 0.7 * _pulse(x, 13, 1.5)},
        {"u_xxx": -1.0},
        substeps=20,
    ),
    "Kawahara": HeldOut(
        {"u": {"u*u_x": -1.0, "u_xxx": -1.0, "u_xxxxx": 1.0}},
        "S(6,4)",
        Grid(points=160, frames=240, duration=10.0, span=(0.0, 50.0)),
        lambda x: {"u": 2 * _pulse(x, 18, 3.5) + _pulse(x, 32, 3)},
        {"u_xxx": -1.0, "u_xxxxx": 1.0},
        substeps=20,
    ),
    "Swift–Hohenberg": HeldOut(
        {"u": {"u": -0.5, "u_xx": -2.0, "u_xxxx": -1.0, "u^3": -1.0}},
        "S(6,4)",
        Grid(points=192, frames=150, duration=15.0, span=(0.0, 50.0)),
        lambda x: {"u": _pulse(x, 15, 1.5) - 0.6 * _pulse(x, 33, 4)},
        {"u_xx": -2.0, "u_xxxx": -1.0},
    ),
    "KdV–Burgers, in a window": HeldOut(
        {"u": {"u*u_x": -1.0, "u_xx": 0.05, "u_xxx": -0.02}},
        "S(6,4)",
        Grid(points=300, frames=125, duration=2.5),
        lambda x: {"u": 0.4 + np.sin(x) + 0.4 * np.cos(2 * x)},
        {"u_xx": 0.05, "u_xxx": -0.02},
        window=0.7,
    ),
    "Nagumo, in a window": HeldOut(
        {"u": {"u_xx": 0.5, "u": -1.0, "u^2": 5.0, "u^3": -4.0}},
        "S(6,4)",
        Grid(points=256, frames=101, duration=6.0, span=(0.0, 30.0)),
        lambda x: {"u": 0.7 * _pulse(x, 7, 1.5) + 1.3 * _pulse(x, 19, 1)},
        {"u_xx": 0.5},
        window=0.75,
    ),
    "shallow water": HeldOut(
        {"h": {"h*u_x": -1.0, "h_x*u": -1.0}, "u": {"u*u_x": -1.0, "h_x": -1.0, "u_xx": 0.05}},
        "S(4,3)",
        Grid(points=180, frames=160, duration=4.0),
        lambda x: {"h": 1 + 0.8 * _pulse(x, 3, 0.6), "u": 0.3 * np.sin(x)},
        {"u_xx": 0.05},
    ),
    "Brusselator": HeldOut(
        {
            "u": {"1": 1.0, "u": -4.0, "u^2*v": 1.0, "u_xx": 0.2},
            "v": {"u": 3.0, "u^2*v": -1.0, "v_xx": 0.1},
        },
        "S(4,3)",
        Grid(points=150, frames=220, duration=10.0, span=(0.0, 4 * pi)),
        lambda x: {"u": 1 + 0.7 * np.sin(x), "v": 3 + np.cos(1.5 * x)},
        {"u_xx": 0.2, "v_xx": 0.1},
    ),
    "Keller–Segel": HeldOut(
        {
            "u": {"u_xx": 0.5, "u_x*v_x": -2.0, "u*v_xx": -2.0},
            "v": {"v_xx": 0.5, "u": 1.0, "v": -1.0},
        },
        "S(4,3)",
        Grid(points=192, frames=120, duration=3.0, span=(0.0, 4 * pi)),
        lambda x: {
            "u": 1 + 0.5 * np.cos(x) + 0.3 * np.sin(2.5 * x),
            "v": 1 + 0.4 * np.sin(1.5 * x),
        },
        {"u_xx": 0.5, "v_xx": 0.5},
        substeps=20,
    ),
    "Benney": HeldOut(
        {"u": {"u*u_x": -1.0, "u_xx": -1.0, "u_xxx": -0.6, "u_xxxx": -1.0}},
        "S(6,4)",
        Grid(points=210, frames=400, duration=60.0, span=(0.0, 50.0)),
        lambda x: {"u": _pulse(x, 15, 3) - _pulse(x, 32, 2)},
        {"u_xx": -1.0, "u_xxx": -0.6, "u_xxxx": -1.0},
    ),
    "Gray–Scott": HeldOut(
        {
            "u": {"1": 0.04, "u": -0.04, "u*v^2": -1.0, "u_xx": 0.2},
            "v": {"v": -0.1, "u*v^2": 1.0, "v_xx": 0.1},
        },
        "S(4,3)",
        Grid(points=200, frames=200, duration=200.0, span=(0.0, 60.0)),
        lambda x: {"u": 1 - 0.5 * _pulse(x, 25, 4), "v": 0.4 * _pulse(x, 27, 3)},
        {"u_xx": 0.2, "v_xx": 0.1},
    ),
    "nonlinear heat conduction": HeldOut(
        {"u": {"u^2*u_xx": 0.3, "u*u_x^2": 0.6, "u": -0.5}},
        "S(6,4)",
        Grid(points=128, frames=120, duration=1.0),
        lambda x: {"u": 0.4 + _pulse(x, 2, 0.5) + 0.7 * _pulse(x, 4.2, 0.4)},
        {"u_xx": 0.6},
        substeps=20,
    ),
    "2D Burgers": HeldOut(
        {
            "u": {"u*u_x": -1.0, "u_y*v": -1.0, "u_xx": 0.15, "u_yy": 0.15},
            "v": {"u*v_x": -1.0, "v*v_y": -1.0, "v_xx": 0.15, "v_yy": 0.15},
        },
        "S(2,3)",
        Grid(points=60, frames=45, duration=1.2, dimension=2),
        lambda x, y: {"u": np.sin(x + y) + 0.5 * np.cos(2 * y), "v": np.cos(2 * x - y) * np.sin(y)},
        {"u_xx": 0.15, "u_yy": 0.15, "v_xx": 0.15, "v_yy": 0.15},
    ),
    "2D skew diffusion, in a window": HeldOut(
        {"u": {"u_xx": 0.3, "u_xy": 0.2, "u_yy": 0.15, "u_y": -0.8}},
        "S(4,3)",
        Grid(points=80, frames=40, duration=1.5, dimension=2),
        lambda x, y: {"u": np.exp(2 * np.cos(x - 2) * np.sin(y)) + np.sin(2 * x + 3 * y)},
        window=0.75,
        substeps=40,
    ),
}
