"""Finds shocks: fronts that are sharper than the grid, where no derivative can be taken."""

import numpy as np
from scipy import ndimage

from identbench.problem import Array
from identbench.projection.settings import EVIDENT, SHARP

_SPAN = 9  # the cells across a front that are looked at, and the fewest frames that it lasts


def jumps(field: Array, periodic: tuple[bool, ...], obstacle: Array | None = None) -> Array | None:
    """At each point, the size of the jump at a front nearby, or 0. None if there is no front."""
    sizes = np.zeros(field.shape)
    # The values in an obstacle are made up, so a step at its edge is no front.
    free = True if obstacle is None else ndimage.maximum_filter(obstacle, _SPAN) == 0
    for axis, wraps in enumerate(periodic, 1):
        if field.shape[axis] > _SPAN:
            sizes = np.maximum(sizes, _along(field, axis, wraps, free))
    if not sizes.any():
        return None
    ends = ["nearest", *("wrap" if wraps else "nearest" for wraps in periodic)]
    return ndimage.maximum_filter(sizes, [3] + [_SPAN // 2 + 1] * len(periodic), mode=ends)


def _along(field: Array, axis: int, periodic: bool, free: Array | bool) -> Array | float:
    """The steps along one axis that stand out from the noise, and from the slopes beside them."""

    def rise(start: int, end: int) -> Array:
        return np.roll(field, -end, axis) - np.roll(field, -start, axis)

    reach, centre = _SPAN // 2, rise(-1, 1)
    # A step is a good part of the field's variation. Unlike a spike, it lasts over a wider span.
    least = max(EVIDENT * np.median(abs(centre)), field.std() / SHARP)
    if abs(centre).max() <= least:
        return 0.0
    step = np.min([np.sign(centre) * rise(-n, n) for n in range(1, reach)], axis=0)
    step *= (step > least) & free
    if not periodic:
        np.moveaxis(step, axis, 0)[np.r_[:reach, -reach:0]] = 0
    beside = (abs(rise(-reach, -2)) + abs(rise(2, reach))) / 2

    # In a plane a front is a line, unlike a speck on the lens.
    extended = step
    for other in set(range(1, field.ndim)) - {axis}:
        nearby = ndimage.maximum_filter1d(step, _SPAN, axis)
        extended = step * (ndimage.minimum_filter1d(nearby, _SPAN, other) > step / 2)

    # Noise makes any slope look sharp now and then, but not the steepest one in frame after frame.
    steepest = np.arange(len(field)), extended.reshape(len(field), -1).argmax(axis=1)
    height, flank = (own.reshape(len(field), -1)[steepest] for own in (extended, beside))
    frames = max(_SPAN, len(field) // 20)
    lasts = ndimage.minimum_filter1d(height > 0, frames, mode="constant")
    if not np.any(lasts & (ndimage.uniform_filter1d(height - SHARP * flank, frames) > 0)):
        return 0.0
    noise = np.median(abs(np.diff(field, 2, axis))) / 2
    return step * (step > SHARP * (beside - noise))
