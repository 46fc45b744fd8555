"""Errors that a sensor keeps through time, or that a frame has everywhere.

High differences between neighbouring sensors remove the field and keep these errors. What is left
of each sensor is regressed on a constant, on the field, and on slow waves. Noise that is merely
correlated gives the waves as much as the others. Medians keep a sharp front from counting.
"""

from math import comb, prod

import numpy as np

from identbench.problem import Array
from identbench.projection.settings import EVIDENT, PROBES

_ORDER = 6  # of the differences
_WAVES = 4


def sensor_errors(field: Array, negligible: float) -> tuple[float, float, float]:
    """The variances of an offset and of a relative gain per sensor, or 0 without evidence.

    Also the value of the field at which the gain has no effect. In kelvin, that may be 273.
    """
    if min(field.shape[:2]) < 2 * _ORDER:
        return 0.0, 0.0, 0.0
    rough, course = _lines(field)
    # The frames on either side give the field's course, free of this frame's noise.
    course = (course[:, :-2] + course[:, 2:]) / 2
    parts, triangle = _regressed(rough[:, 1:-1], course)
    squares, swing = parts**2, triangle[:, 1, 1] ** 2
    means = triangle[:, 0, 1] / triangle[:, 0, 0]
    lively = swing >= np.quantile(swing, 0.75)
    gain = offset = zero = 0.0
    if _evident(squares[lively], 1, negligible) and swing[lively].all():
        gain = float(squares[lively, 1].sum() / swing[lively].sum())
        # A line's mean error is its gain times the distance of its mean from that value.
        errors, gains = (parts[lively, i] / triangle[lively, i, i] for i in (0, 1))
        zero = float(gains @ (gains * means[lively] - errors) / (gains @ gains))
    if _evident(squares, 0, negligible):
        offset = max(np.mean(squares[:, 0] / course.shape[1] - gain * (means - zero) ** 2), 0)
    return float(offset), gain, zero


def frame_offset(field: Array, negligible: float) -> float:
    """The variance of an offset per frame, or 0 without evidence."""
    by_sensor = field.reshape(len(field), -1).T
    by_sensor = by_sensor[:: max(len(by_sensor) // PROBES, 1) | 1]
    if min(by_sensor.shape) < 2 * _ORDER:
        return 0.0
    squares = _regressed(_lines(by_sensor)[0])[0] ** 2
    return float(squares[:, 0].mean()) / len(by_sensor) if _evident(squares, 0, negligible) else 0.0


def _lines(field: Array) -> tuple[Array, Array]:
    """(line, axis 0): the differences along axis 1, scaled to keep white noise, and local means."""
    count = field.shape[1] - _ORDER
    starts = np.arange(0, count, max(count * prod(field.shape[2:]) // PROBES, 1))
    near = np.array([field[:, starts + k].reshape(len(field), -1) for k in range(_ORDER + 1)]).T
    stencil = np.array([(-1) ** k * comb(_ORDER, k) for k in range(_ORDER + 1)])
    return near @ (stencil / np.linalg.norm(stencil)), near.mean(axis=-1)


def _regressed(rough: Array, course: Array | None = None) -> tuple[Array, Array]:
    """Each line's parts along the constant, any course, and the waves.

    Also the triangle that orthogonalises them.
    """
    waves = np.cos(np.outer(np.linspace(0, np.pi, rough.shape[1]), np.arange(_WAVES + 1)))
    design = waves[None]
    if course is not None:
        design = np.insert(design.repeat(len(rough), axis=0), 1, course, axis=2)
    basis, triangle = np.linalg.qr(design)
    return (rough[:, None] @ basis)[:, 0], triangle


def _evident(squares: Array, part: int, negligible: float) -> bool:
    chance = EVIDENT * np.median(squares[:, -_WAVES:]) * (1 + 30 / len(squares))
    return bool(np.median(squares[:, part]) > max(chance, negligible))
