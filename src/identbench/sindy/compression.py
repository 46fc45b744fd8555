"""Square roots of FᵀF: a few rows that stand in for all the rows of a least-squares problem."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import norm, solve_triangular
from scipy.linalg.lapack import dpotrf, dtrtri

from identbench.problem import Array
from identbench.regression.gram import Gram

_ROUND_OFF = 1e-13  # added to the unit diagonal of FᵀF, which round-off can leave indefinite


def compress(grams: Sequence[Gram]) -> tuple[Array, Array]:
    """A matrix with one row more than columns, and a column of targets for each system.

    Every coefficient vector has the same residual norm on them as on the rows behind `grams`.
    """
    root = _root(grams[0].cosines)
    within = solve_triangular(root, np.transpose([g.target_cosines for g in grams]), trans="T")
    beyond = np.sqrt(np.maximum(1 - np.sum(within**2, axis=0), 0))
    root *= grams[0].norms
    matrix = np.vstack([root, np.zeros(len(root))])
    return matrix, np.vstack([within, beyond]) * [gram.target_norm for gram in grams]


def condition_number(matrix: Array) -> float:
    """The ratio of the extreme singular values, leaving out columns of zeros.

    The columns may differ in size by any factor. Their dependence counts up to about 1e7.
    """
    gram = Gram.of(matrix, np.zeros(len(matrix)))
    used = np.flatnonzero(gram.norms)
    root, norms = _root(gram.cosines[np.ix_(used, used)]), gram.norms[used]
    return _spectral_norm(root * norms) * _spectral_norm(dtrtri(root)[0] / norms[:, None])


def _root(cosines: Array) -> Array:
    """The upper Cholesky factor, with as little added to the diagonal as it takes."""
    shift, failed = _ROUND_OFF, True
    while failed:
        shifted = np.array(cosines.T, order="F")
        np.fill_diagonal(shifted, 1 + shift)
        root, failed = dpotrf(shifted, overwrite_a=True)
        shift *= 10
    return root


def _spectral_norm(matrix: Array, rounds: int = 10) -> float:
    """By power iteration, as the SVD of 3,060 columns would cost more than the rest of a fit."""
    vector = np.abs(matrix).max(axis=0)
    for side in [matrix, matrix.T] * rounds:
        vector = side @ (vector / norm(vector))
    return float(norm(vector))
