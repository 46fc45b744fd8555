"""A model: equations whose right sides are functions of named values and of constants."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any, NamedTuple

import numpy as np

from identbench.functions import BY_NAME, Function
from identbench.problem import Array
from identbench.terms import Term, split_function

AXES = "txy"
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


class Column(NamedTuple):
    """A term of one's own: `function(values)` uses the values that `reads` names."""

    name: str
    reads: tuple[str, ...]
    function: Callable[[Values], Any]


def linear_model(terms: Mapping[str, Sequence[str | Column]]) -> NamedModel:
    """The model with a coefficient for each term, such as {"u_tt": ["u_xx", "u_t", "(u^2)_x"]}."""
    laws: list[Law] = []
    constants: list[tuple[str, str]] = []
    for left, entries in terms.items():
        columns = [entry if isinstance(entry, Column) else _column(entry) for entry in entries]
        reads = tuple(dict.fromkeys(name for column in columns for name in column.reads))
        laws.append(Law(left, reads, partial(_combination, columns, len(constants))))
        constants += [(left, column.name) for column in columns]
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


def _combination(columns: list[Column], first: int, values: Values, constants: Sequence) -> Any:
    return sum(c * term.function(values) for c, term in zip(constants[first:], columns))  # noqa: B905


def _column(name: str) -> Column:
    expanded = Term.parse(name).expanded().items()
    products = [(count, [_factor(str(f)) for f in term.factors]) for term, count in expanded]

    def function(values: Values) -> Any:
        return sum(
            prod((applied(BY_NAME[f], values[v]) if f else values[v] for f, v in factors), start=n)
            for n, factors in products
        )

    return Column(name, tuple(v for _, factors in products for _, v in factors), function)


def _factor(name: str) -> tuple[str, str]:
    return split_function(name) or ("", name)
