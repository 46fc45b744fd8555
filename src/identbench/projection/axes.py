"""One axis of the grid, compressed to a few nodes at which white noise is still white.

The modes are orthonormal on the grid. The nodes and weights are the Gauss rule of the sum over
the grid, so the modes are orthonormal on the nodes too, and a field's value at a node carries
independent noise of variance σ² / weight. Lengths are in mean spacings of the nodes, which
keeps high derivatives within the range of single precision.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from scipy.optimize import brentq

from identbench.problem import Array

_STABLE_DEGREE = 3.0  # times √points: polynomials beyond it swing wildly between the end points
_STABLE_SHARE = 0.75  # of the points: the same limit for stretched polynomials
_FEWEST_TESTS = 3


@dataclass(frozen=True, eq=False)
class Axis:
    on_grid: Array  # (points, modes)
    on_nodes: Array  # (nodes, modes), square
    weights: Array  # (nodes,)
    derivative: Array  # (nodes, nodes)
    tests: Array  # (tests, nodes), weights included; the slowest first
    spacing: float  # the unit of length, in grid steps
    places: Array  # of the nodes, in grid steps from the first point
    periodic: bool


def most_modes(points: int, periodic: bool) -> int:
    return points if periodic else max(int(_STABLE_SHARE * points), polynomial_modes(points))


def highest_order(points: int) -> int:
    """Of the derivatives that an open axis can test. Each order takes one test from either end."""
    return max((most_modes(points, False) - _FEWEST_TESTS) // 2, 2)


def polynomial_modes(points: int) -> int:
    return min(int(_STABLE_DEGREE * points**0.5), points - points // 5)


@lru_cache(maxsize=16)
def periodic_axis(points: int, modes: int) -> Axis:
    """Fourier modes, in the order 1, cos, sin, cos, ... They are their own tests."""
    modes = min(modes | 1, points)
    index = np.arange(modes)
    wavenumber, phase = np.pi * ((index + 1) // 2), np.pi / 2 * ((index > 0) & (index % 2 == 0))

    def angles(count: int) -> Array:
        return np.outer(2 * np.arange(count) / count, wavenumber) - phase

    on_grid = np.cos(angles(points))
    norms = np.linalg.norm(on_grid, axis=0)
    on_nodes, slopes = np.cos(angles(modes)) / norms, -wavenumber * np.sin(angles(modes)) / norms
    weights = np.full(modes, points / modes)
    analysis = on_nodes.T * weights
    derivative, spacing = slopes @ analysis * 2 / modes, points / modes
    places = spacing * index.astype(float)
    return Axis(on_grid / norms, on_nodes, weights, derivative, analysis, spacing, places, True)


@lru_cache(maxsize=16)
def bounded_axis(points: int, modes: int, order: int) -> Axis:
    """Polynomials in z = sin(θs) / sin θ, with tests that vanish at both ends to this order.

    θ is near 0 for few modes, and grows just enough to keep the fit on an even grid stable
    (the map of Kosloff and Tal-Ezer).
    """
    crowding = min(_STABLE_DEGREE**2 * points / modes**2, 1 - 1e-9)
    theta = brentq(lambda angle: angle / np.tan(angle) - crowding, 1e-6, np.pi / 2)
    z = np.sin(theta * np.linspace(-1, 1, points)) / np.sin(theta)
    on_grid = _orthonormal_polynomials(z, np.ones(points), modes)
    nodes, vectors = np.linalg.eigh(on_grid.T @ (z[:, None] * on_grid))
    roots = vectors[0] * points**0.5  # of the weights, with the sign of each eigenvector
    weights = roots**2

    barycentric = vectors[0] * vectors[-1]
    gaps = nodes[:, None] - nodes + np.eye(modes)
    derivative = barycentric / barycentric[:, None] / gaps
    derivative -= np.diag(derivative.sum(axis=1))
    derivative *= (theta * np.sqrt(1 / np.sin(theta) ** 2 - nodes**2))[:, None]

    window = abs(roots) * np.clip(1 - nodes**2, 0, None) ** order
    tests = _orthonormal_polynomials(nodes, window, max(modes - 2 * order, 1)).T * abs(roots)
    places = (np.arcsin(nodes * np.sin(theta)) / theta + 1) / 2 * (points - 1)
    on_nodes, spacing = (vectors / roots).T, (points - 1) / modes
    return Axis(on_grid, on_nodes, weights, derivative * 2 / modes, tests, spacing, places, False)


def along(matrix: Array, values: Array, axis: int) -> Array:
    """The matrix applied along one axis of the values, counted from the end (-1, -2, ...)."""
    shape = values.shape
    if axis == -1:
        return (values.reshape(-1, shape[-1]) @ matrix.T).reshape(*shape[:-1], -1)
    product = matrix @ values.reshape(*shape[: axis + 1], -1)
    return product.reshape(*shape[:axis], -1, *shape[axis + 1 :])


def across(matrices: Sequence[Array | None], values: Array) -> Array:
    """One matrix applied along each of the values' last axes. None leaves an axis as it is."""
    for axis in range(-1, -len(matrices) - 1, -1):
        if (matrix := matrices[axis]) is not None:
            values = along(matrix, values, axis)
    return values


def outer(vectors: Iterable[Array]) -> Array:
    """The product of one vector along each axis."""
    return reduce(np.multiply.outer, vectors)


def _orthonormal_polynomials(z: Array, factor: Array, count: int) -> Array:
    """Orthonormal columns factor · p(z), by rising degree of p (Arnoldi)."""
    rows = np.empty((count, len(z)))
    vector = factor
    for degree in range(count):
        for _ in range(2):
            vector = vector - (rows[:degree] @ vector) @ rows[:degree]
        rows[degree] = vector / np.linalg.norm(vector)
        vector = z * rows[degree]
    return rows.T
