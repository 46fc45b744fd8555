"""Standard errors of the constants, from how they follow each sample."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, stdtrit

from identbench.nearest import settings
from identbench.nearest.descent import Iterate, evaluated
from identbench.nearest.objective import PatchObjective, PatchState
from identbench.problem import Array

_OPEN = 0.01
_MOST_WIDENING = 100


def covariance(objectives: Sequence[PatchObjective], best: Iterate) -> Array:
    """The constants' covariance under noise, and under the sensors' unknown faults.

    To first order, an error e in the samples moves the constants by Σ influence · e. The noise's
    part is the larger of two: that of white noise as large as the misfit, and the scatter of this
    sum between stretches of time, which allows for any correlation within a stretch.
    """
    inverse, count = best.inverse_curvature(), len(best.constants)
    white, static = np.zeros((2, count, count))
    sums, leverage = np.zeros((2, settings.STRETCHES, count))
    by_sensor: dict[tuple, Array] = defaultdict(lambda: np.zeros(count))
    for objective, fit in zip(objectives, best.fits, strict=True):
        patch = objective.patch
        spline, nuisances = fit.response.spline @ inverse, fit.response.nuisances @ inverse
        influences = [
            objective.readings(PatchState(spline[..., k], nuisances[:, k])) for k in range(count)
        ]
        stretch = np.arange(len(patch.table.t)) * settings.STRETCHES // len(patch.table.t)
        misfits = objective.misfits(fit.state)
        for j, name in enumerate(objective.fields):
            known = patch.known[name]
            influence = np.stack([known * each[j] for each in influences], axis=-1)
            flat = influence.reshape(-1, count)
            variance = max(np.sum(misfits[j] ** 2) / max(known.sum(), 1), patch.noise[name] ** 2)
            white += variance * flat.T @ flat
            np.add.at(sums, stretch, np.einsum("tsk,ts->tk", influence, misfits[j]))
            np.add.at(leverage, stretch, np.sum(influence**2, axis=1))
            effects = objective.effects[j]
            for kind, (shape, size) in enumerate(zip(effects.shapes, effects.sizes, strict=True)):
                for sensor, moved in enumerate(np.sum(influence * shape[..., None], axis=0)):
                    by_sensor[name, kind, sensor] += size * moved
            if patch.static_noise[name]:
                moved = patch.offset[name] * influence.sum(axis=0)
                static += moved.T @ moved
    # The fit has taken up part of each stretch's noise, and a few stretches tell a variance poorly.
    shares = leverage / np.maximum(leverage.sum(axis=0), 1e-300)
    freedom = np.maximum(1 / np.maximum(np.sum(shares**2, axis=0), 1e-300) - 1, 2)
    sums = sums / np.sqrt(np.maximum(1 - shares, 0.1)) * stdtrit(freedom, 0.975) / ndtri(0.975)
    widened = np.sqrt(np.maximum(np.sum(sums**2, axis=0) / np.maximum(np.diag(white), 1e-300), 1))
    # A direction that the data leave open follows no sample, and is uncertain all the same.
    white += _OPEN * variance * inverse
    static += sum(np.outer(moved, moved) for moved in by_sensor.values())
    return white * np.outer(widened, widened) + static


def with_true_curvature(
    objectives: Sequence[PatchObjective], best: Iterate, first_order: Array
) -> Array:
    """A covariance, widened in each direction in which the cost is flatter than it was taken to be.

    Gauss-Newton counts the noise in the solution as information, and so sees a curvature even where
    two terms can stand in for each other. The gradient one standard error away shows the true one.
    """
    values, directions = best.principal_directions()
    coordinates = np.linalg.inv(directions)
    lengths = np.sqrt(abs(np.diag(coordinates @ first_order @ coordinates.T)))
    ratios = np.ones(len(values))
    # In a nonlinear model the state is still settling, which must not pass for curvature.
    here = evaluated(objectives, best.constants, best.splines) if best.nonlinear else best
    for k, step in enumerate((directions * lengths).T):
        splines = [state.spline for state in best.states(step)]
        moved = evaluated(objectives, best.constants + step, splines)
        if moved.fits and here.fits:
            seen = (moved.gradient - here.gradient) @ step / (values[k] * lengths[k] ** 2)
            ratios[k] = 1 / np.clip(np.nan_to_num(seen, nan=1), 1 / _MOST_WIDENING, 1)
    widening = (directions * ratios) @ coordinates
    return widening @ first_order @ widening.T
