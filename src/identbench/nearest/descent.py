"""Gauss-Newton steps in the constants, with the splines eliminated (variable projection)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from identbench.nearest import settings
from identbench.nearest.objective import PatchFit, PatchObjective, PatchState
from identbench.problem import Array

_RETREATS = 4
_FLAT = 1e-11  # of the stiffness: a curvature that is lost in round-off


@dataclass(frozen=True)
class Iterate:
    """Constants, and the best state of each patch for them. Without `fits`, the model failed."""

    constants: Array
    fits: Sequence[PatchFit] = ()

    @property
    def cost(self) -> float:
        return sum(fit.cost for fit in self.fits) if self.fits else np.inf

    @property
    def splines(self) -> list[Array]:
        return [fit.state.spline for fit in self.fits]

    @property
    def gradient(self) -> Array:
        return np.sum([fit.gradient for fit in self.fits], axis=0)

    @property
    def nonlinear(self) -> bool:
        return any(fit.nonlinear for fit in self.fits)

    def principal_directions(self) -> tuple[Array, Array]:
        """The curvature along each of some directions, which are columns that it does not mix."""
        scale = np.sqrt(np.sum([fit.stiffness for fit in self.fits], axis=0))
        scale = np.where(scale > 0, scale, 1)
        curvature = np.sum([fit.curvature for fit in self.fits], axis=0) / np.outer(scale, scale)
        values, vectors = np.linalg.eigh(curvature)
        return np.maximum(values, _FLAT), vectors / scale[:, None]

    def inverse_curvature(self) -> Array:
        values, directions = self.principal_directions()
        return (directions / values) @ directions.T

    def step(self) -> Array:
        return -self.inverse_curvature() @ self.gradient

    def states(self, step: Array) -> list[PatchState]:
        return [fit.moved(step) for fit in self.fits]


def evaluated(
    objectives: Sequence[PatchObjective], constants: Array, splines: Sequence[Array]
) -> Iterate:
    try:
        fits = [o.fitted(constants, spline) for o, spline in zip(objectives, splines, strict=True)]
    except np.linalg.LinAlgError:
        return Iterate(constants)
    finite = all(np.isfinite(fit.cost + fit.curvature.sum() + fit.gradient.sum()) for fit in fits)
    return Iterate(constants, fits if finite else ())


def descended(
    objectives: Sequence[PatchObjective],
    best: Iterate,
    steps: int = settings.MOST_STEPS,
    settled: float = settings.SETTLED,
) -> Iterate:
    """The iterate after at most `steps` trials. A trial that raises the cost is not taken."""
    length, retreats, gained = 1.0, 0, np.inf
    for _ in range(steps):
        if not best.fits or retreats > _RETREATS:
            break
        step = best.step()
        slope = best.gradient @ step
        if max(-slope * max(length, 1), gained if best.nonlinear else 0) < settled * best.cost:
            break
        splines = [state.spline for state in best.states(length * step)]
        trial = evaluated(objectives, best.constants + length * step, splines)
        if trial.nonlinear and trial.cost > best.cost:
            trial = _shortened(objectives, trial, splines)
        if trial.cost < best.cost:
            # Under a large misfit Gauss-Newton misjudges the curvature. The secant corrects it.
            flattened = 1 - trial.gradient @ step / slope if slope else 1.0
            length = float(np.clip(length / max(flattened, 0.25), 0.5, 8))
            best, retreats, gained = trial, 0, best.cost - trial.cost
        elif trial.cost < best.cost * (1 + settled):
            break
        else:
            length, retreats = length / 4, retreats + 1
    return best


def _shortened(
    objectives: Sequence[PatchObjective], trial: Iterate, splines: Sequence[Array]
) -> Iterate:
    """Linearised anew, halfway along a step of the splines that overshot."""
    halfway = [(a + b) / 2 for a, b in zip(splines, trial.splines, strict=True)]
    return evaluated(objectives, trial.constants, halfway)
