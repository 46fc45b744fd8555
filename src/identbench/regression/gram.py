"""A least-squares problem F c ≈ b, reduced to the inner products of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv

from identbench.problem import Array

Support = Sequence[int] | NDArray[np.intp]

_SMALLEST_PIVOT = 1e-7  # a column this close to the others' span is lost in the round-off of FᵀF


@dataclass(frozen=True, eq=False)
class Gram:
    """The normal equations with every column, and b, scaled to unit norm. Zero columns stay 0."""

    cosines: Array  # between the columns
    target_cosines: Array  # between each column and b
    norms: Array  # of the columns before scaling
    target_norm: float

    @classmethod
    def of(cls, matrix: Array, target: Array) -> Self:
        """From a stored F, with one row per sample, and b."""
        return cls.each(matrix.T @ matrix, [target @ matrix], [float(target @ target)])[0]

    @classmethod
    def each(cls, ftf: Array, ftb: Sequence[Array] | Array, btb: Sequence[float]) -> list[Self]:
        """One system per target. They share `ftf`, which is scaled in place."""
        norms = np.sqrt(ftf.diagonal())
        inverse = np.divide(1, norms, out=np.zeros_like(norms), where=norms > 0)
        ftf *= inverse
        ftf *= inverse[:, None]
        lengths = np.sqrt(btb).tolist()
        return [
            cls(ftf, row * inverse / (length or 1), norms, length)
            for row, length in zip(ftb, lengths, strict=True)
        ]

    def among(self, support: Support) -> Self:
        """The system of these columns alone."""
        chosen = np.asarray(support, dtype=np.intp)
        cosines, alignments = self.cosines[np.ix_(chosen, chosen)], self.target_cosines[chosen]
        return type(self)(cosines, alignments, self.norms[chosen], self.target_norm)

    def solve(self, support: Support) -> Array:
        """Least squares on these unit columns; of least norm where they are dependent."""
        chosen = np.asarray(support, dtype=np.intp)
        if not len(chosen):
            return np.zeros(0)
        matrix, right = self.cosines[chosen[:, None], chosen], self.target_cosines[chosen]
        factor, solution, failed = dposv(matrix, right)
        if failed or factor.diagonal().min() < _SMALLEST_PIVOT:
            return np.asarray(np.linalg.lstsq(matrix, right)[0], dtype=float)
        return solution

    def residual(self, support: Support, solution: Array) -> float:
        """‖b − F c‖² / ‖b‖² for the result of `solve`. Round-off hides what is below 1e-15."""
        return max(1 - float(self.target_cosines.take(support) @ solution), 0.0)

    def coefficients(self, support: Support, solution: Array) -> Array:
        """The result of `solve` in the units of the unscaled columns."""
        norms = self.norms.take(support)
        return solution * self.target_norm / np.where(norms > 0, norms, 1)
