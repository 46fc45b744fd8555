"""One equation: its left side, its terms and their coefficients.

>>> burgers = DifferentialEquation.parse("u_t + 0.5*(u**2)_x = u_xx/10")
>>> print(burgers, burgers.gathered(), sep="; ")
u_t = 0.1 u_xx - 1 u*u_x; u_t = 0.1 u_xx - 0.5 (u^2)_x
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from dataclasses import field as with_default
from math import isclose
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from identbench.algebra import latex
from identbench.algebra.monomials import Monomial, Value, Values, split_by_coordinates
from identbench.algebra.names import ANY, Variables, terms_named
from identbench.errors import InputError
from identbench.terms import Equation, Factor, Term, rate_of

if TYPE_CHECKING:
    from identbench.symbolic.equations import SymbolicEquation

Profile = NDArray[np.float64]
Parts = Iterable[tuple[Term, float]]

_ROUND_OFF = 1e-14  # of the parts of a coefficient: what is left when they cancel


@dataclass(frozen=True, eq=False)
class DifferentialEquation:
    """u_t or u_tt = Σ coefficient · term. Two are equal if they are so once multiplied out.

    Attributes:
        field: The field on the left.
        coefficients: By term, in the order of printing. One that varies is given by its mean.
        order: Of the derivative in time on the left: 1 or 2.
        profiles: The coefficients that vary, as arrays that broadcast to (t, x[, y]).
    """

    field: str
    coefficients: Mapping[Term, float]
    order: int = 1
    profiles: Mapping[Term, Profile] = with_default(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        for name in ("coefficients", "profiles"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

    def __reduce__(self) -> tuple:
        return type(self), (self.field, dict(self.coefficients), self.order, dict(self.profiles))

    @classmethod
    def of(
        cls,
        field: str,
        coefficients: Mapping[str, float],
        profiles: Mapping[str, Profile] | None = None,
        variables: Variables = ANY,
    ) -> Self:
        """The rate of a field, from coefficients by the name of their term, in any spelling."""
        terms, arrays = _summed(coefficients, profiles or {}, lambda n: terms_named(n, variables))
        return cls(field, terms, 1, arrays)

    @classmethod
    def parse(cls, text: Any, variables: Variables = ANY) -> Self:
        """One equation from a text or a SymPy object, multiplied out. Or an InputError."""
        first, *others = cls.parse_system(text, variables)
        if others:
            raise InputError(f"one equation is expected, not {1 + len(others)}")
        return first

    @classmethod
    def parse_system(
        cls, text: Any, variables: Variables = ANY, rate_of: str | None = None
    ) -> list[Self]:
        """As `parse`, with ; between equations. A text without = is the rate of `rate_of`."""
        from identbench.symbolic.equations import read_equations

        read = read_equations(
            text, variables.fields, variables.inputs, variables.dimension, rate_of=rate_of
        )
        return list(map(cls.from_symbolic, read))

    @classmethod
    def from_symbolic(cls, equation: "SymbolicEquation") -> Self:
        """From one whose constants have all been given their numbers."""
        if equation.constants:
            raise InputError(f"{equation.constants[0]} has no value in {equation}")
        return cls(equation.field, equation.right.terms(), equation.order)

    @property
    def left(self) -> str:
        """Such as "u_t" or "u_tt"."""
        return f"{self.field}_{'t' * self.order}"

    @property
    def key(self) -> str:
        """That of which the right side is the rate: "u" for u_t, and "u_t" for u_tt."""
        return self.field if self.order == 1 else rate_of(self.field)

    @property
    def named(self) -> Equation:
        """The coefficients by the name of their term."""
        return {str(term): value for term, value in self.coefficients.items()}

    @property
    def named_profiles(self) -> dict[str, Profile]:
        return {str(term): values for term, values in self.profiles.items()}

    def first_order(self) -> list["DifferentialEquation"]:
        """Itself or, for u_tt, the rates of u and of u_t."""
        if self.order == 1:
            return [self]
        rate = DifferentialEquation(self.field, {Term.of(Factor(self.key)): 1.0})
        return [rate, replace(self, field=self.key, order=1)]

    def rewritten(self, parts: Callable[[Term], Parts]) -> Self:
        """With a sum of multiples of terms in place of each term."""
        coefficients, profiles = _summed(self.coefficients, self.profiles, parts)
        return replace(self, coefficients=coefficients, profiles=profiles)

    def only(self, term: Term) -> Self:
        """With this term alone on the right side."""
        return self.rewritten(lambda other: [(term, 1)] if other == term else [])

    def expanded(self, which: Callable[[Term], bool] = lambda term: True) -> Self:
        """With these derivatives of products multiplied out, as in a Type-S dictionary."""
        return self.rewritten(lambda t: t.expanded().items() if which(t) else [(t, 1)])

    def gathered(self) -> Self:
        """With each whole Leibniz sum as the derivative of a product, as in a Type-W dictionary."""
        coefficients: dict[Term, float] = {}
        profiles = dict(self.profiles)
        for term, value in self.coefficients.items():
            parent = term.parent()
            parts = parent.expanded() if parent != term else {}
            if parts and self._holds(parts, term):
                coefficients[parent] = value / parts[term]
                if term in profiles:
                    profiles[parent] = profiles.pop(term) / parts[term]
            else:
                coefficients[term] = value
        return replace(self, coefficients=coefficients, profiles=profiles)

    def _holds(self, parts: Mapping[Term, int], term: Term) -> bool:
        """Whether all these parts stand here, in the proportion in which `term` does."""

        def agrees(part: Term) -> bool:
            ratio, mine = parts[part] / parts[term], self.coefficients
            if (part in self.profiles) != (term in self.profiles):
                return False
            shapes = self.profiles.get(part, 0), ratio * self.profiles.get(term, 0)
            same_shape = term not in self.profiles or np.allclose(*shapes, atol=0)
            return same_shape and isclose(mine.get(part, 0), ratio * mine[term])

        return term.parent() not in self.coefficients and all(map(agrees, parts))

    def beside(self, other: Self) -> tuple[Self, Self]:
        """Both, in terms that can be compared by name.

        The derivative of a product is multiplied out if either equation has one of its parts.
        """
        terms = {*self.coefficients, *other.coefficients}
        split = {term for term in terms if term.outer and not terms.isdisjoint(term.expanded())}
        return self.expanded(split.__contains__), other.expanded(split.__contains__)

    @np.errstate(all="ignore")
    def with_profiles_like(self, other: Self, coordinates: Mapping[str, Profile]) -> Self:
        """With a term such as sin(x)*u_x as a profile of u_x, if that of `other` varies."""
        varying = {part for term in other.profiles for part in term.expanded()}
        values = {Factor(axis): points for axis, points in coordinates.items()}
        means, profiles = dict(self.coefficients), dict(self.profiles)
        for term in [t for t in means if varying and t not in other.coefficients and not t.outer]:
            shape, rest = split_by_coordinates(term)
            if shape.factors and rest in varying and term not in profiles:
                added = means[term] * Monomial(self.key, 1, shape.factors).product(values)
                if np.isfinite(added).all():
                    del means[term]
                    profiles[rest] = np.asarray(profiles.get(rest, means.get(rest, 0)) + added)
                    means[rest] = float(profiles[rest].mean())
        return replace(self, coefficients=means, profiles=profiles)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DifferentialEquation):
            return NotImplemented
        one, two = self.expanded(), other.expanded()
        return (
            (one.left, one.coefficients) == (two.left, two.coefficients)
            and one.profiles.keys() == two.profiles.keys()
            and all(np.array_equal(one.profiles[term], two.profiles[term]) for term in one.profiles)
        )

    def __hash__(self) -> int:
        return hash((self.left, frozenset(self.expanded().coefficients.items())))

    def monomials(self) -> list[Monomial]:
        """Every product on the right side, with derivatives of products multiplied out."""
        values: dict[Term, Value] = {**self.coefficients, **self.profiles}
        return [
            Monomial(self.key, count * coefficient, part.factors)
            for term, coefficient in values.items()
            for part, count in term.expanded().items()
        ]

    def evaluate(self, values: Values) -> Value:
        """The right side, from the values of the `arguments` of its monomials."""
        return sum(part.coefficient * part.product(values) for part in self.monomials())

    def __str__(self) -> str:
        return self.to_text()

    def to_text(self, named: Mapping[str, float] | None = None, digits: int = 4) -> str:
        """Such as "u_t = 0.1 u_xx - 1 u*u_x". `named` may give it another right side."""
        return f"{self.left} = {sum_of(self.named if named is None else named, digits)}"

    def to_latex(
        self, errors: Mapping[str, float] | None = None, symbols: Mapping[str, str] | None = None
    ) -> str:
        """For an align environment.

        Args:
            errors: The standard errors, by the name of the term.
            symbols: What to print in place of a coefficient that varies, likewise.
        """
        right = latex.right_side(self.coefficients, errors or {}, symbols or {})
        return f"{latex.left_side(self.field, self.order)} &= {right}"

    def to_sympy(self) -> Any:
        """An `Eq`, multiplied out, in plain symbols such as u_xx. A profile counts by its mean."""
        import sympy

        from identbench.symbolic.equations import read_formula

        terms = self.expanded().named.items()
        right = sympy.Add(*(value * read_formula(name).to_sympy() for name, value in terms))
        return sympy.Eq(sympy.Symbol(self.left), right)


def sum_of(named: Mapping[str, float], digits: int = 4) -> str:
    """Such as "0.1 u_xx - 1 u*u_x"."""
    parts = (f"{c:.{digits}g}" + f" {name}" * (name != "1") for name, c in named.items())
    return " + ".join(parts).replace("+ -", "- ") or "0"


def _summed(
    coefficients: Mapping[Any, float], profiles: Mapping[Any, Profile], parts: Callable[..., Parts]
) -> tuple[dict[Term, float], dict[Term, Profile]]:
    """The coefficients and profiles of the parts of all keys. Parts that cancel are left out."""
    sources: dict[Term, list[tuple[Any, float]]] = {}
    for key in {**coefficients, **profiles}:
        for term, multiple in parts(key):
            sources.setdefault(term, []).append((key, multiple))
    means, arrays = {}, {}
    for term, keys in sources.items():
        shares = [n * coefficients[key] for key, n in keys if key in coefficients]
        if any(key in profiles for key, _ in keys):
            whole = (n * np.asarray(profiles.get(key, coefficients.get(key))) for key, n in keys)
            arrays[term] = np.asarray(sum(whole))
        elif len(shares) > 1 and abs(sum(shares)) <= _ROUND_OFF * max(map(abs, shares)):
            continue
        if shares:
            means[term] = sum(shares[1:], shares[0])
    return means, arrays
