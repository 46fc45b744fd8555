"""The choice among models by how well their solutions predict hidden blocks of the data.

χ² trusts the noise model, and so rewards any term that absorbs a sensor's error. A prediction does
not. The regression's models and the plain ones compete, and the leaders gain or lose a term.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from identbench.deadline import out_of_time
from identbench.nearest import Column, NearestSolution, Observations, linear_model, nearest_solution
from identbench.nearest.model import Values
from identbench.problem import Array, Problem
from identbench.progress import announce
from identbench.projection.attempts import Attempt
from identbench.projection.criterion import prediction_loss, term_cost, variation_cost
from identbench.projection.entries import Mode, Model, mode_values, vocabulary
from identbench.projection.ladder import ladder
from identbench.projection.record import CompressedRecord
from identbench.projection.settings import FUNCTION_COST, SIGNIFICANT, TERM_COST
from identbench.projection.units import as_trajectory, written
from identbench.stepping.posedness import ill_posedness
from identbench.terms import AXES, SPACE_AXES, Equations, Term, rate_of


class Form(NamedTuple):
    """A model without its coefficients."""

    time_order: int
    sides: tuple[frozenset[str], ...]  # the terms of each field's equation
    varies: Attempt | None = None  # the regression that says how the coefficients vary

    @property
    def is_equation(self) -> bool:
        """Not if it is empty, or is only an equation of first order, differentiated in time."""
        names = frozenset().union(*self.sides) - ({"1"} if self.time_order == 2 else set())
        factors = (Term.parse(name).factors for name in names)
        return any(not any(f.field.endswith("_t") for f in own) for own in factors)

    def with_side(self, equation: int, terms: Iterable[str]) -> "Form":
        """A term u comes with a constant, so that the choice does not depend on u's zero."""
        side = frozenset(terms)
        side |= {"1"} if any(map(_is_rate_term, side)) else set()
        return Form(self.time_order, (*self.sides[:equation], side, *self.sides[equation + 1 :]))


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


def form_of(attempt: Attempt, model: Model) -> tuple[Form, Equations]:
    """A model of the regression, and its coefficients by left side."""
    record = attempt.record
    equations = written(record, model, None, list(np.ix_(*record.runs[0].axes))).equations
    form = Form(record.time_order, tuple(map(frozenset, equations.values())))
    for equation, side in enumerate(form.sides):
        form = form.with_side(equation, side)
    if any(entry.mode for side in model for entry in side):
        form = form._replace(varies=attempt)
    return form, {_left(key): side for key, side in equations.items()}


def equations_of(solution: NearestSolution) -> Equations:
    """As `Found` holds them."""
    equations: Equations = {}
    for law in solution.model.laws:
        if law.order == 2:
            equations[law.field] = {rate_of(law.field): 1.0}
        equations[rate_of(law.field) if law.order == 2 else law.field] = solution.coefficients[
            law.left
        ]
    return equations


def ranked_by_prediction(
    problem: Problem, attempts: Sequence[Attempt], time_orders: Sequence[int]
) -> list[Prediction]:
    """Best first: the attempts' models, and the plain ones of these orders in time."""
    announce("comparing the predictions of the likeliest models")
    contest = _PredictionSearch(problem, attempts[0].record)
    leaders = [contest.best_of(_simplest(problem, order)) for order in time_orders]
    proposals = [form_of(a, a.selection.best.model) for a in attempts if a.selection]
    contest.enter(*proposals[0])
    for attempt in attempts:
        if time_orders and attempt.selection and not attempt.selection.varies:
            for equation, side in enumerate(attempt.selection.best.model):
                rungs = ladder(attempt.selection, equation, thorough=False)[: len(side)]
                proposals += [form_of(attempt, rung.model) for rung in rungs]
    for leader in filter(None, leaders):
        contest.vary(leader)
    for form, start in sorted(proposals, key=lambda proposal: _cost(proposal[0])):
        if contest.could_win(form):
            contest.enter(form, start)
    while time_orders and contest.ranking and contest.vary(contest.ranking[0]):
        pass
    return contest.ranking


def without_idle_constants(problem: Problem, prediction: Prediction) -> NearestSolution:
    """The solution, fitted anew without each constant term that the data do not call for."""
    solution, form = prediction.solution, prediction.form
    values, errors = solution.coefficients, solution.standard_errors
    sides = tuple(
        side - {"1"}
        if {"1"} < side and not abs(values[left]["1"]) > SIGNIFICANT * errors[left]["1"]
        else side
        for left, side in zip(values, form.sides, strict=True)
    )
    if sides == form.sides:
        return solution
    return _solved(problem, solution.data, form._replace(sides=sides), None, solution)


class _PredictionSearch:
    def __init__(self, problem: Problem, record: CompressedRecord) -> None:
        self._smooth = as_trajectory(record, record.smooth())
        self.problem, self.data = problem, Observations(problem.runs)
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
            solution = _solved(self.problem, self.data, form, start, near)
            loss = prediction_loss(solution.block_errors, self.data.noise_share)
            if np.isfinite(loss) and not form.varies:
                loss += FUNCTION_COST * bool(ill_posedness(equations_of(solution), self._smooth))
            self._tried[form] = Prediction(form, solution, loss + _cost(form))
        return self._tried.get(form)

    def could_win(self, form: Form) -> bool:
        """Whether the model would lead if it predicted all but the noise."""
        least = prediction_loss(np.zeros(1), self.data.noise_share) + _cost(form)
        return all(least < leader.score for leader in self.ranking[:1])

    def best_of(self, forms: Iterable[Form]) -> Prediction | None:
        return min(filter(None, map(self.enter, forms)), key=lambda own: own.score, default=None)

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
        if len(form.sides) == 1:
            for terms in _plain_terms(self.problem, form.time_order):
                self.enter(form.with_side(0, form.sides[0] | terms), near=solution)
        return True


def _cost(form: Form) -> float:
    """Some term always resembles a misfit, and products are many. So each further factor costs."""
    cost = TERM_COST * (form.time_order - 1)
    for side in form.sides:
        free = {"1"} if any(map(_is_rate_term, side)) else set()
        terms = list(map(Term.parse, side - free))
        cost += sum(term_cost(term) + TERM_COST / 2 * max(term.degree - 1, 0) for term in terms)
    # One frequency also solves u_tt = −ω² u, which says nothing of how the positions are tied.
    if not any(set(name.partition("_")[2]) & set(SPACE_AXES) for s in form.sides for name in s):
        cost += TERM_COST
    if form.varies and form.varies.selection:
        cost += sum(map(variation_cost, form.varies.selection.best.model))
    return cost


def _simplest(problem: Problem, time_order: int) -> Iterator[Form]:
    """Diffusion, transport and decay; or waves, a beam and an oscillator."""
    u, *others = problem.dictionary.fields
    axes = SPACE_AXES[: len(problem.space)]
    for order in () if others else (2, 1, 0) if time_order == 1 else (2, 4, 0):
        if terms := _held(problem, {f"{u}_{axis * order}" if order else u for axis in axes}):
            yield Form(time_order, (frozenset(),)).with_side(0, terms)


def _plain_terms(problem: Problem, time_order: int) -> Iterator[frozenset[str]]:
    """What may be added to one field's equation in one step."""
    [u], axes = problem.dictionary.fields, SPACE_AXES[: len(problem.space)]
    single = [u, *(f"{u}_{axis}" for axis in axes), *problem.dictionary.inputs]
    single += [rate_of(u)] if time_order == 2 else ["1", f"{u}^2", f"{u}*{u}_x", f"({u}^2)_x"]
    for terms in ({f"{u}_{axis * 2}" for axis in axes}, *({name} for name in single)):
        if held := _held(problem, terms):
            yield held


def _held(problem: Problem, names: Iterable[str]) -> frozenset[str]:
    dictionary = problem.dictionary.with_rates()
    return frozenset(name for name in names if dictionary.holds(Term.parse(name)))


def _is_rate_term(name: str) -> bool:
    """Whether it is a field itself, with no derivative."""
    term = Term.parse(name)
    return term.degree == 1 and not term.factors[0].derivative and not name.endswith(("_t", ")"))


def _left(key: str) -> str:
    return f"{key}t" if key.endswith("_t") else rate_of(key)


def _solved(
    problem: Problem,
    data: Observations,
    form: Form,
    start: Equations | None,
    near: NearestSolution | None,
) -> NearestSolution:
    lefts = [f"{field}_{'t' * form.time_order}" for field in problem.dictionary.fields]
    terms: dict[str, list[str | Column]] = {
        left: [*sorted(side)] for left, side in zip(lefts, form.sides, strict=True)
    }
    if form.varies and form.varies.selection:
        record = form.varies.record
        names = vocabulary(record.problem.dictionary, record.time_order)
        for left, side in zip(lefts, form.varies.selection.best.model, strict=True):
            for place in sorted({entry.place for entry in side if entry.mode}):
                profile = {e.mode: c for e, c in side.items() if e.place == place and e.mode}
                terms[left].append(_varying(record, names[place], profile))
    return nearest_solution(data, linear_model(terms), start, near)


def _varying(record: CompressedRecord, term: Term, profile: dict[Mode, float]) -> Column:
    """The term times the part of its coefficient that varies. Only its size is fitted anew."""
    [law] = linear_model({"u_t": [str(term)]}).laws
    axes = tuple(AXES[: len(record.runs[0].axes)])
    known: dict[bytes, Array] = {}

    def function(values: Values) -> Array:
        places = [np.real(values[axis]) for axis in axes]
        if (key := b"".join(own.tobytes() for own in places)) not in known:
            positions = record.positions(places)
            known[key] = reduce(np.add, (c * mode_values(m, positions) for m, c in profile.items()))
        moved = {name: values[name] - record.levels.get(name, 0) for name in law.reads}
        return known[key] * law.right(moved, [1.0])

    return Column(f"varying {term}", (*law.reads, *axes), function)
