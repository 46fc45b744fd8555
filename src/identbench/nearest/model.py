"""A model: equations whose right sides are functions of named values and of constants."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import prod
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from identbench.algebra.monomials import formula_of
from identbench.algebra.names import terms_named
from identbench.functions import BY_NAME, Function
from identbench.problem import Array
from identbench.terms import AXES, Factor, split_function

Values = Mapping[str, Any]  # arrays by name: "u", "u_xx", "u_xxt", an input, "t", "x", "y"
Orders = tuple[int, ...]  # of a derivative, along t, x and y

_STEP = 1e-40


@dataclass(frozen=True)
class Law:
    """`left` = `right(values, constants)`, where `left` is "u_t" or "u_tt".

    `right` uses the values that `reads` names. It must accept complex numbers, because its slopes
    are taken by a complex step (Squire and Trapp 1998).
    """

    left: str
    reads: tuple[str, ...]
    right: Callable[[Values, Sequence[Any]], Any]

    @property
    def field(self) -> str:
        return self.left.rpartition("_")[0]

    @property
    def order(self) -> int:
        return len(self.left.rpartition("_")[2])

    def slope(self, values: Values, constants: Array, name: str) -> Array:
        """The derivative of the right side by one value."""
        moved = {**values, name: values[name] + _STEP * 1j}
        return np.imag(self.right(moved, list(constants))) / _STEP

    def sensitivity(self, values: Values, constants: Array, index: int) -> Array:
        """The derivative of the right side by one constant."""
        moved = list(constants)
        moved[index] += _STEP * 1j
        return np.imag(self.right(values, moved)) / _STEP


@dataclass(frozen=True)
class NamedModel:
    """One law for each field that is solved for. Other fields are taken as known, like inputs.

    Attributes:
        constants: Their names. In a `linear_model`, each is (left side, term).
        linear: Whether the right sides are linear in the constants.
    """

    laws: tuple[Law, ...]
    constants: tuple[Any, ...]
    linear: bool = False

    def with_constants(self, values: Sequence[float]) -> "NamedModel":
        """With these numbers, so that nothing is left to estimate."""
        laws = (replace(law, right=partial(_with_numbers, law, values)) for law in self.laws)
        return NamedModel(tuple(laws), (), linear=True)


class ModelTerm(NamedTuple):
    """A term of one's own: `function(values)` uses the values that `reads` names."""

    name: str
    reads: tuple[str, ...]
    function: Callable[[Values], Any]


def linear_model(terms: Mapping[str, Sequence[str | ModelTerm]]) -> NamedModel:
    """The model with a coefficient for each term, such as {"u_tt": ["u_xx", "u_t", "(u^2)_x"]}."""
    laws: list[Law] = []
    constants: list[tuple[str, str]] = []
    for left, entries in terms.items():
        columns = [entry if isinstance(entry, ModelTerm) else column(entry) for entry in entries]
        reads = tuple(dict.fromkeys(name for term in columns for name in term.reads))
        laws.append(Law(left, reads, partial(_combination, columns, len(constants))))
        constants += [(left, term.name) for term in columns]
    return NamedModel(tuple(laws), tuple(constants), linear=True)


def applied(function: Function, argument: Any) -> Any:
    """A real function, extended to carry a complex step."""
    value = function.value(np.real(argument))
    if not np.iscomplexobj(argument):
        return value
    return value + 1j * np.imag(argument) * function.slope(np.real(argument))


def derivative_of(name: str, fields: Collection[str]) -> tuple[str, Orders]:
    """("u", (1, 2, 0)) for "u_xxt" or "u_t_xx"."""
    field, letters = name, ""
    while field not in fields:
        match = re.fullmatch(rf"(.+)_([{AXES}]+)", field)
        if not match:
            raise KeyError(f"{name} is no derivative of {', '.join(fields)}")
        field, letters = match[1], letters + match[2]
    return field, tuple(map(letters.count, AXES))


def _combination(columns: list[ModelTerm], first: int, values: Values, constants: Sequence) -> Any:
    return sum(c * term.function(values) for c, term in zip(constants[first:], columns))  # noqa: B905


def _with_numbers(law: Law, numbers: Sequence[float], values: Values, _: Sequence) -> Any:
    return law.right(values, numbers)


def column(name: str) -> ModelTerm:
    """The term with this name."""
    products = [
        (multiple * count, list(map(_factor, part.factors)))
        for term, multiple in terms_named(name)
        for part, count in term.expanded().items()
    ]

    def function(values: Values) -> Any:
        return sum(prod((f.function(values) for f in factors), start=n) for n, factors in products)

    reads = (name for _, factors in products for factor in factors for name in factor.reads)
    return ModelTerm(name, tuple(dict.fromkeys(reads)), function)


def _factor(factor: Factor) -> ModelTerm:
    name = str(factor)
    if factor.is_formula:
        return ModelTerm(name, formula_of(factor).names, formula_of(factor))
    if parts := split_function(name):
        function, argument = BY_NAME[parts[0]], parts[1]
        return ModelTerm(name, (argument,), lambda values: applied(function, values[argument]))
    return ModelTerm(name, (name,), itemgetter(name))
