"""The choice among models by how well their solutions predict hidden blocks of the data.

χ² trusts the noise model, and so rewards any term that absorbs a sensor's error. A prediction does
not. The regression's models and the plain ones compete, and the leaders gain or lose a term.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from identbench.deadline import out_of_time
from identbench.nearest import NearestSolution, Observations, nearest_solution
from identbench.problem import Problem
from identbench.progress import announce
from identbench.projection.attempts import Attempt
from identbench.projection.criterion import order_of, prediction_loss
from identbench.projection.forms import Form, form_of, further_terms, simplest_forms
from identbench.projection.ladder import ladder
from identbench.projection.settings import (
    ALARM,
    CLOSE,
    SHIFT,
    SIGNIFICANT,
    TERM_COST,
    UNPHYSICAL_COST,
    USELESS,
)
from identbench.projection.units import as_trajectory
from identbench.stepping.posedness import ill_posedness
from identbench.terms import Equations, Term, rate_of


@dataclass(frozen=True, eq=False)
class Prediction:
    form: Form
    solution: NearestSolution
    score: float

    @property
    def error(self) -> float:
        return self.solution.prediction_error

    @property
    def excess(self) -> float:
        """The error beyond the noise, as a share of the change beyond the noise."""
        noise = min(self.solution.data.noise_share, 0.99) ** 2
        return float(np.sqrt(max(self.error**2 - noise, 0) / (1 - noise)))

    @property
    def loss(self) -> float:
        return prediction_loss(self.solution.block_errors, self.solution.data.noise_share)

    @property
    def equations(self) -> Equations:
        """As `Found` holds them."""
        equations: Equations = {}
        for law in self.solution.model.laws:
            key = rate_of(law.field) if law.order == 2 else law.field
            equations |= {law.field: {key: 1.0}} | {key: self.solution.coefficients[law.left]}
        return equations

    def beyond(self, deviations: float) -> list[set[str]]:
        """In each equation, the terms that lie further from zero than so many standard errors."""
        errors = self.solution.standard_errors
        return [
            {term for term, value in side.items() if abs(value) > deviations * errors[left][term]}
            for left, side in self.solution.coefficients.items()
        ]


def ranked_by_prediction(
    problem: Problem, attempts: Sequence[Attempt], time_orders: Sequence[int]
) -> list[Prediction]:
    """The choice, then the rest by score: the attempts' models, and plain ones of these orders."""
    announce("comparing the predictions of the likeliest models")
    search = _PredictionSearch(problem, attempts[0])
    leaders = [p for order in time_orders for p in search.leaders(simplest_forms(problem, order))]
    own, start = next(_proposals(attempts, with_ladders=False))
    if attempts[0].explains and not (time_orders and own.varies):
        search.enter(own, start)
    for leader in leaders:
        search.vary(leader)
    if time_orders:  # a good leader spares the work on costly proposals
        search.climb()
    proposals = _proposals(attempts, with_ladders=bool(time_orders))
    for form, start in sorted(proposals, key=lambda proposal: proposal[0].cost):
        if search.could_win(form):
            search.enter(form, start)
    if time_orders:
        search.climb()
    if not (ranking := search.ranking):
        return []
    chosen = _with_loss(ranking)
    return [search.without_idle_constants(chosen), *(p for p in ranking if p.form != chosen.form)]


def _proposals(attempts: Sequence[Attempt], with_ladders: bool) -> Iterator[tuple[Form, Equations]]:
    for attempt in attempts:
        if selection := attempt.selection:
            yield form_of(attempt, selection.best.model)
            for equation, side in enumerate(selection.best.model):
                if with_ladders and not selection.varies:
                    for rung in ladder(selection, equation, thorough=False)[: len(side)]:
                        yield form_of(attempt, rung.model)


def _with_loss(ranking: list[Prediction]) -> Prediction:
    """The leader, with a leak, a damping or an input that is beyond doubt and predicts better.

    Such a term gains little beside a large misfit, but biases the others. A further derivative in
    space gets no such favour, since errors that change from sensor to sensor mimic it.
    """
    leader = ranking[0]
    options = [leader, *(other for other in ranking[1:] if _adds_loss(other, leader))]
    return replace(min(options, key=lambda option: option.loss), score=leader.score)


def _adds_loss(other: Prediction, leader: Prediction) -> bool:
    """It may move the other coefficients far only if it gives a form to a dominant constant."""
    if len(added := other.form.added_to(leader.form)) != 1:
        return False
    [(equation, name)] = added
    term, law, data = Term.parse(name), leader.solution.model.laws[equation], leader.solution.data
    if term.degree != 1 or order_of(term) or (law.order == 2 and name == law.field):
        return False
    before, after = (each.solution.coefficients[law.left] for each in (leader, other))
    shifts = (abs(after[t] - before[t]) > SHIFT * abs(before[t]) for t in before.keys() - {"1"})
    rate = data.change[law.field] * data.frequency[law.field] ** law.order
    is_plausible = abs(before["1"]) > USELESS * rate or not any(shifts)
    return is_plausible and name in other.beyond(ALARM)[equation]


class _PredictionSearch:
    def __init__(self, problem: Problem, attempt: Attempt) -> None:
        # An axis may only look periodic, unless an equation was seen to hold across its ends.
        record = attempt.record
        periodic = tuple(wraps and attempt.explains for wraps in record.periodic)
        runs = [replace(run, periodic=periodic) for run in problem.runs]
        self.problem, self.data = problem, Observations(runs)
        self._smooth = as_trajectory(record, record.smooth())
        self._tried: dict[Form, Prediction] = {}
        self._varied: set[Form] = set()

    @property
    def ranking(self) -> list[Prediction]:
        solved = (each for each in self._tried.values() if np.isfinite(each.score))
        return sorted(solved, key=lambda each: each.score)

    def enter(
        self, form: Form, start: Equations | None = None, near: NearestSolution | None = None
    ) -> Prediction | None:
        if form not in self._tried and form.is_equation and not out_of_time():
            solution = nearest_solution(self.data, form.model(self.problem), start, near)
            own = Prediction(form, solution, np.inf)
            if np.isfinite(own.loss):
                own = replace(own, score=own.loss + form.cost)
            if (
                all(own.score < leader.score + CLOSE for leader in self.ranking[:1])
                and own.score < np.inf
            ):
                own = replace(own, score=own.score + UNPHYSICAL_COST * self._faults(own))
            self._tried[form] = own
        return self._tried.get(form)

    def _faults(self, prediction: Prediction) -> int:
        """One if the equation is ill posed, and one if it does not surely tie positions together.

        A record with one frequency also solves u_tt = −ω² u, and one with a single shape solves
        any equation whose terms cancel on that shape. A second order in time bridges a hidden block
        by itself, so it must tie the positions along every axis.
        """
        if prediction.form.varies:
            return 0
        sure = [Term.parse(term) for side in prediction.beyond(ALARM) for term in side]
        axes = set("".join(term.outer + f.derivative for term in sure for f in term.factors))
        needed = len(self.problem.space) if prediction.form.time_order == 2 else 1
        flaw = ill_posedness(prediction.equations, self._smooth)
        return bool(flaw) + (len(axes) < needed)

    def could_win(self, form: Form) -> bool:
        """Whether the model would lead if it predicted all but the noise."""
        least = prediction_loss(np.zeros(1), self.data.noise_share) + form.cost
        return all(least < leader.score for leader in self.ranking[:1])

    def leaders(self, forms: Iterable[Form]) -> list[Prediction]:
        """The best of these forms, and any that a further term may well put ahead of it."""
        entered = list(filter(None, map(self.enter, forms)))
        return [p for p in entered if all(p.score < q.score + TERM_COST for q in entered)]

    def climb(self) -> None:
        while self.ranking and self.vary(self.ranking[0]):
            pass

    def vary(self, parent: Prediction) -> bool:
        """Try the model with a term less, and with a plain term more. False if that was done."""
        form, solution = parent.form, parent.solution
        if form in self._varied:
            return False
        self._varied.add(form)
        if form.varies:
            self.enter(form._replace(varies=None), solution.coefficients)
            return True
        for equation, side in enumerate(form.sides):
            for term in sorted(side):
                self.enter(form.with_side(equation, side - {term}), solution.coefficients)
        for terms in further_terms(self.problem, form.time_order):
            self.enter(form.with_side(0, form.sides[0] | terms), near=solution)
        return True

    def without_idle_constants(self, prediction: Prediction) -> Prediction:
        """Fitted anew without constant terms, except those that the data call for.

        Beside a term u, a constant only sets u's zero. Any other must also predict better.
        """
        form, needed = prediction.form, prediction.beyond(SIGNIFICANT)
        sure = tuple("1" in side for side in needed)
        zeros = tuple("1" in side and bool(side & set(self.problem.fields)) for side in needed)
        for constants in () if form.varies else dict.fromkeys([zeros, sure]):
            if all(constants):
                break
            model = form.model(self.problem, constants)
            own = replace(
                prediction, solution=nearest_solution(self.data, model, near=prediction.solution)
            )
            if own.loss < (np.inf if constants == sure else prediction.loss + CLOSE):
                return own
        return prediction
