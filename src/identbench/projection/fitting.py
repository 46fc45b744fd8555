"""Errors-in-variables fits: χ² is the squared distance from the data to a model's solutions.

The rows of a fit are those of the first equation in every run, then those of the second, and so on.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import LinAlgError, block_diag, cholesky, solve_triangular

from identbench.problem import Array
from identbench.projection.covariance import row_covariance
from identbench.projection.entries import Mode, Model, Regressor, Side
from identbench.projection.linearised import Linearised
from identbench.projection.rows import WeakForm
from identbench.projection.settings import SIGNIFICANT
from identbench.terms import SPACE_AXES, Factor, Term

MOST_STEPS = 3  # per fit
SETTLED = 0.05  # a change of the coefficients too small to alter their covariance

_RIDGE = 1e-5  # of each row's variance
_AMPLIFICATION = (8.0, 3e3)  # of the noise's variance by a model: the range of what is credited


@dataclass(frozen=True, eq=False)
class ModelFit:
    """`residual` and `design` are whitened: multiplied by the inverse of `root`."""

    model: Model
    residual: Array  # (rows,)
    design: Array  # (entries, rows)
    root: Array  # the lower Cholesky factor of the rows' covariance
    runs: list[Linearised]
    change: float = 0.0  # the largest relative change of a coefficient in the last step

    @property
    def coefficients(self) -> Array:
        return flat(self.model)

    @property
    def chi2(self) -> float:
        return float(self.residual @ self.residual)

    @property
    def explained(self) -> float:
        """What the model's terms take off χ²."""
        return float(np.sum((self.coefficients @ self.design) ** 2))

    @property
    def degrees_of_freedom(self) -> int:
        return max(len(self.residual) - len(self.design), 1)

    @cached_property
    def covariance(self) -> Array:
        """The covariance of the coefficients, if the noise is as it was assumed."""
        inverse = pseudoinverse(self.design)
        return inverse @ inverse.T

    def corrected(self) -> list[Array]:
        """Each run moved onto the model's solutions, but no further than noise can account for."""
        share = self.degrees_of_freedom / max(self.chi2, self.degrees_of_freedom)
        return [
            run.rows.data.values - share * run.noise_behind(own) for run, own in self._multipliers()
        ]

    @property
    def shows_solver_viscosity(self) -> bool:
        """Whether the data hold half the viscosity of an upwind solver on their grid, or more."""
        deviations = (run.solver_viscosities() @ own.ravel() for run, own in self._multipliers())
        return any(np.linalg.norm(own) > SIGNIFICANT / 2 for own in deviations)

    def _multipliers(self) -> Iterator[tuple[Linearised, Array]]:
        """Each run with its part of C⁻¹ r, as (equation, rows)."""
        multipliers = solve_triangular(self.root, self.residual, lower=True, trans="T")
        ends = np.cumsum([run.rows.count for run in self.runs])[:-1]
        by_run = np.split(multipliers.reshape(len(self.model), -1), ends, axis=1)
        return zip(self.runs, by_run, strict=True)


class Fitter:
    """Fits models with their terms evaluated at one smooth estimate of each run."""

    def __init__(self, runs: Sequence[WeakForm], values: Sequence[Array] = ()) -> None:
        values = values or [rows.data.values for rows in runs]
        self.rows = runs[0]
        self.runs = [(r, r.jet(r.data.smooth(v))) for r, v in zip(runs, values, strict=True)]
        self.rates = np.hstack([rows.rates for rows in runs])

    def columns(self, entries: Sequence[Regressor]) -> Array:
        return np.hstack([rows.columns(about, entries) for rows, about in self.runs])

    def varying_columns(self, places: Sequence[int], modes: Sequence[Mode]) -> Array:
        return np.dstack([rows.varying_columns(about, places, modes) for rows, about in self.runs])

    @cached_property
    def all_columns(self) -> Array:
        return np.hstack([rows.all_columns(about) for rows, about in self.runs])

    def step(self, model: Model) -> ModelFit:
        """One Gauss–Helmert step from these coefficients, under the covariance they imply."""
        runs = [Linearised(rows, model, about) for rows, about in self.runs]
        root = self._credited(_root(runs))
        residual = whitened(root, np.hstack([run.residual() for run in runs]).ravel())
        by_equation = zip(*(run.columns for run in runs), strict=True)
        design = whitened(root, block_diag(*map(np.hstack, by_equation)))
        step = pseudoinverse(design) @ residual
        values = flat(model) + step
        constant = [not entry.mode for side in model for entry in side]
        changes = abs(step) / np.maximum(abs(values), abs(step) + 1e-300)
        change = np.max(changes[constant], initial=0)
        return ModelFit(like(model, values), residual - step @ design, design, root, runs, change)

    def refit(self, model: Model) -> ModelFit:
        """Steps until the coefficients rest, with no term added or removed."""
        for _ in range(MOST_STEPS):
            fit = self.step(model)
            model = fit.model
            if fit.change < SETTLED:
                break
        return fit

    @cached_property
    def _null_chi2(self) -> float:
        empty: Model = tuple({} for _ in self.rates)
        root = _root([Linearised(rows, empty, about) for rows, about in self.runs])
        return float(np.sum(whitened(root, self.rates.ravel()) ** 2))

    def _credited(self, root: Array) -> Array:
        """The root, shrunk if the model amplifies the noise until u_t itself drowns in it.

        Such a model would fit anything. The less of u_t it leaves visible, the less is credited.
        """
        visible = np.sum(whitened(root, self.rates.ravel()) ** 2)
        least, most = _AMPLIFICATION
        allowed = min(least * max(visible / len(root), 1) ** 2, most)
        excess = self._null_chi2 / max(allowed * visible, 1e-300)
        return root / np.sqrt(excess) if excess > 1 else root

    def stiff_start(self, order: int, strength: float) -> ModelFit:
        """The empty model, weighted as if under damping of this even order, `strength` times u_t.

        Where large terms nearly cancel, their noise swamps that of u_t in the fast rows.
        """
        dictionary, sides = self.rows.dictionary, []
        order = min(order, dictionary.order // 2 * 2)
        for field, rates in zip(dictionary.fields, self.rates, strict=True):
            axes = SPACE_AXES[: dictionary.dimension] if order else ""
            terms = [Term.of(Factor(field, axis * order)) for axis in axes]
            entries = [Regressor(self.rows.terms.index(term)) for term in terms]
            size = np.linalg.norm(self.columns(entries).sum(axis=0))
            sign = (-1) ** (order // 2 + self.rows.time_order)
            damping = sign * strength * np.linalg.norm(rates) / size if size else 0.0
            sides.append(dict.fromkeys(entries, float(damping)))
        runs = [Linearised(rows, tuple(sides), about) for rows, about in self.runs]
        root = _root(runs)
        residual = whitened(root, self.rates.ravel())
        return ModelFit(tuple({} for _ in sides), residual, np.empty((0, len(root))), root, runs)


def whitened(root: Array, values: Array) -> Array:
    """Values of shape (..., rows), multiplied by the inverse of the covariance's root."""
    return solve_triangular(root, values.T, lower=True, check_finite=False).T


def pseudoinverse(columns: Array) -> Array:
    """The matrix that takes a target to its least-squares coefficients on (terms, rows)."""
    norms = np.linalg.norm(columns, axis=1, keepdims=True)
    norms[norms == 0] = 1
    return np.linalg.pinv((columns / norms).T) / norms


def with_side(model: Model, equation: int, side: Side) -> Model:
    return (*model[:equation], side, *model[equation + 1 :])


def flat_entries(model: Model) -> list[tuple[int, Regressor]]:
    """Each entry with the number of its equation, in the order of `flat`."""
    return [(equation, entry) for equation, side in enumerate(model) for entry in side]


def flat(model: Model) -> Array:
    return np.array([value for side in model for value in side.values()])


def like(model: Model, numbers: Array) -> Model:
    each = iter(numbers.tolist())
    return tuple({entry: next(each) for entry in side} for side in model)


def _root(runs: list[Linearised]) -> Array:
    """The Cholesky factor of the covariance. Runs share no noise, so each has its own block."""
    roots = [_cholesky(row_covariance(run)) for run in runs]
    if len(runs) == 1:
        return roots[0]
    equations = np.arange(len(runs[0].model))
    order = np.argsort(np.hstack([equations.repeat(r.rows.count) for r in runs]), kind="stable")
    return block_diag(*roots)[np.ix_(order, order)]


def _cholesky(matrix: Array) -> Array:
    """With as much ridge as the matrix's round-off demands."""
    ridge = _RIDGE * np.diag(abs(matrix.diagonal()))
    for factor in (1, 1e2):
        with suppress(LinAlgError):
            return cholesky(matrix + factor * ridge, lower=True, check_finite=False)
    return cholesky(matrix + 1e4 * ridge, lower=True)
