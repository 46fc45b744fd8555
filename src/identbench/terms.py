"""Terms of a dictionary and their names: `1`, `u^2*u_xxxx`, `u_x*v`, `(u^2)_x`."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

from identbench.errors import InputError

AXES = "txy"  # in the order in which every array holds them
SPACE_AXES = AXES[1:]
GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"),
    *("lambda", "mu", "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi"),
    "omega",
)

Equation = dict[str, float]  # coefficient by term name
Equations = dict[str, Equation]  # right-hand side by field name

FUNCTIONS = ("sin", "cos", "exp", "log", "sqrt", "abs")  # and the reciprocal, written 1/u

_FUNCTION = re.compile(rf"({'|'.join(FUNCTIONS)})\((\w+)\)|(1/)(\w+)")
_FACTOR = re.compile(r"([\w()/]+?)(?:_([xy]+))?(?:\^([1-9]\d?))?")
_WRAPPED = re.compile(r"\((.+)\)_([xy]+)")


class Factor(NamedTuple):
    """One derivative of one field: `Factor("u", "xxy")`, or `Factor("u")` for the field.

    A function of a field, `Factor("sin(u)")`, has no derivatives. Nor has a formula, such as
    `Factor("u/(u + 0.5)")`, which no dictionary holds and which is the only factor of its term.
    """

    field: str
    derivative: str = ""

    def __str__(self) -> str:
        return f"{self.field}_{self.derivative}" if self.derivative else self.field

    @property
    def is_formula(self) -> bool:
        return not (self.field.isidentifier() or split_function(self.field))

    def differentiated(self, axes: str) -> "Factor":
        """This factor with further derivatives, such as "xx"."""
        return Factor(self.field, "".join(sorted(self.derivative + axes)))


@dataclass(frozen=True)
class Term:
    """The derivative `outer` of a product of `factors`. Type-S terms have no outer derivative."""

    factors: tuple[Factor, ...] = ()
    outer: str = ""

    @classmethod
    def of(cls, *factors: Factor, outer: str = "") -> Self:
        """The term in canonical form, so that equal terms compare equal."""
        if len(factors) == 1:
            return cls((factors[0].differentiated(outer),))
        ordered = sorted(factors, key=lambda f: (f.field, len(f.derivative), f.derivative))
        return cls(tuple(ordered), "".join(sorted(outer)))

    @classmethod
    @lru_cache(maxsize=16384)
    def parse(cls, name: str) -> Self:
        """The term that a name such as "u^2*u_xx" or "(u^2)_x" stands for, or an InputError."""
        if name == "1":
            return cls()
        wrapped = _WRAPPED.fullmatch(name)
        product, outer = wrapped.groups() if wrapped else (name, "")
        factors = []
        for part in product.split("*"):
            match = _FACTOR.fullmatch(part)
            if not match or not _is_factor(match[1], match[2] or outer):
                raise InputError(f"{name!r} is not a term; write it like u^2*u_xx or (u^2)_x")
            factors += [Factor(match[1]).differentiated(match[2] or "")] * int(match[3] or 1)
        return cls.of(*factors, outer=outer)

    def __str__(self) -> str:
        powers = Counter(self.factors).items()
        product = "*".join(f"{f}^{power}" if power > 1 else str(f) for f, power in powers) or "1"
        return f"({product})_{self.outer}" if self.outer else product

    @property
    def degree(self) -> int:
        """The number of factors."""
        return len(self.factors)

    @property
    def has_formula(self) -> bool:
        return any(factor.is_formula for factor in self.factors)

    @property
    def is_mixed(self) -> bool:
        """Whether it is of neither type, as (u*u_x)_x is."""
        return bool(self.outer) and any(factor.derivative for factor in self.factors)

    def parent(self) -> "Term":
        """The one Type-W term in whose Leibniz sum this term occurs, or else the term itself."""
        fields, derivative = self.divergence_form()
        if self.outer or not all(name.isidentifier() for name in fields):
            return self
        return Term.of(*map(Factor, fields), outer=derivative)

    def expanded(self) -> dict["Term", int]:
        """The term as a sum of Type-S terms, by the Leibniz rule."""
        total = Counter({Term.of(*self.factors): 1})
        for axis in self.outer:
            previous, total = total, Counter()
            for term, count in previous.items():
                for i, factor in enumerate(term.factors):
                    others = term.factors[:i] + term.factors[i + 1 :]
                    total[Term.of(factor.differentiated(axis), *others)] += count
        return dict(total)

    def divergence_form(self) -> tuple[tuple[str, ...], str]:
        """A Type-W term as (fields multiplied, derivative of that product)."""
        inner = "".join(factor.derivative for factor in self.factors)
        return tuple(factor.field for factor in self.factors), self.outer or inner


def rate_of(field: str) -> str:
    """The name of a field's derivative in time, which second-order equations treat as a field."""
    return f"{field}_t"


def split_function(name: str) -> tuple[str, str] | None:
    """("sin", "u") for "sin(u)", ("1/", "u") for "1/u", and None for any other kind of name."""
    match = _FUNCTION.fullmatch(name)
    return (match[1] or match[3], match[2] or match[4]) if match else None


def _is_factor(name: str, derivative: str) -> bool:
    """Leibniz's rule alone cannot differentiate a function."""
    function = split_function(name)
    return is_field_name(function[1]) and not derivative if function else is_field_name(name)


def is_field_name(name: object) -> bool:
    """Whether terms built on this name can be read back without doubt."""
    return (
        isinstance(name, str)
        and name.isidentifier()
        and re.fullmatch(r"\w+", name) is not None
        and re.search(r"_[xy]+$", name) is None
    )
