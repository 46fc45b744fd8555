"""Modified sequential thresholding (Messenger and Bortz, 2021).

At a threshold λ, a term stays if both its coefficient and its share of b are in [λ, 1/λ].
"""

from collections.abc import Iterable
from typing import Self

import numpy as np

from identbench.problem import Array
from identbench.regression.model import Model

THRESHOLDS = np.logspace(-4, 0, 100)


class Thresholding:
    """One system F c ≈ b, which remembers the fit of each support."""

    def __init__(self, matrix: Array, target: Array) -> None:
        self.matrix, self.target = matrix, target
        self.norms = np.linalg.norm(matrix, axis=0)
        self.nonzero = np.flatnonzero(self.norms)
        balance = np.linalg.norm(target) / self.norms[self.nonzero]
        self._lower, self._upper = np.maximum(1, balance), np.minimum(1, balance)
        self._fits: dict[tuple[int, ...], Array] = {}

    @classmethod
    def each(cls, matrix: Array, targets: Array) -> list[Self]:
        """For each column of `targets`, on a triangular factor with the same fits and norms."""
        factor = np.linalg.qr(np.hstack([matrix, targets]), mode="r")
        columns, right = np.hsplit(factor, [matrix.shape[1]])
        return [cls(columns, target) for target in right.T]

    def fitted(self, support: Iterable[int]) -> Array:
        """Least squares on these of the `nonzero` columns, with a coefficient for every column."""
        if (key := tuple(support)) not in self._fits:
            used, fit = list(key), np.zeros(len(self.norms))
            norms = self.norms[used]
            fit[used] = np.linalg.lstsq(self.matrix[:, used] / norms, self.target)[0] / norms
            self._fits[key] = fit
        return self._fits[key]

    def thinned(self, start: Iterable[int], threshold: float, *, may_be_empty: bool) -> Array:
        """The fit on `start`, refitted until every term passes."""
        coefficients = self.fitted(start)
        while True:
            sizes = np.abs(coefficients[self.nonzero])
            passes = (threshold * self._lower <= sizes) & (sizes <= self._upper / threshold)
            if passes.sum() == np.count_nonzero(sizes) or not (passes.any() or may_be_empty):
                return coefficients
            coefficients = self.fitted(self.nonzero[passes])

    def path(self) -> list[Model]:
        """The model at each of the `THRESHOLDS`.

        Its score is its relative distance from the dense fit plus the share of terms it uses.
        """
        dense = self.fitted(self.nonzero)
        explained = np.linalg.norm(self.matrix @ dense) or 1
        models = []
        for threshold in THRESHOLDS:
            coefficients = self.thinned(self.nonzero, threshold, may_be_empty=False)
            distance = np.linalg.norm(self.matrix @ (coefficients - dense)) / explained
            models.append(Model(coefficients, float(distance + np.mean(coefficients != 0))))
        return models


def threshold_path(matrix: Array, target: Array) -> list[Model]:
    """The model at each of the `THRESHOLDS`."""
    return Thresholding(matrix, target).path()
