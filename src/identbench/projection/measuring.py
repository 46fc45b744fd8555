"""Measures a field's noise where the field itself cannot reach: in its fastest changes.

To overstate the noise costs a little precision. To understate it turns noise into false terms.
"""

from dataclasses import replace
from math import comb

import numpy as np
from scipy import fft, ndimage

from identbench.problem import Array
from identbench.projection.fronts import jumps
from identbench.projection.noise_model import NoiseModel
from identbench.projection.noise_spectrum import SHORTEST_AXIS, measure_spectrum
from identbench.projection.rounding import plateaus, rounding_power, rounding_step
from identbench.projection.settings import EVIDENT, MARGIN, MOST_CORRELATED, NOISE_FLOOR
from identbench.projection.shared_errors import frame_offset, sensor_errors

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
    floor = (NOISE_FLOOR * max(field.std(), 1e-9)) ** 2
    return NoiseModel(float(np.mean(fast**2)), floor, fast.size)


def any_noise(
    field: Array, periodic: tuple[bool, ...], obstacle: Array | None = None
) -> NoiseModel:
    """White noise, with each further part that the field shows evidence of."""
    noise = white_noise(field)
    step = rounding_step(field)
    if noise.white < MARGIN * step**2 / 12:  # no more than rounding alone leaves
        power, level = rounding_power(field, step)
        floor, level = (
            max(_ROUNDING_MARGIN * power, noise.floor),
            np.maximum(level, 2 * _LEAST_LEVEL),
        )
        return NoiseModel(step**2 / 12, floor, _ROUGHLY, plateaus=plateaus(field), level=level)
    if (sizes := jumps(field, periodic, obstacle)) is not None:  # a front fills the fast modes too
        white = _roughness(field, sizes).mean() / 6**field.ndim
        noise = replace(noise, white=float(white), jumps=sizes)
    offset, gain, zero = sensor_errors(field, noise.floor)
    noise = replace(
        noise,
        sensor_offset=offset,
        sensor_gain=gain,
        frame_offset=frame_offset(field, noise.floor),
        gain_zero=zero,
        mean_square=float(np.mean((field - zero) ** 2)),
    )
    # A gain spreads the field's own spectrum in time, which would be counted twice.
    plausible = not gain and _may_be_correlated(field, noise)
    if plausible and (parts := measure_spectrum(field, noise.floor)):
        white, spectrum = parts
        if noise.floor < spectrum.peak and spectrum.variance < MOST_CORRELATED * field.var():
            noise = replace(noise, white=white, spectrum=spectrum)
    if not noise.is_white:
        noise = replace(noise, samples=min(noise.samples, _FITTED))
    return replace(noise, level=_local_level(field, noise))


def _may_be_correlated(field: Array, noise: NoiseModel) -> bool:
    """A front looks like correlated noise. Medians see past it, to noise that is not white."""
    if noise.jumps is None:
        return True
    medians = (np.median(np.diff(field, 4, axis) ** 2) for axis in range(field.ndim))
    return bool(max(medians) / comb(8, 4) > noise.assumed_white)


def _roughness(field: Array, sizes: Array | None) -> Array:
    """The squared second differences along all axes. At a front, their mean elsewhere."""
    for axis in range(field.ndim):
        field = np.diff(field, 2, axis)
    power = np.pad(field**2, 1, mode="edge")
    if sizes is not None and (far := ndimage.maximum_filter(sizes, 3) == 0).any():
        power[~far] = power[far].mean()
    return power


def _local_level(field: Array, noise: NoiseModel) -> Array | None:
    """The local variance over the mean one, if two halves of the frames agree that it varies."""
    power = _roughness(field, noise.jumps)
    if min(field.shape) < SHORTEST_AXIS or power.mean() < noise.floor:
        return None
    power /= power.mean()
    # Cells that are three frames apart share no sample.
    cells = ndimage.uniform_filter(power[::3], (1, *[5] * (field.ndim - 1)))
    agreement = (cells[1:] - 1) * (cells[:-1] - 1)
    if agreement.mean() < _UNEVEN_LEVEL**2 + EVIDENT * agreement.std() * np.sqrt(
        5 / agreement.size
    ):
        return None
    return np.maximum(power, _LEAST_LEVEL)
