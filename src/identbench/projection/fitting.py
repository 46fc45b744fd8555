"""Errors-in-variables fits: χ² is the squared distance from the data to a model's solutions."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, block_diag, cholesky, solve_triangular

from identbench.problem import Array
from identbench.projection.linearised import Linearised
from identbench.projection.rows import Rows
from identbench.terms import SPACE_AXES, Factor, Term

Model = tuple[dict[int, float], ...]  # per field, the coefficient by place in the dictionary

_RIDGE = 1e-5  # of each row's variance


@dataclass(frozen=True, eq=False)
class Fit:
    """`residual` and `design` are whitened: multiplied by the inverse of `root`."""

    model: Model
    residual: Array  # the rows of all equations, end to end
    design: Array  # (terms, rows)
    root: Array  # the lower Cholesky factor of the rows' covariance
    linearised: Linearised
    change: float = 0.0  # the largest relative change of a coefficient in the last step

    @property
    def coefficients(self) -> Array:
        return _flat(self.model)

    @property
    def chi2(self) -> float:
        return float(self.residual @ self.residual)

    @property
    def explained(self) -> float:
        """What the model's terms take off χ²."""
        return float(np.sum((self.coefficients @ self.design) ** 2))

    @property
    def freedom(self) -> int:
        return max(len(self.residual) - len(self.design), 1)

    @property
    def standard_errors(self) -> Model:
        """With σ taken from the residual, so that they also reflect misfit and clean data."""
        errors = np.linalg.norm(pseudoinverse(self.design), axis=1)
        return _like(self.model, errors * np.sqrt(self.chi2 / self.freedom))

    def corrected(self) -> Array:
        """The data moved onto the model's solutions, but no further than noise can account for."""
        multipliers = solve_triangular(self.root, self.residual, lower=True, trans="T")
        share = self.freedom / max(self.chi2, self.freedom)
        return self.linearised.rows.data.values - share * self.linearised.noise_behind(multipliers)


class Fitter:
    """Fits models with their terms evaluated at one smooth estimate of the fields."""

    def __init__(self, rows: Rows, values: Array) -> None:
        self.rows, self.about = rows, rows.jet(rows.data.smooth(values))

    @cached_property
    def all_columns(self) -> Array:
        return self.rows.all_columns(self.about)

    def step(self, model: Model) -> Fit:
        """One Gauss–Helmert step from these coefficients, under the covariance they imply."""
        terms = self.rows.dictionary.terms
        sides = [{terms[place]: value for place, value in side.items()} for side in model]
        linearised = Linearised(self.rows, sides, self.about)
        root = _root(linearised)
        residual = solve_triangular(root, linearised.residual(), lower=True, check_finite=False)
        columns = block_diag(*linearised.columns)
        design = solve_triangular(root, columns.T, lower=True, check_finite=False).T
        step = pseudoinverse(design) @ residual
        values = _flat(model) + step
        change = np.max(abs(step) / np.maximum(abs(values), abs(step) + 1e-300), initial=0)
        return Fit(_like(model, values), residual - step @ design, design, root, linearised, change)

    def stiff_start(self, order: int, strength: float) -> Fit:
        """The empty model, weighted as if under damping of this even order, `strength` times u_t.

        Where large terms nearly cancel, their noise swamps that of u_t in the fast rows.
        """
        rows, sides = self.rows, []
        order = min(order, rows.dictionary.order // 2 * 2)
        for field, rates in zip(rows.dictionary.fields, rows.rates, strict=True):
            axes = SPACE_AXES[: rows.dictionary.dimension] if order else ""
            terms = [Term.of(Factor(field, axis * order)) for axis in axes]
            size = np.linalg.norm(rows.columns(self.about, terms).sum(axis=0))
            damping = (
                -strength * (-1) ** (order // 2) * np.linalg.norm(rates) / size if size else 0.0
            )
            sides.append(dict.fromkeys(terms, float(damping)))
        linearised = Linearised(rows, sides, self.about)
        root = _root(linearised)
        residual = solve_triangular(root, rows.rates.ravel(), lower=True)
        return Fit(tuple({} for _ in sides), residual, np.empty((0, len(root))), root, linearised)


def pseudoinverse(columns: Array) -> Array:
    """The matrix that takes a target to its least-squares coefficients on (terms, rows)."""
    norms = np.linalg.norm(columns, axis=1, keepdims=True)
    norms[norms == 0] = 1
    return np.linalg.pinv((columns / norms).T) / norms


def _root(linearised: Linearised) -> Array:
    """The Cholesky factor of the covariance, with as much ridge as its round-off demands."""
    covariance = linearised.covariance()
    ridge = _RIDGE * np.diag(abs(covariance.diagonal()))
    for factor in (1, 1e2):
        with suppress(LinAlgError):
            return cholesky(covariance + factor * ridge, lower=True, check_finite=False)
    return cholesky(covariance + 1e4 * ridge, lower=True)


def _flat(model: Model) -> Array:
    return np.array([value for side in model for value in side.values()])


def _like(model: Model, numbers: Array) -> Model:
    each = iter(numbers.tolist())
    return tuple({place: next(each) for place in side} for side in model)
