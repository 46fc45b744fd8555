"""Orthonormal functions along one axis, smoothest first: waves if periodic, else polynomials."""

from collections.abc import Iterable

import numpy as np
from scipy.interpolate import make_interp_spline

from identbench.problem import Array
from identbench.reuse import remembered

MOST_FUNCTIONS = 257


@remembered
def basis(points: int, periodic: bool, order: int = 0) -> Array:
    """This derivative of each function, as (point, function), on a grid of unit spacing."""
    x, count = np.arange(points), min(points, MOST_FUNCTIONS)
    if periodic:
        index = np.arange(count - 1 + count % 2)  # a sine for every cosine
        k = 2 * np.pi / points * ((index + 1) // 2)
        waves = k**order * np.cos(k * x[:, None] + np.pi / 2 * (order - index % 2))
        return waves * np.sqrt(np.where(index, 2, 1) / points)
    if order:
        # A polynomial of high degree swings wildly between the points, and a spline does not.
        return make_interp_spline(x, basis(points, False), spline_degree(order))(x, order)
    polynomials = np.full((count, points), points**-0.5)
    for degree in range(1, count):
        lower, new = polynomials[:degree], (x - x.mean()) * polynomials[degree - 1]
        new -= lower @ new @ lower
        polynomials[degree] = new / np.linalg.norm(new)
    return polynomials.T


def spline_degree(order: int) -> int:
    """Of the spline that gives this derivative on an open axis, which needs more points."""
    return max(7, (order + 1) | 1)


def along_axes(values: Array, matrices: Iterable[Array]) -> Array:
    """Applies a matrix of shape (old, new) to each axis."""
    for matrix in matrices:
        rest = values.shape[1:]
        values = (values.reshape(len(matrix), -1).T @ matrix).reshape(*rest, matrix.shape[1])
    return values
