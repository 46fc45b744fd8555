"""Applies the files in metrics/ to the equations found.

    LABEL = "TPR"

    def score(fit: Comparison) -> float | bool: ...

A metric scores one equation. For a system, numbers are averaged and booleans must all hold.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import copysign, inf, nan
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from identbench.algebra.equation import DifferentialEquation
from identbench.errors import InputError, describe
from identbench.found import Found
from identbench.plugins import discover, load_file
from identbench.problem import Array, Trajectory
from identbench.terms import Equation, Equations

ACTIVE = 0.1  # a field is active where it changes at this share of its typical rate, or faster
NEAR = 0.1  # the greatest relative error of a profile that counts as recovered


@dataclass(frozen=True)
class Comparison:
    """One equation as found and as it is.

    A coefficient that varies is given by its root mean square where the field is active, with the
    sign of its mean there.

    Attributes:
        found: The coefficients by term.
        truth: Likewise.
        r2: What the method reported, or NaN.
        distances: ‖found − true‖ / ‖true‖ where the field is active, for each true term whose
            coefficient varies in the truth or in the answer.
        spreads: The distance of the best constant, for each term whose true coefficient varies.
    """

    found: Equation
    truth: Equation
    r2: float = nan
    distances: dict[str, float] = field(default_factory=dict)
    spreads: dict[str, float] = field(default_factory=dict)

    @property
    def recovered(self) -> bool:
        """What the tracks count: the true terms and no others, varying as the true ones do.

        A profile must be near the truth, and twice as near as any constant if the truth varies.
        """
        return self.found.keys() == self.truth.keys() and all(
            distance <= min(NEAR, self.spreads.get(term, inf) / 2)
            for term, distance in self.distances.items()
        )

    def error(self, term: str) -> float:
        """The relative error of a true term's coefficient. It is 1 if the term was missed."""
        if term in self.distances:
            return self.distances[term]
        return abs(self.found.get(term, 0.0) / self.truth[term] - 1)


@dataclass(frozen=True)
class Metric:
    label: str
    score: Callable[[Comparison], float | bool]

    def __call__(self, found: Equations, truth: Equations, r2: dict[str, float]) -> float | bool:
        """The score of equations with constant coefficients."""
        return self.over(compare(Found(found, r2), Found(truth)).values())

    def over(self, comparisons: Iterable[Comparison]) -> float | bool:
        """The score of a system."""
        values = [self.score(comparison) for comparison in comparisons]
        return all(values) if isinstance(values[0], bool | np.bool_) else fmean(values)


def compare(found: Found, truth: Found, clean: Trajectory | None = None) -> dict[str, Comparison]:
    """Each true equation beside the one found for the same left side, by the truth's key.

    Terms are compared whatever their spelling. Profiles count only if the `clean` data are given,
    on whose grid they lie.
    """
    system, comparisons = found.system, {}
    rates = {rate.key: rate for equation in system.values() for rate in equation.first_order()}
    for key, true in truth.system.items():
        answer = (rates if true.order == 1 else system).get(key)
        if answer is None or answer.order != true.order:
            answer = DifferentialEquation(true.field, {}, true.order)
        if clean is not None:
            answer = answer.with_profiles_like(true, clean.coordinates)
        answer, true = answer.beside(true)
        comparisons[key] = Comparison(answer.named, true.named, found.r2.get(key, nan))
        if clean is not None and (answer.profiles or true.profiles):
            profiles = answer.named_profiles, true.named_profiles
            where = active(clean.fields[true.field])
            comparisons[key] = _with_profiles(comparisons[key], *profiles, where)
    return comparisons


def active(u: Array) -> NDArray[np.bool_]:
    """Where the field u, of shape (t, x[, y]), changes enough to show its equation."""
    rate = abs(np.gradient(u, axis=0))
    return rate >= ACTIVE * _rms(rate)


def _with_profiles(
    means: Comparison,
    found_profiles: dict[str, Array],
    true_profiles: dict[str, Array],
    where: NDArray[np.bool_],
) -> Comparison:
    def sampled(equation: Equation, profiles: dict[str, Array]) -> dict[str, Array]:
        varying = profiles.keys() & equation.keys()
        return {term: np.broadcast_to(profiles[term], where.shape)[where] for term in varying}

    def sizes(profiles: dict[str, Array]) -> Equation:
        return {term: copysign(_rms(values), values.mean()) for term, values in profiles.items()}

    found, true = sampled(means.found, found_profiles), sampled(means.truth, true_profiles)
    distances = {}
    for term in means.truth:
        if term in found or term in true:
            wanted = true.get(term, means.truth[term])
            given = found.get(term, means.found.get(term, 0.0))
            distances[term] = _rms(given - wanted) / _rms(wanted)
    spreads = {term: float(c.std()) / _rms(c) for term, c in true.items() if np.ptp(c)}
    return Comparison(
        means.found | sizes(found), means.truth | sizes(true), means.r2, distances, spreads
    )


def _rms(values: Array | float) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def load_metrics() -> dict[str, Metric]:
    """Metrics by the name of their column in the table of trials."""
    metrics = {}
    for name, path in discover("metrics").items():
        try:
            module = load_file(path)
            metrics[name.replace("-", "_")] = Metric(getattr(module, "LABEL", name), module.score)
        except Exception as error:
            raise InputError(f"the metric file {path} is unusable: {describe(error)}") from error
    return metrics
