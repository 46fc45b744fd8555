"""Weak-IDENT's score: cross-validation between a hundredth of the rows and all the others."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.linalg import orth

from identbench.problem import Array

REPEATS = 30
SMALL_SHARE = 0.01


def validation_score(columns: Array, target: Array, rng: Generator) -> float:
    """The mean plus the standard deviation of the error over random splits."""
    size = max(1, int(SMALL_SHARE * len(target)) - 1)
    small = np.array([rng.choice(len(target), size, replace=False) for _ in range(REPEATS)])
    errors = split_errors(columns, target, small)
    return float(errors.mean() + errors.std())


def split_errors(columns: Array, target: Array, small: NDArray[np.intp]) -> Array:
    """The error of each split, which is given by a row of `small` that lists its small part."""
    on_small = _solve(columns[small], target[small])
    misses = target - on_small @ columns.T
    np.put_along_axis(misses, small, 0, axis=1)

    # The fit on the large part is the fit on all rows, corrected for the few that are left out.
    basis = orth(columns)
    residual = (target - basis @ (target @ basis))[small]
    left_out = basis[small]
    normal = np.eye(basis.shape[1]) - left_out.mT @ left_out
    residual += _times(left_out, _solve(normal, _times(left_out.mT, residual)))

    on_large_part, on_small_part = np.linalg.norm(misses, axis=1), np.linalg.norm(residual, axis=1)
    return (1 - SMALL_SHARE) * on_large_part + SMALL_SHARE * on_small_part


def _solve(matrices: Array, vectors: Array) -> Array:
    return _times(np.asarray(np.linalg.pinv(matrices, rtol=1e-14)), vectors)


def _times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("sij,sj->si", matrices, vectors)
