"""Functions along one axis: B-splines, or sines and cosines if it is periodic."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline

from identbench.problem import Array

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class SplineBasis:
    edges: Array
    degree: int

    @property
    def size(self) -> int:
        return len(self.edges) - 1 + self.degree

    @property
    def spacing(self) -> float:
        return float(np.ptp(self.edges)) / (len(self.edges) - 1)

    def local(self, points: Array, order: int = 0) -> tuple[Indices, Array]:
        """At each point, the indices and values of the degree + 1 functions that are not zero."""
        width = self.degree + 1
        first = np.clip(np.searchsorted(self.edges, points, "right") - 1, 0, len(self.edges) - 2)
        indices = first[:, None] + np.arange(width)
        # Functions that lie a width apart never overlap, so one spline can carry all of them.
        combs = np.eye(width)[np.arange(self.size) % width]
        spline = BSpline(np.pad(self.edges, self.degree, "edge"), combs, self.degree)
        return indices, np.take_along_axis(spline(points, order), indices % width, 1)

    def at(self, points: Array, order: int = 0) -> Array:
        """A derivative of every function, of shape (points, size)."""
        matrix = np.zeros((len(points), self.size))
        np.put_along_axis(matrix, *self.local(points, order), 1)
        return matrix

    def quadrature(self, least: int) -> tuple[Array, Array]:
        """At least so many Gauss points, equally many in each interval; weights that sum to one."""
        nodes, weights = np.polynomial.legendre.leggauss(-(-least // (len(self.edges) - 1)))
        points = self.edges[:-1, None] + np.diff(self.edges)[:, None] * (nodes + 1) / 2
        return points.ravel(), np.tile(weights / 2 / len(points), len(points))


@dataclass(frozen=True, eq=False)
class FourierBasis:
    origin: float
    period: float
    size: int  # odd

    @property
    def spacing(self) -> float:
        return self.period / self.size

    def at(self, points: Array, order: int = 0) -> Array:
        index = np.arange(self.size)
        wavenumbers = 2 * np.pi / self.period * ((index + 1) // 2)
        phases = np.pi / 2 * (order - index % 2)
        return wavenumbers**order * np.cos(np.outer(points - self.origin, wavenumbers) + phases)

    def quadrature(self, least: int) -> tuple[Array, Array]:
        points = self.origin + self.period * (np.arange(least) + 0.5) / least
        return points, np.full(least, 1 / least)


AxisBasis = SplineBasis | FourierBasis
