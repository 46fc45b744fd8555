"""Fourth-order exponential time differencing (Cox and Matthews) on periodic grids."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from identbench.errors import InputError
from identbench.problem import Trajectory
from identbench.stepping.grids import Grid, Spectrum
from identbench.stepping.physics import Rate, Start, arguments, derivative, rates, starting_values

Map = Callable[[Spectrum], Spectrum]
Remainder = Callable[[float, Spectrum], Spectrum]


@dataclass(frozen=True)
class Etdrk4:
    """Takes `substeps` steps per frame, on `oversampling` times the grid's points per axis.

    `stiff`, such as {"u_xx": 0.1}, is the part of each field's own rate that is integrated
    exactly. It only splits the rate: it affects stability and accuracy, not the equation solved.
    """

    rate: Rate
    grid: Grid
    stiff: Mapping[str, float] = field(default_factory=dict)
    substeps: int = 1
    oversampling: int = 1

    def __post_init__(self) -> None:
        if not self.grid.periodic:
            raise InputError("Etdrk4 needs a periodic grid; use Radau between walls")
        if min(self.substeps, self.oversampling) < 1:
            raise InputError("substeps and oversampling must be at least 1")

    def run(self, start: Start) -> Trajectory:
        fine = self.grid.refined(self.oversampling)
        initial = starting_values(start, *fine.mesh)
        names, values = list(initial), np.array(list(initial.values()))
        step = self._stepper(fine, names)
        state, frames = fine.transform(values), [self.grid.sample(values)]
        for t in self.grid.t[1:]:
            with np.errstate(over="ignore", invalid="ignore"):
                for _ in range(self.substeps):
                    state = step(state)
            if not np.isfinite(state).all():
                raise InputError(
                    f"the solution blew up before t = {t:.3g}; "
                    "raise substeps, or name the highest derivative in stiff"
                )
            frames.append(self.grid.sample(fine.invert(state)))
        return self.grid.trajectory(dict(zip(names, np.stack(frames, axis=1), strict=True)))

    def _stepper(self, fine: Grid, names: list[str]) -> Map:
        wanted = arguments(self.rate, names, fine.dimension)
        rows = np.array([names.index(factor.field) for factor in wanted])
        symbols = np.array([fine.symbol(factor.derivative) for factor in wanted])
        linear = np.zeros((len(names), *symbols.shape[1:]), dtype=complex)
        for name, coefficient in self.stiff.items():
            factor = derivative(name, names, fine.dimension)
            linear[names.index(factor.field)] += coefficient * fine.symbol(factor.derivative)

        def remainder(_: float, state: Spectrum) -> Spectrum:
            derivatives = fine.invert(symbols * state[rows])
            return fine.transform(rates(self.rate, derivatives, names)) - linear * state

        step = Step(linear, fine.t[1] / self.substeps)
        return lambda state: step(remainder, 0.0, state, remainder(0.0, state))[0]


class Step:
    """One step of size h for v' = linear · v + remainder(t, v), with `linear` diagonal."""

    def __init__(self, linear: Spectrum, h: float) -> None:
        self.h, self.whole, self.half = h, np.exp(h * linear), np.exp(h * linear / 2)
        self.midway = h / 2 * _phi(h * linear / 2)[0]
        phi1, phi2, phi3 = _phi(h * linear)
        self.first = h * (phi1 - 3 * phi2 + 4 * phi3)
        self.middle = h * (2 * phi2 - 4 * phi3)
        self.last = h * (4 * phi3 - phi2)

    def __call__(
        self, remainder: Remainder, t: float, v: Spectrum, at_v: Spectrum
    ) -> tuple[Spectrum, Spectrum]:
        """The new state and the last stage's remainder, given `at_v` = remainder(t, v)."""
        drifted = self.half * v
        a = drifted + self.midway * at_v
        at_a = remainder(t + self.h / 2, a)
        at_b = remainder(t + self.h / 2, drifted + self.midway * at_a)
        at_c = remainder(t + self.h, self.half * a + self.midway * (2 * at_b - at_v))
        new = self.whole * v + self.first * at_v + self.middle * (at_a + at_b) + self.last * at_c
        return new, at_c


def _phi(z: Spectrum) -> tuple[Spectrum, Spectrum, Spectrum]:
    """φ₁, φ₂ and φ₃, where φₖ(z) = Σ zⁿ/(n + k)!. The closed form cancels near zero."""
    near = abs(z) < 1
    small, large = np.where(near, z, 0), np.where(near, 1, z)
    series = np.ones_like(z)
    for n in range(20, 3, -1):
        series = 1 + series * small / n
    phi1 = np.where(near, 1 + small / 2 + small**2 * series / 6, np.expm1(large) / large)
    phi2 = np.where(near, 1 / 2 + small * series / 6, (phi1 - 1) / large)
    return phi1, phi2, np.where(near, series / 6, (phi2 - 1 / 2) / large)
