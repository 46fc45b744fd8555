"""The points at which the equation is asked to hold, and the norm of its residual there."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from identbench.nearest import settings
from identbench.nearest.banded import BorderedBand
from identbench.nearest.bases import AxisBasis, Flags, SplineBasis
from identbench.nearest.points import PointCloud, PointGrid, kronecker
from identbench.problem import Array

_IN_TIME = 3  # Gauss points in each interval
_IN_SPACE = 1.6  # at least, for each function


class Nodes(PointGrid):
    """Gauss points, with a mean square that spares what the splines cannot express.

    Even the best spline leaves a residual that oscillates from knot to knot. At full weight that
    would flatten the solution and bias the constants. So the full weight falls on the middle of
    each interval of time, and on the residual's projection onto the functions of space, as in
    Galerkin's method. The rest has the share `settings.FINE_WEIGHT`.
    """

    def __init__(self, time: SplineBasis, bases: Sequence[AxisBasis]) -> None:
        t, gauss = time.quadrature(_IN_TIME * (len(time.edges) - 1))
        rules = [basis.quadrature(round(_IN_SPACE * basis.size)) for basis in bases]
        super().__init__(time, bases, t, [points for points, _ in rules])
        fine = settings.FINE_WEIGHT
        middles = np.arange(len(t)) % _IN_TIME == _IN_TIME // 2
        self.gauss = gauss, kronecker([weights for _, weights in rules])
        self.time_weights = fine * gauss + (1 - fine) * middles / middles.sum()
        self.shape = len(t), len(self.gauss[1])
        tests = [
            np.sqrt(w)[:, None] * np.linalg.qr(np.sqrt(w)[:, None] * basis.at(x))[0]
            for basis, (x, w) in zip(bases, rules, strict=True)
        ]
        self._tests = np.sqrt(1 - fine) * kronecker(tests)

    def weighted(self, residual: Array) -> Array:
        """Its inner product with the residual is the mean square."""
        fine = settings.FINE_WEIGHT * self.gauss[1] * residual
        return self.time_weights[:, None] * (fine + residual @ self._tests @ self._tests.T)

    def whitened(self, columns: Array) -> Array:
        """Columns (..., nodes of space, n), such that plain inner products give that in space."""
        fine = np.sqrt(settings.FINE_WEIGHT * self.gauss[1])[:, None] * columns
        return np.concatenate([fine, self._tests.T @ columns], axis=-2)

    @cached_property
    def roughness(self) -> Array:
        """The blocks of the mean square of third differences from knot to knot."""
        steps = np.repeat(np.diff(self.time.edges), _IN_TIME)
        total = np.outer(self.pairs_in_time(3, 3) @ (self.gauss[0] * steps**6), self._gram((0, 0)))
        for basis, orders in zip(self.bases, [(3, 0), (0, 3)], strict=False):
            in_space = basis.spacing**6 * self._gram(orders)
            total += np.outer(self.pairs_in_time(0, 0) @ self.gauss[0], in_space)
        return self.as_blocks(total)

    def smoothed(
        self,
        samples: PointGrid | PointCloud,
        values: Array,
        known: Flags,
        smoothing: float = settings.SMOOTHING,
    ) -> Array:
        """The coefficients of a fit to the known values, without any equation."""
        blocks = samples.gram(known) + smoothing * known.sum() * self.roughness
        blocks[:, 0] += 1e-9 * np.eye(blocks.shape[-1])
        right = samples.adjoint(np.where(known, values, 0))
        return BorderedBand(blocks).solve(right.reshape(-1, 1))[0].reshape(right.shape)

    def _gram(self, orders: tuple[int, int]) -> Array:
        return (self.in_space(orders).T * self.gauss[1]) @ self.in_space(orders)
