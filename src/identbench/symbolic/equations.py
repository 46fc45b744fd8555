"""Equations from text in any spelling, each solved for its highest derivative in time.

[model] = read_equations("u_t + v*u_x = (D*u_x)_x", ["u"], constants=True)
model.left, model.constants, str(model.right)     # "u_t", ("v", "D"), "D*u_xx - u_x*v"
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self, TypeAlias

import sympy
from sympy import Add, Expr

from identbench.errors import InputError
from identbench.symbolic.calculus import Names, limited, power
from identbench.symbolic.formulas import Formula
from identbench.symbolic.printing import as_text
from identbench.symbolic.reader import Reader
from identbench.symbolic.tokens import Fault, Token, tokens
from identbench.terms import AXES, Factor

Text: TypeAlias = str | sympy.Basic


@dataclass(frozen=True)
class SymbolicEquation:
    """u_t = right, or u_tt = right.

    Attributes:
        field: The field on the left.
        order: Of its derivative in time: 1 or 2.
        right: With derivatives of products carried out. It may hold u_xxt, and u_t beside u_tt.
        constants: The names in `right` that stand for unknown numbers, in the order of the text.
    """

    field: str
    order: int
    right: Formula
    constants: tuple[str, ...]

    @property
    def left(self) -> str:
        """Such as "u_t" or "u_tt"."""
        return f"{self.field}_{'t' * self.order}"

    @property
    def derivatives(self) -> dict[str, Factor]:
        """The fields, inputs and derivatives in `right`: {"u_xxt": Factor("u", "xxt"), ...}."""
        return {name: f for name in self.right.names if (f := self.right.meaning.factor(name))}

    def with_numbers(self, numbers: Mapping[str, float]) -> Self:
        """With numbers in place of these constants."""
        with _reading(str(self)):
            right = self.right.with_numbers(numbers)
        return replace(self, right=right, constants=_among(self.constants, right))

    def __str__(self) -> str:
        return f"{self.left} = {self.right}"


def read_equations(
    text: Text,
    fields: Iterable[str] | None = None,
    inputs: Iterable[str] = (),
    dimension: int = 2,
    *,
    constants: bool = False,
    rate_of: str | None = None,
) -> list[SymbolicEquation]:
    """The equations in a text, with ; or a new line between them.

    Args:
        text: Or a SymPy equation or expression.
        fields: The names that may stand on the left. With None, any name is a field.
        inputs: Further variables.
        dimension: The number of space axes.
        constants: Whether any other name is a constant. Otherwise it is refused.
        rate_of: A field u, or its rate u_t. A text without = is then the rate of that, unless it
            holds that rate itself. Like any other text without =, it is then equal to zero.

    Raises:
        InputError: The text is no equation, or is past a limit. The message shows the place.
    """
    text = _as_string(text)
    inputs = frozenset(inputs)
    reader = Reader(_names(fields, inputs, dimension), constants=constants)
    equations: list[SymbolicEquation] = []
    with _reading(text):
        for is_separator, group in groupby(tokens(text), lambda token: token.text == ";"):
            if not is_separator:
                statement = list(group)
                equation = _equation(statement, reader, inputs, rate_of)
                if any(other.field == equation.field for other in equations):
                    raise Fault(f"{equation.field} has an equation already", statement[0].place)
                equations.append(equation)
        if not equations:
            raise Fault("it is empty; write an equation such as u_t = 0.1*u_xx")
    return equations


def read_formula(
    text: Text, fields: Iterable[str] | None = None, inputs: Iterable[str] = (), dimension: int = 2
) -> Formula:
    """One expression without constants, or an InputError. See `read_equations`."""
    names = _names(fields, inputs, dimension)
    text = _as_string(text)
    with _reading(text):
        found = list(tokens(text))
        if stray := next((token for token in found if token.text in ("=", ";")), None):
            raise Fault(f"one expression is expected, without {stray.text}", stray.place)
        if not found:
            raise Fault("it is empty")
        return Formula(Reader(names, constants=False).side(found), names)


def _names(fields: Iterable[str] | None, inputs: Iterable[str], dimension: int) -> Names:
    return Names(None if fields is None else frozenset([*fields, *inputs]), AXES[: 1 + dimension])


def _as_string(text: Text) -> str:
    if not isinstance(text, Text):
        raise InputError(f"an equation is a text or a SymPy expression, not {type(text).__name__}")
    return text if isinstance(text, str) else as_text(text)


@contextmanager
def _reading(text: str) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise fault.in_text(text) from None


def _equation(
    statement: list[Token], reader: Reader, inputs: frozenset[str], rate_of: str | None
) -> SymbolicEquation:
    names, place = reader.names, statement[0].place
    left, right = _sides(statement, reader)

    def rates(side: Expr) -> list[Factor]:
        factors = filter(None, map(names.factor, Formula(side).names))
        return [f for f in factors if set(f.derivative) == {"t"} and f.field not in inputs]

    if right is None:
        right, named = sympy.S.Zero, names.factor(f"{rate_of}_t") if rate_of else None
        if named and not any(f.field == named.field and f >= named for f in rates(left)):
            left, right = names.symbol(named), left
    difference = left - right
    if not (present := rates(difference)):
        fields = sorted((names.variables or {"u"}) - inputs)
        raise Fault(f"no field has a derivative in time, such as {fields[0]}_t", place)
    on_the_left = [rate for rate in rates(left) if rate in present]
    field = max(on_the_left or present, key=lambda rate: len(rate.derivative)).field
    highest = max(rate for rate in present if rate.field == field)
    if len(highest.derivative) > 2:
        raise Fault(f"it has {highest}, and the order in time is limited to 2", place)
    solved = Formula(_solved(difference, names.symbol(highest), place), names)
    places = reader.constants or {}
    constants = _among(sorted(places, key=places.__getitem__), solved)
    for name in constants:
        _check_is_constant(name, solved, names, places[name])
    return SymbolicEquation(field, len(highest.derivative), solved, constants)


def _sides(statement: list[Token], reader: Reader) -> tuple[Expr, Expr | None]:
    signs = [index for index, token in enumerate(statement) if token.text == "="]
    if not signs:
        return reader.side(statement), None
    if len(signs) > 1:
        raise Fault("this is a second =; put ; between equations", statement[signs[1]].place)
    if signs[0] in (0, len(statement) - 1):
        raise Fault("one side of = is empty", statement[signs[0]].place)
    return reader.side(statement[: signs[0]]), reader.side(statement[signs[0] + 1 :])


def _solved(difference: Expr, rate: sympy.Symbol, place: int) -> Expr:
    """The rate at which the difference of the two sides is zero."""
    slope = Formula(difference).slope(rate.name).expression
    if slope == 0 or slope.has(rate) or any(f.has(rate) for f in difference.atoms(sympy.Function)):
        raise Fault(f"it is not linear in {rate}, and so cannot be solved for it", place)
    inverse = power(slope, sympy.S.NegativeOne)
    rest = Add.make_args(-difference.xreplace({rate: sympy.S.Zero}))
    return limited(Add(*(term * inverse for term in rest)))


def _among(constants: Iterable[str], formula: Formula) -> tuple[str, ...]:
    return tuple(name for name in constants if name in formula.names)


def _check_is_constant(name: str, right: Formula, names: Names, place: int) -> None:
    """D_x*u_xx has a constant D_x, but D*T_xx has the derivative of a field that is not there."""
    like_derivative = re.fullmatch(rf"(.+)_[{AXES}]+", name)
    if like_derivative and not any(map(names.factor, right.slope(name).names)):
        variables = ", ".join(sorted(names.variables or ()))
        raise Fault(f"{like_derivative[1]} is not among the fields and inputs ({variables})", place)
