"""The search of GP-IDENT and WG-IDENT: group pursuit at each sparsity, trimming, then RR."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from identbench.dictionary import MAX_TERMS
from identbench.errors import InputError, Unsupported
from identbench.found import Candidate, Found
from identbench.problem import Fields, Problem
from identbench.regression.gram import Gram
from identbench.regression.limits import require_number
from identbench.regression.model import Model
from identbench.regression.pursuit import subspace_pursuit
from identbench.regression.selection import Trimming, reduction_in_residual
from identbench.regression.splines import Basis, orthonormal_groups, splines
from identbench.terms import AXES, Equation

ROUNDS = 20
Systems = Callable[[Basis], list[Gram]]  # one for each field


@dataclass(frozen=True)
class Fit:
    """One field's models in one basis."""

    axes: str
    coefficients: Fields  # of the chosen model, by term
    residual: float  # of the chosen model, over ‖b‖²
    single: float  # the residual of the best single term
    ladder: list[Candidate]

    def cost(self, price: float) -> float:
        """Varying costs as much as one more term."""
        return self.residual + price * (len(self.coefficients) + bool(self.axes))


@dataclass(frozen=True, kw_only=True)
class GroupSearch:
    """The settings of the search.

    Attributes:
        sparsity: The most terms.
        lag, threshold: L and ρ of the reduction in residual (RR).
        trimming: A term under this share of the largest is dropped.
        monotone: Whether a model gives way to a smaller one that fits better.
        functions: The number of B-splines along an axis on which coefficients vary.
        axes: Those axes, such as "x" or "tx"; "" for none. None tries "" and each single axis.
    """

    sparsity: int
    lag: int
    threshold: float
    trimming: float = 0.0
    monotone: bool = False
    functions: int
    axes: str | None

    def __post_init__(self) -> None:
        require_number("functions", self.functions, 2, 100, whole=True)
        require_number("threshold", self.threshold, 0, inf)
        require_number("trimming", self.trimming, 0, 1)

    def answer(self, problem: Problem, systems: Systems, margins: Sequence[int]) -> Found:
        """`margins` are the points without a row at each end of each axis, time first."""
        choices, warnings = self._choices(problem)
        best = self._fits(problem, systems, margins, choices[0])
        prices = [self.threshold * fit.single for fit in best]
        for axes in choices[1:]:
            pairs = zip(best, prices, strict=True)
            if not choices[0] and all(not f.axes and f.residual < price for f, price in pairs):
                break  # too little is left to pay for varying
            rivals = zip(best, self._fits(problem, systems, margins, axes), prices, strict=True)
            best = [new if new.cost(p) < old.cost(p) else old for old, new, p in rivals]
        fits = dict(zip(problem.dictionary.fields, best, strict=True))
        return Found(
            {field: _means(fit.coefficients) for field, fit in fits.items()},
            r2={field: 1 - fit.residual for field, fit in fits.items()},
            scores={field: fit.residual for field, fit in fits.items()},
            ladder={field: fit.ladder for field, fit in fits.items()},
            profiles={field: fit.coefficients for field, fit in fits.items() if fit.axes},
            warnings=warnings,
            details={"axes": {field: fit.axes for field, fit in fits.items()}},
        )

    def _choices(self, problem: Problem) -> tuple[list[str], list[str]]:
        """The axes to try, and a warning if some had to be left out."""
        letters, forced = AXES[: len(problem.shape)], problem.forms.get("varying")
        if self.axes is None:
            choices = ["", *letters]
        elif isinstance(self.axes, str) and set(self.axes) <= set(letters):
            choices = ["".join(letter for letter in letters if letter in self.axes)]
        else:
            raise InputError(f"axes must be made of the letters {letters}, not {self.axes!r}")
        if not (choices := [axes for axes in choices if forced in (None, bool(axes))]):
            raise InputError(f"axes={self.axes!r} contradicts the option on varying coefficients")
        size = problem.dictionary.size
        fitting = [axes for axes in choices if size * self.functions ** len(axes) <= MAX_TERMS]
        reason = f"{size:,} terms with varying coefficients need more than {MAX_TERMS:,} columns"
        if not fitting:
            raise Unsupported(f"{reason}; use a smaller dictionary or fewer functions")
        return fitting, [] if fitting == choices else [f"{reason}, so only constants were tried"]

    def _fits(
        self, problem: Problem, systems: Systems, margins: Sequence[int], axes: str
    ) -> list[Fit]:
        grid = zip(AXES, problem.shape, problem.wraps, margins, strict=False)
        basis = Basis(
            tuple(
                splines(points, self.functions if letter in axes else 1, wrap=wrap, margin=margin)
                for letter, points, wrap, margin in grid
            )
        )
        width, names = basis.width, problem.dictionary.names
        grams, mixing = orthonormal_groups(systems(basis), width)

        def coefficients(model: Model) -> Fields:
            groups = np.array(model.support[::width]) // width
            weights = mixing[groups] @ model.coefficients.reshape(-1, width, 1)
            return {
                names[g]: basis.profile(w) for g, w in zip(groups, weights, strict=True) if w.any()
            }

        fits = []
        for gram in grams:
            models = self._models(gram, width)
            residuals = [model.residual for model in models]
            chosen = models[reduction_in_residual(residuals, self.lag, self.threshold)[0]]
            by_size = {len(m.support): m for m in sorted(models, key=lambda m: -m.score)}
            ladder = [
                Candidate(_means(coefficients(m)), m.score) for _, m in sorted(by_size.items())
            ]
            fits.append(Fit(axes, coefficients(chosen), chosen.residual, residuals[0], ladder))
        return fits

    def _models(self, gram: Gram, width: int) -> list[Model]:
        trimmed = Trimming(float(self.trimming), "contribution", width)
        sizes = range(1, min(self.sparsity, len(gram.norms) // width) + 1)
        supports = (subspace_pursuit(gram, size, rounds=ROUNDS, width=width) for size in sizes)
        models = [trimmed(gram, Model.on(gram, support)) for support in supports]
        if self.monotone:
            return [min(models[:size], key=lambda model: model.residual) for size in sizes]
        return models


def _means(coefficients: Fields) -> Equation:
    return {term: float(values.mean()) for term, values in coefficients.items()}
