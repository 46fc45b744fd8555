"""A Wiener filter on a field's coefficients in the functions of `bases`."""

import numpy as np
from scipy import ndimage

from identbench.problem import Array

MEDIAN_SQUARE = 0.455  # of a standard normal number
ROUND_OFF = 1e-14  # the least noise that is assumed, as a share of the mean square
FAINT, CLEAR = 2, 6  # in multiples of the noise's power


def denoised(spectrum: Array) -> Array:
    """Shrinks each coefficient by the power around it, and cuts off the zeros at each axis's end.

    Most coefficients hold only noise, so their median gives its level. A patch of faint power
    stays only if it reaches a clear one: a stray fast wave would swamp the higher derivatives.
    """
    power = spectrum**2
    noise = max(float(np.median(power)) / MEDIAN_SQUARE, ROUND_OFF * power.mean())
    for axis, width in zip(range(power.ndim), (3, 5, 5), strict=False):
        # Not a running sum, whose round-off would bury the small coefficients.
        power = ndimage.correlate1d(power, np.full(width, 1 / width), axis)
    patches, _ = ndimage.label(power > FAINT * noise)
    kept = np.isin(patches, np.unique(patches[power > CLEAR * noise]))
    gain = np.zeros_like(power)
    gain[kept] = 1 - noise / power[kept]
    gain.flat[0] = 1  # the mean
    return (gain * spectrum)[tuple(slice(index.max() + 1) for index in gain.nonzero())]
