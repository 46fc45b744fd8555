"""Models without their coefficients, as they compete by their predictions."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from identbench.nearest import ModelTerm, NamedModel, linear_model
from identbench.nearest.model import Values
from identbench.problem import Array, Problem
from identbench.projection.attempts import Attempt
from identbench.projection.criterion import term_cost, variation_cost
from identbench.projection.entries import Mode, Model, mode_values, vocabulary
from identbench.projection.record import CompressedRecord
from identbench.projection.settings import TERM_COST
from identbench.projection.units import on_grid
from identbench.terms import AXES, SPACE_AXES, Equations, Term, rate_of


class Form(NamedTuple):
    """Each equation also has a constant term, for free, so that no choice depends on u's zero."""

    time_order: int
    sides: tuple[frozenset[str], ...]  # the other terms of each field's equation
    varies: Attempt | None = None  # the regression that says how the coefficients vary

    @property
    def terms(self) -> list[Term]:
        return [Term.parse(name) for side in self.sides for name in sorted(side)]

    @property
    def is_equation(self) -> bool:
        """Not if it is empty, or is only an equation of first order, differentiated in time."""
        return any(not any(f.field.endswith("_t") for f in term.factors) for term in self.terms)

    @property
    def cost(self) -> float:
        """Some term always resembles a misfit, and products are many. So further factors cost."""
        cost = TERM_COST * (self.time_order - 1)
        cost += sum(term_cost(term) + TERM_COST / 2 * (term.degree - 1) for term in self.terms)
        # What spreads along x is expected to spread along y, so a Laplacian counts as one term.
        cost -= TERM_COST * sum(
            f"{n[:-2]}yy" in s for s in self.sides for n in s if n[-3:] == "_xx"
        )
        if self.varies and self.varies.selection:
            cost += sum(map(variation_cost, self.varies.selection.best.model))
        return cost

    def with_side(self, equation: int, terms: frozenset[str]) -> "Form":
        return Form(self.time_order, (*self.sides[:equation], terms, *self.sides[equation + 1 :]))

    def added_to(self, other: "Form") -> list[tuple[int, str]]:
        """The further terms by equation, if this is the other form with some more."""
        pairs = list(zip(self.sides, other.sides, strict=True))
        alike = self.time_order == other.time_order and not (self.varies or other.varies)
        if not (alike and all(ours >= theirs for ours, theirs in pairs)):
            return []
        return [(i, term) for i, (ours, theirs) in enumerate(pairs) for term in ours - theirs]

    def model(self, problem: Problem, constants: Sequence[bool] | None = None) -> NamedModel:
        """`constants` says which equations get their constant term; by default all."""
        lefts = _left_sides(problem, self.time_order)
        terms: dict[str, list[str | ModelTerm]] = {}
        for equation, (left, side) in enumerate(zip(lefts, self.sides, strict=True)):
            constant = ["1"] if constants is None or constants[equation] else []
            terms[left] = [*constant, *sorted(side, key=lambda name: (len(name), name))]
        if self.varies and self.varies.selection:
            record = self.varies.record
            names = vocabulary(record.problem.dictionary, record.time_order)
            for left, own in zip(lefts, self.varies.selection.best.model, strict=True):
                for place in sorted({entry.place for entry in own if entry.mode}):
                    profile = {e.mode: c for e, c in own.items() if e.place == place and e.mode}
                    terms[left].append(_varying(record, names[place], profile))
        return linear_model(terms)


def form_of(attempt: Attempt, model: Model) -> tuple[Form, Equations]:
    """A model of the regression, and its coefficients by left side."""
    record = attempt.record
    sides = on_grid(record, model).equations.values()
    varies = attempt if any(entry.mode for side in model for entry in side) else None
    form = Form(record.time_order, tuple(frozenset(side) - {"1"} for side in sides), varies)
    return form, dict(zip(_left_sides(record.problem, record.time_order), sides, strict=True))


def simplest_forms(problem: Problem, time_order: int) -> Iterator[Form]:
    """For one field: diffusion, transport and decay; or waves, a beam and an oscillator."""
    u, *others = problem.dictionary.fields
    axes = SPACE_AXES[: len(problem.space)]
    for order in () if others else (2, 1, 0) if time_order == 1 else (2, 4, 0):
        if terms := _held(problem, {f"{u}_{axis * order}" if order else u for axis in axes}):
            yield Form(time_order, (terms,))


def further_terms(problem: Problem, time_order: int) -> Iterator[frozenset[str]]:
    """For one field: the linear terms that may be added to its equation in one step."""
    (u, *others), axes = problem.dictionary.fields, SPACE_AXES[: len(problem.space)]
    single = [u, *(f"{u}_{axis}" for axis in axes), *problem.dictionary.inputs]
    single += [rate_of(u)] if time_order == 2 else []
    for terms in ({f"{u}_{axis * 2}" for axis in axes}, *({name} for name in single)):
        if not others and (held := _held(problem, terms)):
            yield held


def _held(problem: Problem, names: Iterable[str]) -> frozenset[str]:
    dictionary = problem.dictionary.with_rates()
    return frozenset(name for name in names if dictionary.holds(Term.parse(name)))


def _left_sides(problem: Problem, time_order: int) -> list[str]:
    return [f"{field}_{'t' * time_order}" for field in problem.dictionary.fields]


def _varying(record: CompressedRecord, term: Term, profile: dict[Mode, float]) -> ModelTerm:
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

    return ModelTerm(f"varying {term}", (*law.reads, *axes), function)
