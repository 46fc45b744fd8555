"""Equations as sums of products, with their values and slopes at any set of points."""

from collections.abc import Iterator, Mapping
from math import prod
from typing import NamedTuple

from identbench.found import Profiles
from identbench.functions import BY_NAME
from identbench.problem import Array
from identbench.terms import Equations, Factor, Term, split_function

Values = Mapping[Factor, Array]


class Monomial(NamedTuple):
    """One product in the rate of `field`. A coefficient that varies broadcasts to (t, x[, y])."""

    field: str
    coefficient: float | Array
    factors: tuple[Factor, ...]

    @property
    def arguments(self) -> list[Factor]:
        """The fields, inputs and derivatives on which it depends: u for the factor sin(u)."""
        return [_argument(factor) for factor in self.factors]

    def product(self, values: Values) -> float | Array:
        """Its value without the coefficient."""
        return prod(_value(factor, values) for factor in self.factors)

    def slopes(self, values: Values) -> Iterator[tuple[Factor, float | Array]]:
        """The derivative of `product` by the argument of each factor in turn."""
        for place, factor in enumerate(self.factors):
            others = self.factors[:place] + self.factors[place + 1 :]
            slope = self._replace(factors=others).product(values)
            if function := split_function(factor.field):
                slope = slope * BY_NAME[function[0]].slope(values[_argument(factor)])
            yield _argument(factor), slope


def monomials(equations: Equations, profiles: Profiles | None = None) -> list[Monomial]:
    """Every product on the right sides, with derivatives of products multiplied out."""
    sides: dict[str, dict[str, float | Array]] = {
        field: {**equation, **(profiles or {}).get(field, {})}
        for field, equation in equations.items()
    }
    return [
        Monomial(field, count * coefficient, part.factors)
        for field, side in sides.items()
        for name, coefficient in side.items()
        for part, count in Term.parse(name).expanded().items()
    ]


def _argument(factor: Factor) -> Factor:
    function = split_function(factor.field)
    return Factor(function[1]) if function else factor


def _value(factor: Factor, values: Values) -> Array:
    if factor in values:
        return values[factor]
    function, argument = split_function(factor.field) or ("", "")
    return BY_NAME[function].value(values[Factor(argument)])
