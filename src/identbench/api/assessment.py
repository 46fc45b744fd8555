"""What can be said about an answer whatever the method: the noise level, and if anything fits."""

from dataclasses import replace
from functools import reduce
from math import comb

import numpy as np
from scipy import fft, special

from identbench.found import Found
from identbench.gaps import filled
from identbench.problem import Array, Trajectory

NOTHING_FITS = "No model in the dictionary explains"

_POOR_R2 = 0.2
_FALSE_ALARM = 1e-5  # the chance that pure noise passes for a signal
_DIFFERENCES = 3
_MEDIAN_OF_NORMAL = 0.6745  # of its absolute value


def assessed(found: Found, trajectory: Trajectory) -> Found:
    """With a noise level for each field, and a warning for each that no model explains."""
    noise, warnings = dict(found.noise), [str(warning) for warning in found.warnings]
    warned = any(warning.startswith(NOTHING_FITS) for warning in warnings)
    for name, values in filled(trajectory).fields.items():
        if name not in noise:
            noise[name] = noise_level(values)
        if not warned and (reason := _objection(found, name, values)):
            warnings.append(f"{NOTHING_FITS} {name}: {reason}.")
    return replace(found, noise=noise, warnings=warnings)


def _objection(found: Found, name: str, values: Array) -> str:
    if not np.ptp(values, axis=0).any():  # a fixed background in a system
        return ""
    if not evolves(values):
        return "its changes in time cannot be told from noise"
    if not found.equations[name]:
        return "it changes in time, but the method kept no term"
    if found.r2.get(name, 1) < _POOR_R2:
        return f"the best accounts for only {max(found.r2[name], 0):.0%} of {name}_t"
    return ""


def noise_level(values: Array) -> float:
    """σ of white noise, from differences along all axes, which leave little of a smooth field."""
    rough = reduce(lambda v, axis: np.diff(v, _DIFFERENCES, axis), range(values.ndim), values)
    gain = comb(2 * _DIFFERENCES, _DIFFERENCES) ** (values.ndim / 2)
    return float(np.median(abs(rough), overwrite_input=True) / _MEDIAN_OF_NORMAL / gain)


def evolves(values: Array) -> bool:
    """Whether any spatial mode changes in time otherwise than white noise does.

    Under noise that is independent from frame to frame, whatever its spectrum in space, the share
    of a mode's power in the k slowest of n frequencies follows the law Beta(k/2, (n − k)/2).
    """
    power = fft.dctn(values / np.ptp(values), norm="ortho", overwrite_x=True)[1:]
    power = np.square(power, out=power).reshape(len(power), -1)
    np.cumsum(power, axis=0, out=power)
    live = power[-1] > 1e-16 * power[-1].max()
    n, bands = len(power), 2 ** np.arange(int(np.log2(len(power) - 1)) + 1)
    shares = (power[bands - 1][:, live] / power[-1, live]).max(axis=1)
    least = special.betaincc(bands / 2, (n - bands) / 2, shares).min()
    return bool(least * len(bands) * live.sum() < _FALSE_ALARM)


def denoised(values: Array, sigma: float) -> Array:
    """For a method that shows no field of its own: the cosine modes that stand above the noise."""
    from scipy.ndimage import uniform_filter

    modes = fft.dctn(values, norm="ortho")
    power = uniform_filter(modes**2, 7 if values.ndim == 2 else 3)
    modes[1:] *= power[1:] > 2.5 * sigma**2
    modes[0].flat[1:] *= power[0].flat[1:] > 2.5 * sigma**2
    return fft.idctn(modes, norm="ortho", overwrite_x=True)
