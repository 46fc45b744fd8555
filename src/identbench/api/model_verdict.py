"""The verdict on a model that the user names. docs/fit.md lists the tests, in this order."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from identbench.nearest import ModelTerm, NearestSolution, linear_model, nearest_solution
from identbench.nearest.additions import Addition, additions, with_zero
from identbench.nearest.model import Law, column
from identbench.nearest.probes import RandomValues
from identbench.nearest.residuals import noise_in
from identbench.nearest.starts import SmoothedRegression
from identbench.nearest.uncertainty import covariance
from identbench.problem import Array
from identbench.terms import AXES

USELESS = 0.7  # a prediction error, beyond the noise, that explains nothing
NO_PREDICTION = 0.97  # and one that does so, noise included
TOLERANCE = 0.01  # of the change: a misfit that splines or a solver may leave
NOISE_MARGIN = 0.1  # of the noise's variance; up to six times that if it is correlated
SIGNIFICANT = 3.0  # standard errors
CLEAR = 4.0  # the same, where many alternatives are tried
TOO_NOISY = 0.75  # noise beyond this share of the change could hide any fault
AS_GOOD = 1.05  # a rival's squared misfit, as a multiple of the model's


class ModelVerdict:
    def __init__(self, solution: NearestSolution) -> None:
        self.solution, self.model, self.data = solution, solution.model, solution.data
        self.axes = AXES[1 : 1 + len(self.data.runs[0].space)]
        self.noise = {law.field: noise_in(solution, law.field) for law in self.model.laws}
        self.probe = RandomValues(self.model, solution.constants, self.data)
        self.shaping = [k for k in range(len(solution.constants)) if not self.probe.only_shifts(k)]
        self.covariance = solution.covariance + sum(map(self._reach_of_zero, self.shaping))
        self.errors = np.sqrt(np.diag(self.covariance))
        self.errors[self.probe.interchangeable()] = np.inf

    @cached_property
    def undetermined(self) -> list[str]:
        """The constants whose error is large beside their value, and large enough to matter."""
        constants, regression = self.solution.constants, SmoothedRegression(self.data, self.model)
        with np.errstate(all="ignore"):
            return [
                name
                for k, (name, error) in enumerate(
                    zip(self.model.constants, self.errors, strict=True)
                )
                if not error <= abs(constants[k]) / 2
                and not error <= regression.natural_size(constants, k) / 5
            ]

    def verdict(self) -> tuple[str, str]:
        """The verdict and its cause."""
        noise = float(np.mean([size**2 for size, _ in self.noise.values()]))
        error = self.solution.prediction_error
        if not error**2 - noise < USELESS**2 * (1 - noise) or error > NO_PREDICTION:
            return "nothing", f"its error on hidden blocks is {error:.0%} of the data's change"
        if causes := [*self._misfits(), *self._missing_term()]:
            return "approximate", "; ".join(causes)
        doubt = next(self._doubts(noise), "")
        return "ambiguous" if doubt else "explained", doubt

    def _loss(self, cost: float) -> float:
        """How much worse than the model's a cost is, in χ² of correlated noise."""
        own, count = self.solution.best.cost, sum(patch.count for patch in self.data.patches)
        lag = max(correlation for _, correlation in self.noise.values())
        beyond = cost - own - count * (TOLERANCE / 10) ** 2
        return max(beyond / (own / count / len(self.noise)) * (1 - lag) / (1 + lag), 1)

    def _reach_of_zero(self, k: int) -> Array:
        """A covariance that reaches the fit without a constant, if that is hardly worse.

        The cost may have a long flat valley, which the curvature at its lowest point does not show.
        """
        other = with_zero(self.solution, k)
        step, loss = other.constants - self.solution.constants, self._loss(other.cost)
        if loss > CLEAR**2:
            return np.zeros((len(step), len(step)))
        share = 1 / loss - self.solution.covariance[k, k] / (step[k] ** 2 or np.inf)
        return max(share, 0) * np.outer(step, step)

    def _misfits(self) -> Iterator[str]:
        for field, (noise, correlation) in self.noise.items():
            misfit = self.solution.misfit_of(field)
            margin = NOISE_MARGIN * (1 + 5 * correlation)
            if misfit**2 > (1 + margin) * noise**2 + TOLERANCE**2:
                sizes = f"{misfit:.1%} of its change, where noise accounts for {noise:.1%}"
                yield f"the solution misses {field} by {sizes}"

    def _missing_term(self) -> Iterator[str]:
        noise = min(size for size, _ in self.noise.values())
        least = np.clip(noise / 10, TOLERANCE / 10, TOLERANCE / 2)
        needed = [
            each for each in self._additions if each.significance > CLEAR and each.gain > least
        ]
        if needed:
            best = max(needed, key=lambda each: each.gain)
            yield f"{best.left} fits clearly better with a further term, such as {best.term.name}"

    def _doubts(self, noise: float) -> Iterator[str]:
        if self.undetermined:
            yield f"these data do not determine {', '.join(self.undetermined)}"
        if noise > TOO_NOISY**2:
            yield "the noise is nearly as large as the data's change, and could hide a fault"
        values = abs(self.solution.constants)
        for k in self.shaping:
            if values[k] < SIGNIFICANT * self.errors[k]:
                yield f"{self.model.constants[k]} cannot be told from zero"
        yield from self._stand_ins() if self.shaping else ()
        yield from self._rivals()

    def _stand_ins(self) -> Iterator[str]:
        solution = self.solution
        plain = {name for law in self.model.laws for name in self._plain_terms(law)}
        if any(name.endswith(("_xxx", "_xxt")) for law in self.model.laws for name in law.reads):
            plain |= {f"{law.field}_{d}" for law in self.model.laws for d in ("xxx", "xxt")}
        variances = np.diag(covariance(solution.objectives(), solution.best))
        for each, k in product(self._additions, self.shaping):
            # Only a term that widens a constant's error can be doing its work.
            suspect = each.term.name in plain and each.covariance[k, k] > 1.5 * variances[k]
            if suspect and self._loss(with_zero(solution, k, each).cost) < CLEAR**2:
                yield f"a term {each.term.name} could take the place of {self.model.constants[k]}"

    def _rivals(self) -> Iterator[str]:
        """Diffusion, transport or waves, if the model is none of them and of no lower order."""
        own, (law, *others) = self.solution, self.model.laws
        for order, derivative in [] if others else [(1, 2), (1, 1), (2, 2)]:
            left = f"{law.field}_{'t' * order}"
            terms = [f"{law.field}_{axis * derivative}" for axis in self.axes]
            if order < law.order or (order == law.order and not set(terms) & set(law.reads)):
                rival = nearest_solution(self.data, linear_model({left: terms}))
                # A model of high order absorbs more noise, which shows only on hidden blocks.
                if _as_good(rival.misfit, own.misfit) or _as_good(
                    rival.prediction_error, own.prediction_error
                ):
                    yield f"an equation for {left} with {' and '.join(terms)} alone fits as well"

    @cached_property
    def _additions(self) -> list[Addition]:
        terms = [(law.left, term) for law in self.model.laws for term in self._further_terms(law)]
        return additions(self.solution, terms)

    def _plain_terms(self, law: Law) -> list[str]:
        u = law.field
        derivatives = [f"{u}_{axis * order}" for axis in self.axes for order in (1, 2)]
        return [u, *derivatives, *[f"{u}_t"] * (law.order - 1)]

    def _further_terms(self, law: Law) -> Iterator[ModelTerm]:
        """The usual terms, and the right side's dependence on the field, the place and the time."""
        u, mean = law.field, self.data.mean[law.field]
        higher = [f"{u}_xxx", f"{u}_xxxx", f"{u}_xxt"] * (len(self.axes) == 1)
        others = [name for name in self.data.mean if name != u]
        yield from map(column, ["1", *self._plain_terms(law)[1:], *higher, *others])
        # Where the model leaves the field's zero open, so does the term.
        yield column(u) if u in law.reads else _product(u, u, mean, column("1"))
        yield ModelTerm(f"{u}^2", (u,), lambda values: (values[u] - mean) ** 2)
        yield ModelTerm(f"{u}^3", (u,), lambda values: (values[u] - mean) ** 3)
        for slope in (f"{u}_{axis}" for axis in self.axes):
            yield _product(f"{u}*{slope}", u, mean, column(slope))
        constants = list(self.solution.constants)
        right = ModelTerm("", law.reads, lambda values: law.right(values, constants))
        for name in (u, "t", *self.axes):
            centre = float(np.mean(self.data.patches[0].given(name)))
            yield _product(f"one that varies with {name}", name, centre, right)


def _as_good(rival: float, own: float) -> bool:
    return rival**2 < AS_GOOD * own**2 + (TOLERANCE / 10) ** 2


def _product(label: str, name: str, centre: float, term: ModelTerm) -> ModelTerm:
    def function(values: Any) -> Any:
        return (values[name] - centre) * term.function(values)

    return ModelTerm(label, (name, *term.reads), function)
