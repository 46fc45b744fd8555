"""Sequential grouped threshold ridge regression (Rudy, Alla, Brunton and Kutz, 2019).

There are m systems of n rows, one for each time or position, with the same k terms. A term's m
coefficients are a group, which is kept or dropped whole.
"""

from functools import cache
from math import log
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvalsh

from identbench.problem import Array

THRESHOLDS = 50
PASSES = 5
FLOOR = 1e-5  # under the mean squared residual; it makes a term cost far more than AIC would


class Varying(NamedTuple):
    coefficients: Array  # (m, k), in the units of the data
    loss: float
    residual: float  # the sum of squares over all systems, in the units of the data


def grouped_search(columns: Array, targets: Array, ridge: float) -> list[list[Varying]]:
    """For each target, the model of every support met, best first.

    `columns` has the shape (m, n, k), and `targets` (m, n, targets).
    """
    m, n, k = columns.shape
    # The triangular factors have the same fits and residuals as the tall systems.
    factors = np.asarray(np.linalg.qr(np.concatenate([columns, targets], axis=2), mode="r"))
    scales = _or_one(np.array([_spectral_norm(columns[..., term]) for term in range(k)]))
    return [
        _search(factors[..., :k] / scales, scales, factors[..., target], m * n, ridge)
        for target in range(k, factors.shape[2])
    ]


def _search(columns: Array, scales: Array, raw: Array, rows: int, ridge: float) -> list[Varying]:
    m, _, k = columns.shape
    lengths = m * _or_one(np.linalg.norm(raw, axis=1, keepdims=True))
    targets = (raw / lengths)[..., None]
    normal, right = columns.mT @ columns + ridge * np.eye(k), columns.mT @ targets

    @cache
    def ridge_fit(support: tuple[int, ...]) -> Array:
        fit, kept = np.zeros((m, k)), list(support)
        fit[:, kept] = np.linalg.solve(normal[:, kept][..., kept], right[:, kept])[..., 0]
        return fit

    @cache
    def plain_fit(support: tuple[int, ...]) -> Array:
        fit, kept = np.zeros((m, k)), list(support)
        fit[:, kept] = (np.linalg.pinv(columns[..., kept]) @ targets)[..., 0]
        return fit

    def thresholded(threshold: float) -> Array:
        fit, count = ridge_fit(tuple(range(k))), k
        for left in reversed(range(PASSES)):
            support = tuple(np.flatnonzero(np.linalg.norm(fit, axis=0) >= threshold).tolist())
            if not support:
                break
            fit = plain_fit(support) if not left or len(support) == count else ridge_fit(support)
            count = len(support)
        return fit

    def scored(fit: Array) -> Varying:
        misfit, terms = (targets - columns @ fit[..., None])[..., 0], np.count_nonzero(fit.any(0))
        price = 2 * terms + (2 * terms**2 + 2 * terms) / (rows - terms - 1)
        loss = rows * log(np.sum(misfit**2) / rows + FLOOR) + price
        return Varying(fit * lengths / scales, loss, float(np.sum((misfit * lengths) ** 2)))

    sizes = np.linalg.norm(ridge_fit(tuple(range(k))), axis=0)
    if not sizes.any():
        return [scored(np.zeros((m, k)))]
    steps = np.geomspace(sizes[sizes > 0].min(), sizes.max(), THRESHOLDS)[:-1]
    models = sorted((scored(thresholded(step)) for step in [0, *steps]), key=lambda v: v.loss)
    best: dict[bytes, Varying] = {}
    for model in models:
        best.setdefault(model.coefficients.any(axis=0).tobytes(), model)
    return list(best.values())


def _spectral_norm(matrix: Array) -> float:
    wide = np.ascontiguousarray(min(matrix, matrix.T, key=len))
    return float(np.sqrt(eigvalsh(wide @ wide.T, subset_by_index=[len(wide) - 1] * 2)[0]))


def _or_one(scales: Array) -> Array:
    return np.where(scales > 0, scales, 1)
