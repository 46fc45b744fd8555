"""Errors-in-variables fits: χ² is the squared distance from the data to a model's solutions."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from identbench.problem import Array
from identbench.projection.linearised import Linearised
from identbench.projection.rows import Rows

Model = tuple[dict[int, float], ...]  # per field, the coefficient by place in the dictionary

_RIDGE = 1e-5  # of each row's variance: above the round-off of the covariance


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    errors: Model  # standard errors, if σ is as assumed
    residual: Array  # whitened
    change: float  # the largest relative change of a coefficient in the last step
    linearised: Linearised
    root: Array  # the lower Cholesky factor of the rows' covariance

    @property
    def chi2(self) -> float:
        return float(self.residual @ self.residual)

    @property
    def freedom(self) -> int:
        return max(len(self.residual) - sum(map(len, self.model)), 1)

    def corrected(self) -> Array:
        """The data moved onto the model's solutions, but no further than noise can account for."""
        multipliers = solve_triangular(self.root, self.residual, lower=True, trans="T")
        share = self.freedom / max(self.chi2, self.freedom)
        return self.linearised.rows.data.values - share * self.linearised.noise_behind(multipliers)


class Fitter:
    """Fits models with their terms evaluated at one smooth estimate of the fields."""

    def __init__(self, rows: Rows, values: Array) -> None:
        self.rows, self.about = rows, rows.jet(rows.data.smooth(values))

    def step(self, model: Model) -> Fit:
        """One Gauss–Helmert step from these coefficients, under the covariance they imply."""
        rows, terms = self.rows, self.rows.dictionary.terms
        right_sides = [{terms[place]: c for place, c in side.items()} for side in model]
        linearised = Linearised(rows, right_sides, self.about)
        covariance = linearised.covariance()
        covariance[np.diag_indices_from(covariance)] *= 1 + _RIDGE
        root = cholesky(covariance.T, lower=True, overwrite_a=True, check_finite=False)
        residual = solve_triangular(root, linearised.residual(), lower=True, check_finite=False)
        design = np.vstack([whiten(root, c, e) for e, c in enumerate(linearised.columns)])
        inverse = pseudoinverse(design)
        step = inverse @ residual
        values = np.array([c for side in model for c in side.values()]) + step

        def by_term(numbers: Array) -> Model:
            each = iter(numbers.tolist())
            return tuple({place: next(each) for place in side} for side in model)

        return Fit(
            by_term(values),
            by_term(np.linalg.norm(inverse, axis=1)),
            residual - step @ design,
            float(np.max(abs(step) / np.maximum(abs(values), 1e-300), initial=0)),
            linearised,
            root,
        )


def whiten(root: Array, columns: Array, equation: int) -> Array:
    """One equation's columns (terms, its rows) as (terms, all rows), in units of their noise."""
    count = columns.shape[1]
    placed = np.zeros((len(columns), len(root)))
    placed[:, equation * count : (equation + 1) * count] = columns
    return solve_triangular(root, placed.T, lower=True, overwrite_b=True, check_finite=False).T


def pseudoinverse(columns: Array) -> Array:
    """The matrix that takes a target to its least-squares coefficients on (terms, rows)."""
    norms = np.linalg.norm(columns, axis=1, keepdims=True)
    norms[norms == 0] = 1
    return np.linalg.pinv((columns / norms).T) / norms
