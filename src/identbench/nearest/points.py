"""Sets of points at which a spline in time and space is evaluated.

A spline's coefficients have the shape (functions of time, functions of space). Only neighbouring
functions of time overlap, so a normal matrix is stored as `blocks[i, a]`: the dense block that
couples function i of time with function i + a.
"""

from collections.abc import Sequence
from functools import cache, reduce

import numpy as np
from scipy.sparse import csr_array

from identbench.nearest.bases import AxisBasis, Flags, SplineBasis
from identbench.nearest.model import Orders
from identbench.problem import Array

PLAIN = (0, 0, 0)


class PointGrid:
    """Every time with every position. Values have the shape (times, positions).

    The positions are the tensor grid of the vectors in `space`, or with `listed` their entries.
    """

    def __init__(
        self,
        time: SplineBasis,
        bases: Sequence[AxisBasis],
        t: Array,
        space: Sequence[Array],
        *,
        listed: bool = False,
    ) -> None:
        self.time, self.bases, self.t, self.space, self.listed = time, bases, t, space, listed
        self.in_time = cache(self._in_time)
        self.pairs_in_time = cache(self._pairs_in_time)
        self.factors = cache(self._factors)
        self.in_space = cache(lambda orders: kronecker(self.factors(orders)))

    def evaluate(self, coefficients: Array, orders: Orders = PLAIN) -> Array:
        factors = [factor.T for factor in self.factors(orders[1:])]
        return _along_space(self.in_time(orders[0]) @ coefficients, factors)

    def adjoint(self, values: Array, orders: Orders = PLAIN) -> Array:
        """The transpose of `evaluate`."""
        return _along_space(self.in_time(orders[0]).T @ values, self.factors(orders[1:]))

    def adjoint_by_position(self, values: Array) -> Array:
        """The `adjoint` of each position's values alone, along a last axis."""
        return (self.in_time(0).T @ values)[:, None] * self.in_space(PLAIN[1:]).T

    def gram(self, used: Flags) -> Array:
        """The blocks of the normal matrix for a fit to the values at the `used` points."""
        # Most times share their pattern of gaps, so each pattern is summed over space only once.
        numbers: dict[bytes, int] = {}
        kinds = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in used])
        patterns = used[np.unique(kinds, return_index=True)[1]].astype(float)
        members = csr_array((np.ones(len(kinds)), (np.arange(len(kinds)), kinds)))
        in_time = self.pairs_in_time(0, 0) @ members
        factors = self.factors(PLAIN[1:])
        if len(patterns) < in_time.shape[0]:
            flat = in_time @ _grams_in_space(patterns, factors)
        else:
            flat = _grams_in_space(in_time @ patterns, factors)
        return self.as_blocks(flat)

    def as_blocks(self, flat: Array) -> Array:
        side = round(flat.shape[1] ** 0.5)
        return flat.reshape(self.time.size, self.time.degree + 1, side, side)

    def _in_time(self, order: int) -> csr_array:
        indices, values = self.time.local(self.t, order)
        starts = np.arange(0, values.size + 1, values.shape[1])
        return csr_array((values.ravel(), indices.ravel(), starts), (len(self.t), self.time.size))

    def _pairs_in_time(self, first: int, second: int) -> csr_array:
        """Row (i, a) holds the products of derivatives of the functions i and i + a."""
        width = self.time.degree + 1
        indices, left = self.time.local(self.t, first)
        i, j = np.triu_indices(width)
        products = left[:, i] * self.time.local(self.t, second)[1][:, j]
        places = (indices[:, i] * width + j - i).ravel(), np.repeat(np.arange(len(self.t)), len(i))
        return csr_array((products.ravel(), places), (self.time.size * width, len(self.t)))

    def _factors(self, orders: Orders) -> list[Array]:
        parts = zip(self.bases, self.space, orders, strict=False)
        factors = [basis.at(points, order) for basis, points, order in parts]
        return [reduce(_rowwise_products, factors)] if self.listed else factors


class PointCloud:
    """Scattered points in order of time. Values have the shape (points, 1)."""

    def __init__(
        self, time: SplineBasis, bases: Sequence[AxisBasis], t: Array, space: Sequence[Array]
    ) -> None:
        self.time = time
        self.indices, self.in_time = time.local(t)
        factors = [basis.at(points) for basis, points in zip(bases, space, strict=True)]
        self.in_space = reduce(_rowwise_products, factors)
        bounds = np.searchsorted(self.indices[:, 0], np.arange(len(time.edges)))
        self.intervals = list(map(slice, bounds[:-1], bounds[1:]))

    def evaluate(self, coefficients: Array) -> Array:
        width = self.time.degree + 1
        parts = [
            self.in_space[rows] @ coefficients[i : i + width].T
            for i, rows in enumerate(self.intervals)
        ]
        return np.sum(np.concatenate(parts) * self.in_time, axis=1, keepdims=True)

    def adjoint(self, values: Array) -> Array:
        total = np.zeros((self.time.size, self.in_space.shape[1]))
        weighted = self.in_time * values
        for i, rows in enumerate(self.intervals):
            total[i : i + self.time.degree + 1] += weighted[rows].T @ self.in_space[rows]
        return total

    def gram(self, used: Flags) -> Array:
        width, side = self.time.degree + 1, self.in_space.shape[1]
        blocks = np.zeros((self.time.size, width, side, side))
        weighted = self.in_time * used
        for i, rows in enumerate(self.intervals):
            design = _rowwise_products(weighted[rows], self.in_space[rows])
            local = (design.T @ design).reshape(width, side, width, side)
            for k in range(width):
                blocks[i + k, : width - k] += local[k, :, k:].swapaxes(0, 1)
        return blocks


def kronecker(factors: Sequence[Array]) -> Array:
    return factors[0] if len(factors) == 1 else np.asarray(np.kron(*factors), float)


def _rowwise_products(first: Array, second: Array) -> Array:
    products = first[:, :, None] * second[:, None]
    return products.reshape(len(first), first.shape[1] * second.shape[1])


def _along_space(rows: Array, factors: Sequence[Array]) -> Array:
    """`rows` times the Kronecker product of one or two factors."""
    if len(factors) == 1:
        return rows @ factors[0]
    x, y = factors
    return (x.T @ (rows.reshape(len(rows), len(x), len(y)) @ y)).reshape(len(rows), -1)


def _grams_in_space(weights: Array, factors: Sequence[Array]) -> Array:
    """For each row of weights, the flattened normal matrix of the functions of space."""
    if len(factors) == 1 and len(weights) < factors[0].shape[1]:
        return np.stack([((factors[0].T * row) @ factors[0]).ravel() for row in weights])
    flat = _along_space(weights, [_rowwise_products(factor, factor) for factor in factors])
    if len(factors) == 1:
        return flat
    nx, ny = (factor.shape[1] for factor in factors)
    return flat.reshape(-1, nx, nx, ny, ny).swapaxes(2, 3).reshape(len(weights), -1)
