"""IDENT's choice of columns: the Lasso path, followed until it holds enough of them."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path_gram

from identbench.problem import Array
from identbench.regression.gram import Gram

_STEPS = 60


def lasso_support(gram: Gram, scales: Array, size: int) -> list[int]:
    """The columns at the first breakpoint with `size` of them, each column divided by its scale."""
    lengths = gram.norms / np.where(scales > 0, scales, 1)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # dependent columns
        *_, path = lars_path_gram(
            gram.target_cosines * lengths,
            gram.cosines * lengths * lengths[:, None],
            n_samples=1,
            max_iter=_STEPS,
            method="lasso",
        )
    supports = [np.flatnonzero(coefficients).tolist() for coefficients in path.T]
    return next((support for support in supports if len(support) >= size), supports[-1])[:size]
