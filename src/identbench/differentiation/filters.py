"""Centred filters that smooth and differentiate evenly spaced samples.

A filter is an odd number of weights. Weight i multiplies the sample at offset i − len // 2, and
the spacing is 1: divide a derivative of order s by hˢ. The arrays are cached, and so read-only.
"""

from fractions import Fraction
from functools import reduce
from math import comb, inf, prod

import numpy as np
from numpy.polynomial import legendre

from identbench.problem import Array
from identbench.reuse import remembered

_BAND_ROWS = 32  # outputs per matrix product; more would mostly multiply zeros


def savitzky_golay(window: int, degree: int, order: int = 0) -> Array:
    """A derivative of the least-squares polynomial (Savitzky and Golay, 1964)."""
    return moving_least_squares(window, degree, order, inf)


@remembered
def moving_least_squares(window: int, degree: int, order: int, width: float) -> Array:
    """As Savitzky–Golay, with the weight exp(−i²/width²) on the squared residual at offset i."""
    _check(window, degree, order)
    offsets = np.arange(window) - window // 2
    reach = max(window // 2, 1)
    root = np.exp(-0.5 * (offsets / width) ** 2)
    # Legendre polynomials on [−1, 1] stay well conditioned where powers of the offset do not.
    q, r = np.linalg.qr(root[:, None] * legendre.legvander(offsets / reach, degree))
    at_centre = legendre.legval(0.0, legendre.legder(np.eye(degree + 1), order, 1 / reach))
    weights = root * (q @ np.linalg.solve(r.T, at_centre))
    return _frozen((weights + (-1) ** order * weights[::-1]) / 2)


def fornberg(window: int, order: int) -> Array:
    """The central finite difference: a derivative of the interpolant (Fornberg, 1988)."""
    return maxpol(window, window - 1, order)


@remembered
def maxpol(window: int, degree: int, order: int = 0) -> Array:
    """Exact up to `degree`, and flat at the Nyquist frequency (Hosseini and Plataniotis, 2017).

    With z = eᵗ, the weights are the coefficients of (1 + z)ᶠ q(z), f = window − degree − 1, which
    must equal z^(window // 2) (log z)^order up to (z − 1)^degree. That gives q as a power series
    in y = z − 1, in exact fractions: the Vandermonde system is hopeless in floating point.
    """
    _check(window, degree, order)
    flat, powers = window - degree - 1, range(degree + 1)
    shift = [Fraction(comb(window // 2, k)) for k in powers]
    logarithm = [Fraction(-((-1) ** k), k) if k else Fraction() for k in powers]
    series = [shift, *[logarithm] * order]
    if flat:
        series.append(
            [Fraction((-1) ** k * comb(flat + k - 1, k), 2 ** (flat + k)) for k in powers]
        )
    in_y = reduce(lambda a, b: np.convolve(a, b)[: degree + 1], map(np.array, series))
    in_z = [sum((-1) ** (k - j) * comb(k, j) * in_y[k] for k in powers[j:]) for j in powers]
    binomials = np.array([comb(flat, k) for k in range(flat + 1)], dtype=object)
    return _frozen(np.convolve(np.array(in_z), binomials).astype(float))


def successive(smoother: Array, difference: Array, order: int) -> Array:
    """Successively denoised differentiation, (SD)ᵏS, as one filter (He et al., 2022)."""
    return chain(smoother, *[difference, smoother] * order)


def chain(*filters: Array) -> Array:
    """The one filter that equals applying these in turn."""
    return reduce(np.convolve, filters, np.ones(1))


def apply_filter(values: Array, weights: Array, axis: int, *, wrap: bool) -> Array:
    """Filter along one axis. Unless it wraps, the axis loses len(weights) // 2 points per end."""
    axis %= values.ndim
    before, after = values.shape[:axis], values.shape[axis + 1 :]
    lines = values.reshape(prod(before), values.shape[axis], prod(after))
    spare = len(weights) - 1
    if wrap:
        lines = np.pad(lines, [(0, 0), (spare // 2, spare // 2), (0, 0)], mode="wrap")
    length = lines.shape[1] - spare
    if length < 1:
        raise ValueError(f"{len(weights)} weights do not fit on {lines.shape[1]} points")
    band = _band(weights, min(length, _BAND_ROWS))
    result = np.empty((len(lines), length, lines.shape[2]))
    for start in range(0, length, len(band)):
        rows = min(len(band), length - start)
        matrix = band[:rows, : rows + spare]
        source, target = lines[:, start : start + rows + spare], result[:, start : start + rows]
        if lines.shape[2] == 1:
            np.matmul(source[..., 0], matrix.T, out=target[..., 0])
        else:
            np.matmul(matrix, source, out=target)
    return result.reshape(*before, length, *after)


def _band(weights: Array, rows: int) -> Array:
    """The matrix whose row i holds the weights from column i on."""
    columns = rows + len(weights) - 1
    skewed = np.zeros((rows, columns + 1))
    skewed[:, : len(weights)] = weights
    return skewed.ravel()[: rows * columns].reshape(rows, columns)


def _check(window: int, degree: int, order: int) -> None:
    if window % 2 == 0 or not 0 <= order <= degree < window:
        raise ValueError(
            f"a filter needs an odd window > degree ≥ order ≥ 0, not {window}, {degree}, {order}"
        )


def _frozen(weights: Array) -> Array:
    weights.flags.writeable = False
    return weights
