"""Equations drawn at random, which no method can have been tuned on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from identbench.algebra.equation import DifferentialEquation
from identbench.dictionary import Dictionary
from identbench.errors import InputError
from identbench.problem import Array, Drawn, Fields, Trajectory
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.physics import Rate, Start
from identbench.terms import Equation, Factor, Term

DAMPING = "u_xx"
SHARES = (0.3, 1.0)  # the least and the greatest root mean square of a term at the start
GROWTH = 3.0  # times the start's greatest value: beyond it, a solution is blowing up
TAIL = 1e-5  # of the greatest Fourier mode: the most that the top third of the modes may hold
DRIFT = 1e-5  # of the greatest value: the most that a finer solver may change
ATTEMPTS = 2000
GRID = Grid(points=128, frames=100, duration=0.5)
WAVES = 5  # in the start
FACTORS = [Factor("u", "x" * order) for order in range(5)]  # those that `_rate` takes


@dataclass(frozen=True)
class EquationSampler:
    """Draws u_t = a u_xx + further terms, `terms` in all, from a dictionary such as "S(3,3)".

    With a Type-S dictionary, it draws only equations that Type-W cannot express.
    """

    dictionary: str
    terms: int
    grid: Grid = GRID
    substeps: int = 2

    def __post_init__(self) -> None:
        dictionary = Dictionary.parse(self.dictionary)
        if DAMPING not in dictionary.names or not 2 <= self.terms <= dictionary.size:
            raise InputError(
                f"cannot draw {DAMPING} and {self.terms - 1} further terms from {dictionary}"
            )
        if dictionary.order >= len(FACTORS):
            raise InputError(f"drawn equations have at most {len(FACTORS) - 1} derivatives")
        if (self.grid.dimension, self.grid.periodic) != (1, True):
            raise InputError("equations are drawn on a periodic grid in 1D")

    def draw(self, rng: np.random.Generator) -> Drawn:
        """The first candidate that is solved soundly."""
        for _ in range(ATTEMPTS):
            start = _start(rng)
            equation = self._candidate(rng, start)
            if self._is_of_its_type(equation) and (run := self.solution(equation, start)):
                return Drawn(run.fields, run.t, run.space, run.periodic, truth={"u": equation})
        raise InputError(
            f"none of {ATTEMPTS:,} equations with {self.terms} terms of {self.dictionary} could "
            "be solved; take fewer terms, lower orders, a shorter time or more substeps"
        )

    def solution(self, equation: Equation, start: Start) -> Trajectory | None:
        """None if it blows up, is not resolved, or changes when step and spacing are halved."""
        stiff = {name: c for name, c in equation.items() if Term.parse(name).degree == 1}
        coarse = Etdrk4(_rate(equation), self.grid, stiff, self.substeps)
        try:
            first = coarse.run(start).fields["u"]
            if abs(first).max() > GROWTH * abs(first[0]).max() or not _is_resolved(first):
                return None
            run = replace(coarse, substeps=2 * self.substeps, oversampling=2).run(start)
        except InputError:
            return None
        return run if abs(run.fields["u"] - first).max() < DRIFT * abs(first).max() else None

    def _candidate(self, rng: np.random.Generator, start: Start) -> Equation:
        """In Type-S terms. Only the damping's sign is not left to chance."""
        others = [name for name in Dictionary.parse(self.dictionary).names if name != DAMPING]
        names = [DAMPING, *map(str, rng.choice(others, self.terms - 1, replace=False))]
        signs = [1, *rng.choice([-1, 1], self.terms - 1)]
        spectrum = self.grid.transform(start(self.grid.x)["u"])
        slopes = [self.grid.invert(self.grid.symbol(f.derivative) * spectrum) for f in FACTORS]
        equation: Equation = {}
        for name, sign in zip(names, signs, strict=True):
            parts = DifferentialEquation.of("u", {name: 1}).expanded().named
            size = np.sqrt(np.mean(_rate(parts)(*slopes)["u"] ** 2))
            coefficient = float(f"{sign * rng.uniform(*SHARES) / size:.3g}")
            equation |= {part: count * coefficient for part, count in parts.items()}
        return equation

    def _is_of_its_type(self, equation: Equation) -> bool:
        own = Dictionary.parse(self.dictionary)
        return own.kind == "W" or replace(own, kind="W").express({"u": equation}) is None


def _start(rng: np.random.Generator) -> Start:
    """Σ aₖ/k · sin(kx + φₖ), scaled to a root mean square of 1."""
    k = np.arange(1, WAVES + 1)
    amplitudes, phases = rng.uniform(0.3, 1, WAVES) / k, rng.uniform(0, 2 * np.pi, WAVES)
    amplitudes /= np.sqrt(np.sum(amplitudes**2) / 2)
    return lambda x: {"u": np.sin(k * x[:, None] + phases) @ amplitudes}


def _rate(equation: Mapping[str, float]) -> Rate:
    products = DifferentialEquation.of("u", equation).monomials()

    def rate(u: Array, u_x: Array, u_xx: Array, u_xxx: Array, u_xxxx: Array) -> Fields:
        values = dict(zip(FACTORS, (u, u_x, u_xx, u_xxx, u_xxxx), strict=True))
        return {"u": np.zeros_like(u) + sum(p.coefficient * p.product(values) for p in products)}

    return rate


def _is_resolved(u: Array) -> bool:
    modes = abs(np.fft.rfft(u))
    return bool(modes[:, 2 * modes.shape[1] // 3 :].max() < TAIL * modes[:, 1:].max())
