"""The search for a model's nearest solution, and what is reported of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from identbench.nearest import settings
from identbench.nearest.descent import Iterate, descended, evaluated
from identbench.nearest.model import NamedModel
from identbench.nearest.objective import PatchObjective
from identbench.nearest.observations import Observations
from identbench.nearest.sensors import SensorEffects, all_faults, offsets_alone
from identbench.nearest.starts import SmoothedRegression
from identbench.nearest.uncertainty import covariance, with_true_curvature
from identbench.problem import Array, Fields
from identbench.terms import Equations

_ROUGHLY = 1e-2  # how far a search settles before its last stage


@dataclass(frozen=True, eq=False)
class NearestSolution:
    """A model's nearest solution. Errors are computed when first asked for; inf if it failed.

    Misfits and prediction errors include the noise, and are shares of the data's change.
    """

    data: Observations
    model: NamedModel
    best: Iterate
    effects: Sequence[list[SensorEffects]]

    @cached_property
    def constants(self) -> Array:
        """With the last step of the search, which was too small to be worth a trial."""
        if not self.best.fits:
            return self.best.constants
        step = self.best.step()
        small = -self.best.gradient @ step < settings.SETTLED * self.best.cost
        return self.best.constants + small * step

    @cached_property
    def covariance(self) -> Array:
        """Under noise and the sensors' faults, and with what a weaker equation would change."""
        count = len(self.constants)
        if not self.best.fits or not count:
            return np.full((count, count), np.inf)
        weaker = _objectives(self.data, self.model, settings.WEIGHT / 4, self.effects)
        objectives = self.objectives()
        with np.errstate(all="ignore"):
            other = evaluated(weaker, self.constants, self.best.splines)
            spread = with_true_curvature(objectives, self.best, covariance(objectives, self.best))
        bias = other.step() if other.fits else np.zeros(count)
        return spread + np.outer(bias, bias)

    @property
    def coefficients(self) -> Equations:
        """Of a `linear_model`, by left side and term."""
        return self._by_term(self.constants)

    @property
    def standard_errors(self) -> Equations:
        return self._by_term(np.sqrt(np.diag(self.covariance)))

    @property
    def misfit(self) -> float:
        """The root mean square of the residuals at all samples."""
        return float(np.sqrt(np.mean([self.misfit_of(law.field) ** 2 for law in self.model.laws])))

    def misfit_of(self, field: str) -> float:
        if not self.best.fits:
            return np.inf
        index = [law.field for law in self.model.laws].index(field)
        squares = sum(np.sum(misfits[index] ** 2) for misfits in self.misfits)
        return float(
            np.sqrt(squares / sum(patch.known[field].sum() for patch in self.data.patches))
        )

    @cached_property
    def misfits(self) -> list[list[Array]]:
        """By patch and law, the data less what the sensors would read; zero in gaps."""
        pairs = zip(self.objectives(), self.best.fits, strict=True)
        return [objective.misfits(fit.state) for objective, fit in pairs]

    @property
    def prediction_error(self) -> float:
        """The root mean square of `block_errors`: 0 is perfect, and 1 is useless."""
        return float(np.sqrt(np.mean(self.block_errors**2)))

    @cached_property
    def block_errors(self) -> Array:
        """The error on each block of a fit that did not see it. The blocks depend on data alone."""
        squares, counts = np.zeros((2, settings.BLOCKS))
        change = 0.0
        for fold in range(settings.FOLDS):
            objectives = self.objectives(fold)
            misfits = self._refitted(objectives)
            for objective, each in zip(objectives, misfits, strict=True):
                patch = objective.patch
                for name, used, misfit in zip(objective.fields, objective.used, each, strict=True):
                    known, values = patch.known[name], patch.values[name]
                    hidden = known & ~used
                    squares += np.bincount(patch.block[hidden], misfit[hidden] ** 2, len(squares))
                    counts += np.bincount(patch.block[hidden], minlength=len(squares))
                    means = values.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
                    change += np.sum((values - means)[hidden] ** 2)
        if not change:
            return np.full(1, np.inf)
        return np.sqrt(squares[counts > 0] / change * np.count_nonzero(counts))

    def residuals(self, run: int = 0) -> Fields:
        """The data less the solution as the sensors would read it, shaped like the run's fields."""
        fields = self.data.runs[run].fields
        found = {law.field: np.full(fields[law.field].shape, np.nan) for law in self.model.laws}
        for patch, misfits in zip(self.data.patches, self.misfits if self.best.fits else ()):  # noqa: B905
            for (name, residual), misfit in zip(found.items(), misfits, strict=True):
                known = patch.known[name] & (patch.table.run == run)
                residual.flat[patch.table.origin[known]] = misfit[known] * self.data.change[name]
        return found

    def fields(self, run: int = 0) -> Fields:
        """The solution as the sensors would read it; NaN where no sample was used."""
        measured = self.data.runs[run].fields
        return {name: measured[name] - residual for name, residual in self.residuals(run).items()}

    def objectives(
        self, fold: int | None = None, model: NamedModel | None = None
    ) -> list[PatchObjective]:
        """Those that were minimised, or the same for a fold or for a model of the same fields."""
        return _objectives(self.data, model or self.model, settings.WEIGHT, self.effects, fold)

    def _refitted(self, objectives: list[PatchObjective]) -> list[list[Array]]:
        """The misfits after a fit to what these objectives see."""
        fit = self.best
        with np.errstate(all="ignore"):
            if fit.fits:
                fit = evaluated(objectives, self.constants, fit.splines)
            if fit.nonlinear:
                fit = descended(objectives, fit, 2, _ROUGHLY)
        if not fit.fits:
            return [[np.full(used.shape, np.inf) for used in o.used] for o in objectives]
        states = fit.states(fit.step())
        return [o.misfits(state) for o, state in zip(objectives, states, strict=True)]

    def _by_term(self, values: Array) -> Equations:
        found: Equations = {law.left: {} for law in self.model.laws}
        for (left, term), value in zip(self.model.constants, values, strict=True):
            found[left][term] = float(value)
        return found


def nearest_solution(
    data: Observations,
    model: NamedModel,
    start: Mapping[str, Mapping[str, float]] | None = None,
    near: NearestSolution | None = None,
) -> NearestSolution:
    """Fit a model. It needs no start values, but is faster with them.

    Args:
        start: Coefficients of a `linear_model` to try as well, by left side and term.
        near: The solution of a similar `linear_model` on the same data. If it has the same left
            sides, the search goes on from there alone, with further terms at zero.
    """
    lefts = [law.left for law in model.laws]
    offsets = [[offsets_alone(p, law.field) for law in model.laws] for p in data.patches]
    objectives = _objectives(data, model, settings.WEIGHT, offsets)
    with np.errstate(all="ignore"):
        if near and near.best.fits and lefts == [law.left for law in near.model.laws]:
            first = _as_vector(model, near.coefficients), near.best.splines
        else:
            rough = _first_fit(data, model, offsets, [_as_vector(model, start)] if start else [])
            if not rough.fits:
                return NearestSolution(data, model, rough, offsets)
            first = rough.constants, rough.splines
        sensors = any(patch.sensors for patch in data.patches)
        settled = _ROUGHLY if sensors else settings.SETTLED
        best = descended(objectives, evaluated(objectives, *first), settled=settled)
        if not best.fits or not sensors:
            return NearestSolution(data, model, best, offsets)
        effects = _with_all_faults(objectives, best)
        objectives = _objectives(data, model, settings.WEIGHT, effects)
        best = descended(objectives, evaluated(objectives, best.constants, best.splines))
    return NearestSolution(data, model, best, effects)


def _first_fit(
    data: Observations, model: NamedModel, effects: list[list[SensorEffects]], starts: list[Array]
) -> Iterate:
    """The best of several starts, under a weight at which the equation holds only loosely."""
    objectives = _objectives(data, model, settings.FIRST_WEIGHT, effects)
    splines = [np.stack([p.smooth[law.field] for law in model.laws], 1) for p in data.patches]
    regression = SmoothedRegression(data, model)

    def best_of(candidates: list[Array]) -> Iterate:
        tried = (evaluated(objectives, constants, splines) for constants in candidates)
        return min(tried, key=lambda fit: fit.cost)

    solutions = regression.solutions()
    best = descended(objectives, best_of([*starts, *solutions]), settled=_ROUGHLY)
    doubtful = np.mean(regression.residual(best.constants) ** 2) > 0.1 or not best.fits
    if doubtful and len(model.constants):
        others = [SmoothedRegression(data, model, blur).solutions()[0] for blur in settings.BLURS]
        if len(data.runs[0].space) == 1:
            others += regression.alternatives(solutions[0])
        other = descended(objectives, best_of(others), settled=_ROUGHLY)
        best = min(best, other, key=lambda fit: fit.cost)
    return best


def _with_all_faults(objectives: list[PatchObjective], best: Iterate) -> list[list[SensorEffects]]:
    effects = []
    for objective, fit in zip(objectives, best.fits, strict=True):
        patch, fields = objective.patch, objective.fields
        misfit = np.sqrt(fit.cost / patch.count / len(fields))
        splines = zip(fields, fit.state.spline.swapaxes(0, 1), strict=True)
        effects.append([all_faults(patch, name, spline, misfit) for name, spline in splines])
    return effects


def _objectives(
    data: Observations,
    model: NamedModel,
    weight: float,
    effects: Sequence[list[SensorEffects]],
    fold: int | None = None,
) -> list[PatchObjective]:
    pairs = zip(data.patches, effects, strict=True)
    return [PatchObjective(data, patch, model, weight, each, fold) for patch, each in pairs]


def _as_vector(model: NamedModel, coefficients: Mapping[str, Mapping[str, float]]) -> Array:
    return np.array([coefficients.get(left, {}).get(term, 0.0) for left, term in model.constants])
