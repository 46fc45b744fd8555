"""Measures a field's noise where the field itself cannot reach: in its fastest changes.

To overstate the noise costs a little precision. To understate it turns noise into false terms.
"""

from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from identbench.problem import Array
from identbench.projection.noise_model import NoiseModel
from identbench.projection.noise_spectrum import SHORTEST_AXIS, measure_spectrum
from identbench.projection.rounding import plateaus, rounding_power, rounding_step
from identbench.projection.shared_errors import frame_offset, sensor_errors

_FLOOR = 1e-3  # of a field's standard deviation: no data are trusted further than this
_MOST_CORRELATED = 0.5  # of the field's variance; more is taken to be the field itself
_UNDITHERED = 0.125  # a variance, over the squared step, that rounding alone stays under
_ROUNDING_MARGIN = 4.0
# What an estimate is worth, in independent samples: of a fitted spectrum, and of rounding.
_FITTED, _ROUGHLY = 200, 12
_LEAST_LEVEL = 0.25  # of the mean variance
_UNEVEN_LEVEL = 0.3  # the relative spread of the local variance that is worth modelling


def white_noise(field: Array) -> NoiseModel:
    """From the cosine modes that are in the faster half along every axis."""
    fast = field
    for axis, points in enumerate(field.shape):
        fast = fft.dct(fast, axis=axis, norm="ortho").take(range(points // 2, points), axis)
    floor = (_FLOOR * max(field.std(), 1e-9)) ** 2
    return NoiseModel(float(np.mean(fast**2)), floor, fast.size)


def any_noise(field: Array) -> NoiseModel:
    """White noise, with each further part that the field shows evidence of."""
    noise = white_noise(field)
    step = rounding_step(field)
    if noise.white < _UNDITHERED * step**2:
        power, level = rounding_power(field, step)
        floor, level = (
            max(_ROUNDING_MARGIN * power, noise.floor),
            np.maximum(level, 2 * _LEAST_LEVEL),
        )
        return NoiseModel(step**2 / 12, floor, _ROUGHLY, plateaus=plateaus(field), level=level)
    offset, gain = sensor_errors(field, noise.floor)
    noise = replace(
        noise,
        sensor_offset=offset,
        sensor_gain=gain,
        frame_offset=frame_offset(field, noise.floor),
        mean_square=float(np.mean(field**2)),
    )
    # A gain spreads the field's own spectrum in time, which would be counted twice.
    if not gain and (parts := measure_spectrum(field, noise.floor)):
        white, spectrum = parts
        if noise.floor < spectrum.peak and spectrum.variance < _MOST_CORRELATED * field.var():
            noise = replace(noise, white=white, spectrum=spectrum)
    if not noise.is_white:
        noise = replace(noise, samples=min(noise.samples, _FITTED))
    return replace(noise, level=_local_level(field, noise))


def _local_level(field: Array, noise: NoiseModel) -> Array | None:
    """The local variance over the mean one, if two halves of the frames agree that it varies."""
    rough = field
    for axis in range(field.ndim):
        rough = np.diff(rough, 2, axis)
    power = np.pad(rough**2, 1, mode="edge")
    if min(field.shape) < SHORTEST_AXIS or power.mean() < noise.floor:
        return None
    power /= power.mean()
    # Cells that are three frames apart share no sample.
    cells = ndimage.uniform_filter(power[::3], (1, *[5] * (field.ndim - 1)))
    agreement = (cells[1:] - 1) * (cells[:-1] - 1)
    if agreement.mean() < _UNEVEN_LEVEL**2 + 4 * agreement.std() * np.sqrt(5 / agreement.size):
        return None
    return np.maximum(power, _LEAST_LEVEL)
