"""The products on a right side, with their values and slopes at any set of points."""

from collections.abc import Iterator, Mapping
from functools import cache
from math import prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from identbench.functions import BY_NAME
from identbench.terms import AXES, Factor, Term, split_function

if TYPE_CHECKING:
    from identbench.symbolic.formulas import Formula

Value = float | NDArray[np.float64]
Values = Mapping[Factor, NDArray[np.float64]]  # u_xxt is Factor("u_t", "xx"), x is Factor("x")


class Monomial(NamedTuple):
    """One product in the rate of `field`. A coefficient that varies broadcasts to (t, x[, y])."""

    field: str
    coefficient: Value
    factors: tuple[Factor, ...]

    @property
    def arguments(self) -> list[Factor]:
        """The fields, inputs, derivatives and coordinates on which it depends: u for sin(u)."""
        return [argument for factor in self.factors for argument in _arguments(factor)]

    def product(self, values: Values) -> Value:
        """Its value without the coefficient."""
        return prod(values[f] if f in values else _value(f, values) for f in self.factors)

    def slopes(self, values: Values) -> Iterator[tuple[Factor, Value]]:
        """The derivative of `product` by each argument of each factor in turn."""
        for place, factor in enumerate(self.factors):
            others = self.factors[:place] + self.factors[place + 1 :]
            rest = self._replace(factors=others).product(values)
            for argument in _arguments(factor):
                own = argument == factor
                yield argument, rest if own else rest * _value(factor, values, by=argument)


@cache
def formula_of(factor: Factor) -> "Formula":
    """The factor as a formula. It takes SymPy."""
    from identbench.symbolic.equations import read_formula

    return read_formula(str(factor))


def split_by_coordinates(term: Term) -> tuple[Term, Term]:
    """A product as two: its factors that depend on the coordinates alone, and the others."""
    if term.has_formula:
        return formula_of(term.factors[0]).split_by_coordinates()
    own = [f for f in term.factors if all(str(a) in tuple(AXES) for a in _arguments(f))]
    return Term.of(*own), Term.of(*(factor for factor in term.factors if factor not in own))


@cache
def _arguments(factor: Factor) -> tuple[Factor, ...]:
    if factor.is_formula:
        return tuple(formula_of(factor).arguments.values())
    function = split_function(factor.field)
    return (Factor(function[1]) if function else factor,)


def _value(factor: Factor, values: Values, by: Factor | None = None) -> Value:
    """Of a function or a formula, or else of its derivative `by` one of its arguments."""
    if function := split_function(factor.field):
        value, slope = BY_NAME[function[0]]
        return (slope if by else value)(values[Factor(function[1])])
    formula = formula_of(factor)
    named = {name: values[argument] for name, argument in formula.arguments.items()}
    for name, argument in formula.arguments.items():
        if argument == by:
            return formula.slope(name)(named)
    return formula(named)
