"""What can be said about an answer whatever the method: the noise, and faults of the equation."""

from dataclasses import replace
from functools import reduce
from math import comb

import numpy as np
from scipy import fft, special

from identbench.api.simulating import at_points, profiles_on_grid, smoothed
from identbench.api.variation import on_points_of, variations
from identbench.found import Found
from identbench.gaps import filled
from identbench.problem import Array, Trajectory
from identbench.stepping.posedness import ill_posedness
from identbench.text import sentence

NOTHING_FITS = "No model in the dictionary explains"

_POOR_R2 = 0.2
_FALSE_ALARM = 1e-5  # the chance that pure noise passes for a signal
_STRONG = 30  # times the median mode's power; white noise all but never reaches it
_MOSTLY = 0.9  # of the power; noise has half of its own in the slower half of the frequencies
_DIFFERENCES = 3
_MEDIAN_OF_NORMAL = 0.6745  # of its absolute value
_FAR_SMOOTHER, _OBLONG = 3, 4
# An answer that fails a general check is never explained, and never without fault.
_IF_AT_FAULT = {"explained": "ambiguous", "unjudged": "approximate"}


def assessed(found: Found, trajectory: Trajectory, seen: Trajectory | None = None) -> Found:
    """The answer after the general checks, with a noise level for each field.

    Args:
        found: The method's answer. If it has no verdict of its own, the checks may give it one.
        trajectory: The user's data.
        seen: The data as the method got them, if their gaps were filled.

    Returns:
        The answer with its warnings, and in `details` the keys `ill_posed` (a sentence, or "")
        and `closed_forms` (formulas by key of the equations and term).
    """
    whole = filled(trajectory) if seen is None or seen.has_gaps else seen
    smooth = smoothed(found, trajectory, whole)
    noise = {
        name: _noise(name, trajectory, smooth) for name in whole.fields if name not in found.noise
    }
    found = replace(found, noise=found.noise | noise, warnings=list(map(str, found.warnings)))
    found = on_points_of(trajectory, found, seen or trajectory)
    if found.verdict == "unjudged":
        found = _after_objections(found, whole)
    elif found.verdict == "nothing":
        found = _with_warning_of_nothing(found)
    found = _after_layout(_after_posedness(found, trajectory, smooth), whole)
    return _with_variations(found, trajectory)


def nothing_fits(found: Found) -> str:
    """The warning for the verdict "nothing"."""
    return f"{NOTHING_FITS} the data. {sentence(found.cause)}".strip()


def _with_warning_of_nothing(found: Found) -> Found:
    if any(found.cause in warning for warning in found.warnings):  # the method has said so itself
        return found
    return replace(found, warnings=[nothing_fits(found), *found.warnings])


def _after_objections(found: Found, whole: Trajectory) -> Found:
    reasons = {name: _objection(found, name, values) for name, values in whole.fields.items()}
    warnings = [f"{NOTHING_FITS} {name}: {reason}." for name, reason in reasons.items() if reason]
    if not warnings:
        return found
    cause = "; ".join(filter(None, reasons.values()))
    return replace(found, verdict="nothing", cause=cause, warnings=found.warnings + warnings)


def _objection(found: Found, name: str, values: Array) -> str:
    if not np.ptp(values, axis=0).any():  # a fixed background in a system
        return ""
    if not evolves(values):
        return f"the changes of {name} in time cannot be told from noise"
    key, equation = next(pair for pair in found.system.items() if pair[1].field == name)
    if not equation.coefficients:
        return f"{name} changes in time, but the method kept no term"
    if found.r2.get(key, 1) < _POOR_R2:
        return f"the best accounts for only {max(found.r2[key], 0):.0%} of {equation.left}"
    return ""


def _after_posedness(found: Found, trajectory: Trajectory, smooth: Trajectory) -> Found:
    fault = ""
    if found.verdict != "nothing":
        profiles = profiles_on_grid(found.profiles, trajectory, smooth)
        fault = ill_posedness(found.equations, smooth, profiles)
    found = replace(found, details=found.details | {"ill_posed": fault})
    if not fault:
        return found
    warnings = found.warnings if fault in found.warnings else [*found.warnings, fault]
    verdict = _IF_AT_FAULT.get(found.verdict, found.verdict)
    return replace(found, verdict=verdict, cause=found.cause or fault, warnings=warnings)


def _after_layout(found: Found, whole: Trajectory) -> Found:
    """An array that was reshaped where it should have been transposed can still fit an equation."""
    if not all(map(_looks_reshaped, whole.fields.values())):
        return found
    cause = (
        "The array is far smoother if its values are laid out anew with time at the other end, so "
        "it may have been reshaped where it should have been transposed."
    )
    verdict = _IF_AT_FAULT.get(found.verdict, found.verdict)
    return replace(found, verdict=verdict, cause=cause, warnings=[*found.warnings, cause])


def _looks_reshaped(values: Array) -> bool:
    """A wrong layout has seams. In a very oblong array they are too few to tell."""
    if min(values.shape) < max(3, max(values.shape) / _OBLONG):
        return False

    def roughness(array: Array) -> float:
        return sum(float(np.mean(np.diff(array, 2, axis) ** 2)) for axis in range(array.ndim))

    time_last = np.moveaxis(values, 0, -1)
    undone = time_last.reshape(values.shape), values.reshape(time_last.shape)
    return min(map(roughness, undone)) < roughness(values) / _FAR_SMOOTHER


def _with_variations(found: Found, trajectory: Trajectory) -> Found:
    warnings = list(found.warnings)
    formulas: dict[str, dict[str, str]] = {}
    for name, terms in variations(found, trajectory).items():
        for term, variation in terms.items():
            warnings.append(variation.warning)
            if variation.formula:
                formulas.setdefault(name, {})[term] = variation.formula
    return replace(found, warnings=warnings, details=found.details | {"closed_forms": formulas})


def _noise(name: str, data: Trajectory, smooth: Trajectory) -> float:
    if not data.has_gaps:
        return noise_level(data.fields[name])
    # Interpolated points are smoother than measured ones, so only the latter count.
    left = data.fields[name] - at_points(smooth, name, data)
    return float(np.nanmedian(abs(left)) / _MEDIAN_OF_NORMAL)


def noise_level(values: Array) -> float:
    """σ of white noise, from differences along all axes, which leave little of a smooth field."""
    rough = reduce(lambda v, axis: np.diff(v, _DIFFERENCES, axis), range(values.ndim), values)
    gain = comb(2 * _DIFFERENCES, _DIFFERENCES) ** (values.ndim / 2)
    return float(np.median(abs(rough), overwrite_input=True) / _MEDIAN_OF_NORMAL / gain)


def evolves(values: Array) -> bool:
    """Whether any spatial mode changes in time otherwise than white noise does.

    Under noise that is independent from frame to frame, whatever its spectrum in space, the share
    of a mode's power in the k slowest of n frequencies follows the law Beta(k/2, (n − k)/2).
    A few frames cannot pass that test however clean they are, so it also suffices that the modes
    which stand out from the rest change slowly.
    """
    power = fft.dctn(values / np.ptp(values), norm="ortho", overwrite_x=True)[1:]
    power = np.square(power, out=power).reshape(len(power), -1)
    np.cumsum(power, axis=0, out=power)
    strong = power[:, power[-1] > _STRONG * np.median(power[-1])].sum(axis=1)
    if strong[len(power) // 2 - 1] > _MOSTLY * strong[-1]:
        return True
    live = power[-1] > 1e-16 * power[-1].max()
    n, bands = len(power), 2 ** np.arange(int(np.log2(len(power) - 1)) + 1)
    shares = (power[bands - 1][:, live] / power[-1, live]).max(axis=1)
    least = special.betaincc(bands / 2, (n - bands) / 2, shares).min()
    return bool(least * len(bands) * live.sum() < _FALSE_ALARM)
