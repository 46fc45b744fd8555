"""Solves a found equation forward in time, from a frame of smooth data.

Explicit exponential steps are halved and doubled to meet the tolerance. Where they would become
too many, SciPy's implicit Radau IIA takes over, on differences with a sparse Jacobian.
"""

import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf, prod

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import Radau

from identbench.algebra.systems import monomials
from identbench.errors import InputError
from identbench.found import Profiles
from identbench.problem import Array, Trajectory
from identbench.stepping.exponential import Step
from identbench.stepping.posedness import ill_posedness, rate_on_the_right
from identbench.stepping.systems import InitialValueProblem, Local, OdeSystem, Spectral
from identbench.terms import Equations, rate_of

_BLOWN_UP = 1e6  # times the largest value in the data
_SHOCK_DAMPING = 16.0
_ROOM_TO_DOUBLE = 1 / 32  # of the tolerance: doubling a step multiplies its error by 16


class Unsolvable(InputError):
    """The equation is ill posed, its solution blows up, or it takes more than the effort."""


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How well to solve, and when to give up.

    Attributes:
        tolerance: The error of one step, over the standard deviation of the field in the data.
        explicit_steps: Explicit steps are no shorter than the record divided by this.
        implicit_steps: The most for one start.
        seconds: The most by the clock, for all starts together.
    """

    tolerance: float = 1e-6
    explicit_steps: float = 10_000
    implicit_steps: float = inf
    seconds: float = inf


class Evolution:
    """The solutions of some equations that start on the data.

    Args:
        equations, profiles: As in `Found`.
        smooth: Denoised data on an even grid. They give the start, the values at open ends, and
            every field and input that has no equation.

    Raises:
        Unsolvable: The equations are ill posed.
    """

    def __init__(
        self,
        equations: Equations,
        smooth: Trajectory,
        effort: Effort,
        profiles: Profiles | None = None,
    ) -> None:
        self.deadline = time.monotonic() + effort.seconds
        if rate := rate_on_the_right(monomials(equations), list(equations), smooth):
            raise Unsolvable(f"An equation with {rate} on its right side cannot be solved forward.")
        if reason := ill_posedness(equations, smooth, profiles):
            raise Unsolvable(reason)
        self.t, self.effort = smooth.t, effort
        self.problem = InitialValueProblem(equations, smooth, profiles)
        self.system: OdeSystem = Spectral(self.problem) if all(smooth.periodic) else self._local
        self.starts = self.problem.frames[:, : len(equations)]
        fields = zip(equations, self.starts.swapaxes(0, 1), strict=True)
        scales = {name: u.std() or abs(u).max() or 1.0 for name, u in fields}
        # An error in u_t matters by what it does to u in a frame. Fast ripples do little.
        of_rates = {rate_of(name): scale / smooth.steps[0] for name, scale in scales.items()}
        self.scales = np.array([[of_rates.get(name, scale)] for name, scale in scales.items()])
        self.largest = _BLOWN_UP * (abs(self.starts).max() or 1.0)
        self.steps: dict[int, Step] = {}  # by the number of them in a frame

    def solution(self) -> Array:
        """From the first frame, as (field, t, x[, y]), or Unsolvable."""
        try:
            frames = list(self.frames())
        except Unsolvable:
            if time.monotonic() > self.deadline or not self.problem.speeds().any():
                raise
            # What blew up may be a shock, which strongly damped differences carry.
            self.system = self._local = Local(self.problem, _SHOCK_DAMPING)
            self.steps = {}
            frames = list(self.frames())
        return np.stack([self.starts[0], *frames], axis=1)

    def frames(self, first: int = 0) -> Iterator[Array]:
        """The solution from frame `first`, at each later frame in turn, as (field, x[, y]).

        Raises:
            Unsolvable: At the frame that cannot be reached.
        """
        frame, fields = yield from self._explicit(first)
        if frame < len(self.t) - 1:
            yield from self._implicit(frame, fields)

    @cached_property
    def _local(self) -> Local:
        return Local(self.problem)

    def _explicit(self, first: int) -> Generator[Array, None, tuple[int, Array]]:
        """Returns the last frame that it reached, and the fields there."""
        fields, parts = self.starts[first], 1
        state, rate = self.system.state(fields), None
        for frame in range(first, len(self.t) - 1):
            if (reached := self._cross(frame, state, rate, parts)) is None:
                return frame, fields
            state, rate, parts = reached
            fields = self._checked(self.system.fields(self.t[frame + 1], state), self.t[frame + 1])
            yield fields
        return len(self.t) - 1, fields

    @np.errstate(all="ignore")
    def _cross(
        self, frame: int, state: NDArray, rate: NDArray | None, parts: int
    ) -> tuple[NDArray, NDArray, int] | None:
        """The state, its remainder and the steps per frame, a frame later; None if too stiff."""
        remainder, done = self.system.remainder, 0
        allowed = self.effort.tolerance * self.scales * prod(self.starts.shape[2:]) ** 0.5
        rate = remainder(self.t[frame], state) if rate is None else rate
        while done < parts:
            if parts not in self.steps:
                self.steps[parts] = Step(self.system.linear, self.problem.grid.steps[0] / parts)
            step = self.steps[parts]
            now = self.t[frame] + done * step.h
            self._check_clock(now)
            new, last_stage = step(remainder, now, state, rate)
            new_rate = remainder(now + step.h, new)
            # With the new rate in place of the last stage, the step is of third order.
            error = np.linalg.norm(step.last * (new_rate - last_stage) / allowed)
            if error <= 1:
                state, rate, done = new, new_rate, done + 1
                if error < _ROOM_TO_DOUBLE and done % 2 == 0:
                    parts, done = parts // 2, done // 2
            elif 2 * parts * len(self.t) > self.effort.explicit_steps:
                return None
            else:
                parts, done = 2 * parts, 2 * done
        return state, rate, parts

    def _implicit(self, frame: int, fields: Array) -> Iterator[Array]:
        system, start = self._local, self._local.state(fields)
        with np.errstate(all="ignore"):
            if not np.isfinite(system.remainder(self.t[frame], start)).all():
                raise Unsolvable(f"The equation has no finite rate at t = {self.t[frame]:.4g}.")
            solver = Radau(
                lambda t, v: system.remainder(t, v.reshape(start.shape)).ravel(),
                self.t[frame],
                start.ravel(),
                self.t[-1],
                jac=lambda t, v: system.jacobian(t, v.reshape(start.shape)),
                rtol=self.effort.tolerance / 1000,  # a field's offset must not loosen it
                atol=np.broadcast_to(self.effort.tolerance * self.scales, start.shape).ravel(),
            )
        taken = 0
        for t in self.t[frame + 1 :]:
            while solver.t < t:
                self._check_clock(solver.t)
                if (taken := taken + 1) > self.effort.implicit_steps:
                    raise Unsolvable(f"The solution takes too many steps near t = {solver.t:.4g}.")
                with np.errstate(all="ignore"):
                    solver.step()
                self._checked(solver.y * (np.nan if solver.status == "failed" else 1), solver.t)
            yield system.fields(t, solver.dense_output()(t).reshape(start.shape))

    def _checked(self, values: Array, t: float) -> Array:
        if not abs(values).max() < self.largest:
            raise Unsolvable(f"The solution blows up or ceases to exist near t = {t:.4g}.")
        return values

    def _check_clock(self, t: float) -> None:
        if time.monotonic() > self.deadline:
            raise Unsolvable(
                f"The solution reached only t = {t:.4g} of {self.t[-1]:.4g} in the "
                f"{self.effort.seconds:g} s allowed."
            )
