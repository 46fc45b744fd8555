"""What a term more or less would do to a fitted model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from identbench.nearest.descent import Iterate, descended, evaluated
from identbench.nearest.model import Law, ModelTerm, NamedModel, Values, column
from identbench.nearest.probes import RandomValues
from identbench.nearest.solution import NearestSolution
from identbench.nearest.uncertainty import covariance
from identbench.problem import Array

_HOPELESS = 1.5


@dataclass(frozen=True)
class Addition:
    """The model with one more term in the equation of `left`, after one Gauss-Newton step.

    Attributes:
        gain: The root mean square misfit that the term removes, as a share of the change.
        constants, covariance: Of the model's own constants, and last the term's coefficient.
    """

    left: str
    term: ModelTerm
    gain: float
    constants: Array
    covariance: Array

    @property
    def significance(self) -> float:
        """The term's coefficient in standard errors."""
        return float(abs(self.constants[-1]) / np.sqrt(self.covariance[-1, -1]))


def additions(solution: NearestSolution, terms: Sequence[tuple[str, ModelTerm]]) -> list[Addition]:
    """For each (left side, term) that the model's own constants cannot imitate: a score test."""
    model, own = solution.model, len(solution.constants)
    with np.errstate(all="ignore"):
        terms = [term for term in terms if _is_new(solution, *term)]
        wider = _extended(model, terms)
        objectives = solution.objectives(model=wider)
        start = np.r_[solution.constants, np.zeros(len(terms))]
        every = evaluated(objectives, start, solution.best.splines)
    count = sum(patch.count for patch in solution.data.patches) * len(model.laws)

    def stepped(kept: list[int]) -> tuple[Iterate, float]:
        part = Iterate(start[kept], [fit.only(kept) for fit in every.fits])
        step = part.step()
        fits = [replace(fit, state=fit.moved(step)) for fit in part.fits]
        return Iterate(part.constants + step, fits), float(-part.gradient @ step)

    found = []
    for index, (left, term) in enumerate(terms if every.fits else (), own):
        after, gained = stepped([*range(own), index])
        gain = np.sqrt(max(gained - stepped([*range(own)])[1], 0) / count)
        found.append(
            Addition(left, term, float(gain), after.constants, covariance(objectives, after))
        )
    return found


@np.errstate(all="ignore")
def with_zero(solution: NearestSolution, k: int, addition: Addition | None = None) -> Iterate:
    """The fit with constant k held at zero, and perhaps with an added term and a number instead."""
    source = addition or solution
    terms = [(addition.left, addition.term), (addition.left, column("1"))] if addition else []
    wider = _extended(solution.model, terms)
    laws = tuple(replace(law, right=partial(_without, law, k)) for law in wider.laws)
    objectives = solution.objectives(model=replace(wider, laws=laws))
    along = np.nan_to_num(source.covariance[k] / source.covariance[k, k])
    start = np.r_[source.constants - along * source.constants[k], [0] * bool(addition)]
    first = evaluated(objectives, start, solution.best.splines)
    promised = first.cost + first.gradient @ first.step() if first.fits else np.inf
    return descended(objectives, first, 6) if promised < _HOPELESS * solution.best.cost else first


def _without(law: Law, k: int, values: Values, constants: Sequence) -> Any:
    return law.right(values, [*constants[:k], np.float64(0), *constants[k + 1 :]])


def _extended(model: NamedModel, terms: Sequence[tuple[str, ModelTerm]]) -> NamedModel:
    numbered = list(enumerate(terms, len(model.constants)))
    laws = []
    for law in model.laws:
        own = {index: term for index, (left, term) in numbered if left == law.left}
        reads = dict.fromkeys([*law.reads, *(name for t in own.values() for name in t.reads)])
        laws.append(Law(law.left, tuple(reads), partial(_with_terms, law, own)))
    return NamedModel(tuple(laws), (*model.constants, *((left, t.name) for left, t in terms)))


def _with_terms(law: Law, terms: dict[int, ModelTerm], values: Values, constants: Sequence) -> Any:
    added = (constants[i] * term.function(values) for i, term in terms.items() if constants[i])
    return law.right(values, constants) + sum(added)


def _is_new(solution: NearestSolution, left: str, term: ModelTerm) -> bool:
    wider, constants = _extended(solution.model, [(left, term)]), np.r_[solution.constants, 0]
    return not RandomValues(wider, constants, solution.data).is_imitated(len(constants) - 1)
