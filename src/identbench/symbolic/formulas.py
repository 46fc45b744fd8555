"""An expression with its values and slopes on arrays. No code is generated for them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import add, mul
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol
from sympy.printing.str import StrPrinter

from identbench.symbolic import calculus
from identbench.symbolic.calculus import ON_ARRAYS, chain_rule

Values = Mapping[str, Any]  # numbers, or arrays that broadcast, by the name of a symbol


@dataclass(frozen=True)
class Formula:
    """An expression in fields, derivatives such as u_xxt, coordinates and constants."""

    expression: Expr

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Those of its symbols, in alphabetical order."""
        return tuple(sorted(symbol.name for symbol in self.expression.free_symbols))

    def __call__(self, values: Values) -> Any:
        """Its value, which is a plain number if it reads no array."""
        return _evaluator(self.expression)(values)

    def slope(self, name: str) -> "Formula":
        """The partial derivative by one symbol."""
        return Formula(_slope(self.expression, name))

    def with_numbers(self, numbers: Mapping[str, float]) -> "Formula":
        """With numbers in place of these symbols."""
        return Formula(_substituted(self.expression, numbers))

    def __str__(self) -> str:
        return as_text(self.expression)

    def to_sympy(self) -> Expr:
        """With SymPy's own functions, and decimals as floats."""
        own = {calculus.exp: sympy.exp, calculus.Abs: sympy.Abs, calculus.sign: sympy.sign}
        decimals = {n: sympy.Float(n) for n in self.expression.atoms(sympy.Rational) if n.q > 4}
        plain = self.expression.xreplace(decimals)
        return plain.replace(lambda part: part.func in own, lambda part: own[part.func](*part.args))


def as_text(expression: sympy.Basic) -> str:
    """Any SymPy expression as a text that can be read back, with all the digits of its numbers."""
    return _Printer().doprint(expression).replace("**", "^")


class _Printer(StrPrinter):
    def _print_Float(self, number: Expr) -> str:
        return repr(float(number))

    def _print_Rational(self, number: Expr) -> str:
        short = number.q == 1 or (number.q < 100 and 10**6 % number.q)
        return str(number) if short and abs(number.p) < 10**16 else repr(float(number))

    _print_Integer = _print_Half = _print_Rational

    def _print_Mul(self, product: Expr) -> str:
        scale, rest = product.as_coeff_Mul(rational=True)
        return super()._print_Mul(product if scale.q == 1 else sympy.Float(scale, 17) * rest)

    def _print_Abs(self, call: Expr) -> str:
        return f"abs({self._print(call.args[0])})"

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _print_Dummy(self, symbol: Symbol) -> str:
        return symbol.name

    def _print_Relational(self, relation: Any) -> str:
        sign = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"


@lru_cache(maxsize=1024)
def _slope(expression: Expr, name: str) -> Expr:
    return chain_rule(expression, lambda symbol: sympy.Integer(symbol.name == name))


def _substituted(expression: Expr, numbers: Mapping[str, float]) -> Expr:
    if expression.is_Symbol and expression.name in numbers:
        return calculus.number(numbers[expression.name])
    parts = [_substituted(part, numbers) for part in expression.args]
    if expression.is_Pow:
        return calculus.power(*parts)
    if expression.is_Function:
        return calculus.applied(expression.func.__name__.lower(), *parts)
    return expression.func(*parts) if parts else expression


@lru_cache(maxsize=4096)
def _evaluator(expression: Expr) -> Callable[[Values], Any]:
    if expression.is_number:
        number = np.float64(float(expression))
        return lambda _: number
    if expression.is_Symbol:
        return lambda values: values[expression.name]
    parts = [_evaluator(part) for part in expression.args]
    if expression.is_Pow:
        return lambda values: np.asarray(parts[0](values)) ** parts[1](values)
    if expression.is_Function:
        function = ON_ARRAYS[expression.func]
        return lambda values: function(parts[0](values))
    operation = add if expression.is_Add else mul
    return lambda values: reduce(operation, [part(values) for part in parts])
