"""Tells whether fields continue smoothly from one end of an axis to the other.

The two ends are joined at a seam. Filters that ignore polynomials measure a jump and a kink,
there and at the places beside it, which hold the same noise and much the same curvature. The
seam's roughness is the largest ratio of the two responses over several filter widths.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import legendre

from identbench.problem import Array

_SMOOTH = 3.5  # the most roughness of a periodic seam
# Points on each side of the seam, and the degree ignored. Wide filters see through noise.
_FILTERS = ((2, 2), (4, 4), (8, 2), (16, 2), (16, 4), (32, 2), (32, 4))
_NEGLIGIBLE = 1e-4  # a response, relative to the spread of the field
_PROFILES = 4
_LINES = 512
_FEWEST = 10  # points, for a seam to be compared with the places beside it


def examine(
    fields: Iterable[Array], axis: int, periodic: bool | None, repeated: bool | None
) -> tuple[bool, bool]:
    """Whether the axis is periodic, and whether its last point repeats the first, if not given."""
    if periodic is False:
        return False, False
    if repeated or (periodic and repeated is not None):
        return True, repeated
    strips = [ends for values in fields if (ends := _ends(values, axis))]
    if not strips:  # too little was measured at the seam
        return bool(periodic), False
    as_is = max(_roughness(np.hstack([end[:, 1:], start])) for start, end in strips)
    shortened = max(_roughness(np.hstack([end[:, :-1], start])) for start, end in strips)
    if repeated is None:
        copied = all(_is_copy(start, end) for start, end in strips)
        clearly_better = as_is > max(_SMOOTH, 2 * shortened) and shortened <= _SMOOTH
        repeated = clearly_better or (copied and shortened <= max(2 * as_is, 1))
    if periodic is None:
        periodic = (shortened if repeated else as_is) <= _SMOOTH
    return periodic, periodic and repeated


def _ends(values: Array, axis: int) -> tuple[Array, Array] | None:
    """The first points of some lines along the axis, and one more of the last, standardised."""
    lines = np.moveaxis(values, axis, -1)
    reach = min(4 * _FILTERS[-1][0], (lines.shape[-1] - 1) // 2)
    usable = _usable(np.isfinite(lines))
    if not len(usable) or lines.shape[-1] < _FEWEST:
        return None
    picked = np.random.default_rng(0).choice(usable, min(len(usable), _LINES), replace=False)
    some = lines[np.unravel_index(picked, lines.shape[:-1])]
    some = (some - np.nanmean(some)) / (np.nanmax(values) - np.nanmin(values) or 1)
    some /= np.nanstd(some) or 1
    return some[:, :reach], some[:, -reach - 1 :]


def _usable(measured: np.ndarray) -> np.ndarray:
    """The whole lines if they are many, or else those that were measured at the seam."""
    whole = measured.all(axis=-1)
    at_seam = measured[..., [0, -2, -1]].all(axis=-1) & (measured.mean(axis=-1) > 0.5)
    return np.flatnonzero(whole if 2 * whole.sum() > at_seam.sum() else at_seam)


def _is_copy(start: Array, end: Array) -> bool:
    across, beside = (np.linalg.norm(end[:, -1] - other) for other in (start[:, 0], end[:, -2]))
    return bool(across < 0.01 * beside)


def _bridged(strip: Array) -> Array:
    """With its holes interpolated. A jump between measured points stays one."""
    if not np.isnan(strip).any():
        return strip
    from scipy.interpolate import make_interp_spline

    points = np.arange(strip.shape[1])
    for line in strip:
        known = points[np.isfinite(line)]
        spline = make_interp_spline(known, line[known], 3 if len(known) > 3 else 1)
        line[:] = spline(points.clip(known[0], known[-1]))
    return strip


def _roughness(strip: Array) -> float:
    """Of lines whose seam is in the middle."""
    # The leading profiles hold most of the signal and little of the noise.
    _, weights, profiles = np.linalg.svd(_bridged(strip), full_matrices=False)
    profiles *= weights[:, None] / np.sqrt(len(strip))
    middle, ratios = strip.shape[1] // 2, [0.0]
    for half, degree in _FILTERS:
        if 2 * half > middle:
            break
        near = profiles[:, max(middle - 4 * half, 0) : middle + 4 * half]
        responses = (sliding_window_view(near, 2 * half, axis=1) @ _filters(half, degree)) ** 2
        for power in (responses[:_PROFILES].sum(axis=0), responses.sum(axis=0)):
            seam = len(power) // 2
            beside = np.vstack([power[: seam - half + 1], power[seam + half :]]).max(axis=0)
            ratios += list(power[seam] / (beside + _NEGLIGIBLE**2))
    return float(max(ratios))


@cache
def _filters(half: int, degree: int) -> Array:
    """A jump and a kink as unit columns, less their parts that a polynomial can follow."""
    s = np.linspace(-1, 1, 2 * half)
    shapes = [np.sign(s)] if half == 2 else [np.sign(s), abs(s)]
    basis = np.linalg.qr(np.column_stack([legendre.legvander(s, degree), *shapes]))[0]
    return basis[:, degree + 1 :]
