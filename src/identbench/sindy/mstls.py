"""Weak-SINDy's search: modified sequential thresholding (Messenger and Bortz, 2021)."""

from functools import cache

import numpy as np

from identbench.problem import Array
from identbench.regression.ranking import Model, ranked
from identbench.sindy.model import Search

THRESHOLDS = np.logspace(-4, 0, 100)


class MSTLS(Search):
    """At a threshold λ, a term stays if both its coefficient and its share of b are in [λ, 1/λ].

    A model's score is its relative distance from the dense fit plus the share of terms it uses.
    """

    def rank(self, matrix: Array, targets: Array) -> list[list[Model]]:
        # The triangular factor has the same fits and norms as the tall system.
        factor = np.linalg.qr(np.hstack([matrix, targets]), mode="r")
        columns, right = np.hsplit(factor, [matrix.shape[1]])
        return [ranked(threshold_path(columns, target)) for target in right.T]


def threshold_path(matrix: Array, target: Array) -> list[Model]:
    """The model at each of the `THRESHOLDS`."""
    norms = np.linalg.norm(matrix, axis=0)
    nonzero = np.flatnonzero(norms)

    @cache
    def fitted(support: tuple[int, ...]) -> Array:
        used, coefficients = list(support), np.zeros(len(norms))
        coefficients[used] = np.linalg.lstsq(matrix[:, used] / norms[used], target)[0] / norms[used]
        return coefficients

    dense = fitted(tuple(nonzero.tolist()))
    explained = np.linalg.norm(matrix @ dense) or 1
    balance = np.linalg.norm(target) / norms[nonzero]
    lower, upper = np.maximum(1, balance), np.minimum(1, balance)
    models = []
    for threshold in THRESHOLDS:
        coefficients = dense
        while True:
            sizes = np.abs(coefficients[nonzero])
            kept = nonzero[(threshold * lower <= sizes) & (sizes <= upper / threshold)]
            if len(kept) in (0, np.count_nonzero(sizes)):
                break
            coefficients = fitted(tuple(kept.tolist()))
        distance = np.linalg.norm(matrix @ (coefficients - dense)) / explained
        models.append(Model(coefficients, float(distance + np.mean(coefficients != 0))))
    return models
