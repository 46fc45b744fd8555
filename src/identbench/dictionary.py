"""Dictionaries of candidate terms.

Type-S (p, q) differentiates up to order p and then multiplies up to q factors.
Type-W (p, q) multiplies up to q fields and then differentiates up to order p.
A further factor, such as sin(u), is there a term by itself.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations_with_replacement
from math import comb
from typing import Self

from identbench.algebra.equation import DifferentialEquation
from identbench.algebra.names import Variables
from identbench.algebra.systems import as_dicts
from identbench.errors import InputError
from identbench.reuse import remembered
from identbench.terms import (
    FUNCTIONS,
    SPACE_AXES,
    Equations,
    Factor,
    Term,
    rate_of,
    split_function,
)

MAX_TERMS = 6000  # FᵀF then takes 288 MB
MAX_ORDER = 12  # for p and for q

# The general (p, q) is the first of these whose Type-S dictionary is small enough.
_GENERAL_ORDERS = ((6, 4), (4, 3), (2, 3), (2, 2), (2, 1))
_GENERAL_TERMS = 1000


@dataclass(frozen=True)
class Dictionary:
    """The candidate terms. Inputs enter them as fields do, and a function as one factor."""

    kind: str  # "S" or "W"
    order: int  # p
    degree: int  # q
    fields: tuple[str, ...] = ("u",)  # in alphabetical order
    dimension: int = 1
    inputs: tuple[str, ...] = ()  # fields that get no equation, in alphabetical order
    functions: tuple[str, ...] = ()  # further factors, such as "sin(u)", in alphabetical order

    @classmethod
    def parse(
        cls,
        text: str,
        fields: Iterable[str] = ("u",),
        dimension: int = 1,
        inputs: Iterable[str] = (),
        functions: Iterable[str] = (),
    ) -> Self:
        """The dictionary that a text such as "S(6,4)" names, or an InputError."""
        match = re.fullmatch(r"([SW])\((\d{1,6}),(\d{1,6})\)", str(text).upper().replace(" ", ""))
        if not match or int(match[3]) < 1:
            raise InputError(
                f"{text!r} is not a dictionary; write S(p,q) or W(p,q), such as S(6,4), with the "
                "highest derivative p ≥ 0 and the number of factors q ≥ 1"
            )
        parsed = cls(
            match[1],
            int(match[2]),
            int(match[3]),
            tuple(sorted(fields)),
            dimension,
            tuple(sorted(inputs)),
            tuple(sorted({str(name).replace(" ", "") for name in functions})),
        )
        for name in parsed.functions:
            parts = split_function(name)
            if parts is None or parts[1] not in parsed.variables:
                raise InputError(
                    f"{name!r} cannot be a factor; write 1/u or f(u), with f among "
                    f"{', '.join(FUNCTIONS)}, and u among {', '.join(parsed.variables)}"
                )
        if max(parsed.order, parsed.degree) > MAX_ORDER:
            raise InputError(f"dictionary {parsed}: p and q are limited to {MAX_ORDER}; lower them")
        if parsed.size > MAX_TERMS:
            raise InputError(
                f"dictionary {parsed} for {len(parsed.fields)} field(s) in {dimension}D has "
                f"{parsed.size:,} terms and the limit is {MAX_TERMS:,}; lower p or q"
            )
        return parsed

    def __str__(self) -> str:
        return f"{self.kind}({self.order},{self.degree})"

    @property
    def variables(self) -> tuple[str, ...]:
        """The fields, then the inputs."""
        return self.fields + self.inputs

    @property
    def offered(self) -> Variables:
        """What an answer's terms may be built from, be they in the dictionary or not."""
        return Variables(self.fields, self.inputs, self.dimension)

    def general(self) -> Self:
        """The Type-S dictionary that these variables get when nobody names one."""
        options = [replace(self, kind="S", order=p, degree=q) for p, q in _GENERAL_ORDERS]
        return next((d for d in options if d.size <= _GENERAL_TERMS), options[-1])

    def with_rates(self) -> Self:
        """For equations of second order in time: u_t is a field beside each u."""
        return replace(self, fields=tuple(sorted({*self.fields, *map(rate_of, self.fields)})))

    def holds(self, term: Term) -> bool:
        """Whether the term, in canonical form, is among `terms`. It does not list them."""
        if term.degree > self.degree or not _factor_set(self).issuperset(term.factors):
            return False
        if self.kind == "S":
            return not term.outer
        bare = not any(f.derivative or f.field in self.functions for f in term.factors)
        return term.degree < 2 or (bare and term.outer in self.derivatives)

    @property
    def size(self) -> int:
        """The number of terms, without listing them."""
        derivatives = comb(self.order + self.dimension, self.dimension)
        if self.kind == "S":
            return comb(self.degree + len(self.factors), self.degree)
        products = comb(self.degree + len(self.variables), self.degree) - 1
        return 1 + products * derivatives + len(self.functions)

    @property
    def derivatives(self) -> list[str]:
        """Every derivative up to order p, lowest first: "", "x", "y", "xx", "xy", ..."""
        return ["".join(w) for w in _words(SPACE_AXES[: self.dimension], self.order)]

    @property
    def factors(self) -> list[Factor]:
        """The variables whose monomials make up the Type-S dictionary."""
        plain = [Factor(name, d) for name in self.variables for d in self.derivatives]
        return plain + [Factor(name) for name in self.functions]

    @property
    def terms(self) -> tuple[Term, ...]:
        """The constant, then by degree. Type-W lists all derivatives of one product together."""
        return _terms(self)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of `terms`, in their order."""
        return _names(self)

    def express(self, equations: Equations) -> Equations | None:
        """The equations in the terms of this dictionary; None if they need others."""
        whole = self if equations.keys() <= set(self.fields) else self.with_rates()
        rates = [whole.written(DifferentialEquation.of(*rate)) for rate in equations.items()]
        held = all(whole.holds(term) for rate in rates for term in rate.coefficients)
        return as_dicts(rates) if held else None

    def written(self, equation: DifferentialEquation) -> DifferentialEquation:
        """The equation in terms of this dictionary's type, as far as it has such terms."""
        if self.kind == "S":
            return equation.expanded()
        loose = {term.parent() for term in equation.coefficients if term.parent() != term}
        return equation.expanded(lambda term: term in loose or term.is_mixed).gathered()


def _words(letters: Iterable, longest: int) -> list[tuple]:
    return [w for n in range(longest + 1) for w in combinations_with_replacement(letters, n)]


@remembered
def _terms(dictionary: Dictionary) -> tuple[Term, ...]:
    if dictionary.kind == "S":
        return tuple(Term.of(*word) for word in _words(dictionary.factors, dictionary.degree))
    products = _words([Factor(name) for name in dictionary.variables], dictionary.degree)[1:]
    derived = (Term.of(*p, outer=d) for p in products for d in dictionary.derivatives)
    return (Term(), *derived, *(Term.of(Factor(name)) for name in dictionary.functions))


@cache
def _factor_set(dictionary: Dictionary) -> frozenset[Factor]:
    return frozenset(dictionary.factors)


@remembered
def _names(dictionary: Dictionary) -> tuple[str, ...]:
    return tuple(map(str, dictionary.terms))
