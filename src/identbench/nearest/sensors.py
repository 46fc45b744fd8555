"""The faults of a few sensors: offset, drift, gain and misplacement, each with a prior."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from identbench.nearest import settings
from identbench.nearest.observations import Patch
from identbench.nearest.points import PointGrid
from identbench.problem import Array

_LEAST = 1e-6  # of a sensor's samples: the least weight of a prior
_FIRM = 100


@dataclass(frozen=True)
class SensorEffects:
    """What the sensors may add to one field: each of `shapes` times an unknown for each sensor.

    Attributes:
        sizes: The standard deviation expected of each shape's unknowns.
        penalty: The matrix of their cost.
    """

    shapes: list[Array]
    sizes: list[float]
    penalty: Array


def offsets_alone(patch: Patch, name: str) -> SensorEffects:
    if not patch.sensors:
        return SensorEffects([], [], np.zeros((0, 0)))
    size = patch.offset[name]
    return SensorEffects([np.ones((1, 1))], [size], _prior(patch, patch.noise[name] ** 2, size))


def all_faults(patch: Patch, name: str, spline: Array, misfit: float) -> SensorEffects:
    """To first order about a solution that leaves this `misfit`.

    The larger the misfit beyond noise, the less the data can say about the sensors. So a wrong
    model cannot buy a good fit with faults that are much larger than expected.
    """
    offsets, samples, table = offsets_alone(patch, name), patch.samples, patch.table
    if not patch.sensors or not isinstance(samples, PointGrid):
        return offsets
    noise, each = patch.noise[name] ** 2, patch.count / patch.sensors
    variance = (
        noise + max(misfit**2 - noise, settings.TOLERANCE**2) * each / settings.MISFIT_SAMPLES
    )
    faults = [(samples.evaluate(spline), settings.GAIN)]
    faults.append((table.t[:, None] / np.ptp(table.t), settings.DRIFT))
    for x, orders in zip(table.space, [(0, 1, 0), (0, 0, 1)], strict=False):
        distance = np.ptp(x) / max(patch.sensors ** (1 / len(table.space)) - 1, 1)
        faults.append((distance * samples.evaluate(spline, orders), settings.MISPLACEMENT))
    shapes = [shape - shape.mean(axis=0) for shape, _ in faults]
    sizes = [size for _, size in faults]
    priors = [_prior(patch, variance, size) for size in sizes]
    # A gain that all sensors share is only a change of units, so their mean is held at zero.
    energies = np.mean(shapes[0] ** 2, axis=0)
    priors[0] += _FIRM * patch.count * np.outer(energies, energies) / (energies @ energies or 1.0)
    penalty = block_diag(offsets.penalty, *priors)
    return SensorEffects(offsets.shapes + shapes, offsets.sizes + sizes, penalty)


def _prior(patch: Patch, variance: float, size: float) -> Array:
    return np.eye(patch.sensors) * max(variance / size**2, _LEAST * patch.count / patch.sensors)
