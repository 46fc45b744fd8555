"""Expressions in fields and their derivatives: their limits, derivatives and expansion.

A field, a derivative such as u_xxt, a coordinate and a constant are each a plain SymPy symbol.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from math import comb, prod
from typing import Any

import numpy as np
import sympy
from scipy import special
from sympy import Add, Expr, Mul, Symbol

from identbench.symbolic.tokens import Fault
from identbench.terms import AXES, Factor

MAX_EXPONENT = 99
MAX_ORDER = 24  # of a derivative
MAX_TERMS = 2000  # once everything is multiplied out
_MAX_IN_DERIVATIVE = 300  # terms, before equal ones are collected
_MAX_BITS = 4000  # of a numerator or a denominator


# SymPy's own three rewrite themselves: exp(n log u) to a power of any size, and the slope of |u|
# to real and imaginary parts. Its printers know these by their names.
class exp(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return self


class Abs(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return sign(self.args[0])


class sign(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return sympy.S.Zero


# Each takes complex arrays too, so that slopes may be found by a complex step.
ON_ARRAYS: dict[Any, Callable[[Any], Any]] = {
    exp: np.exp,
    Abs: lambda u: u * np.sign(np.real(u)),
    sign: lambda u: np.sign(np.real(u)),
    sympy.log: np.log,
    sympy.sin: np.sin,
    sympy.cos: np.cos,
    sympy.tan: np.tan,
    sympy.sinh: np.sinh,
    sympy.cosh: np.cosh,
    sympy.tanh: np.tanh,
    sympy.atan: np.arctan,
    sympy.erf: special.erf,
}


@dataclass(frozen=True)
class Names:
    """What the names in a text stand for.

    Attributes:
        variables: The fields and inputs. None makes a variable of every name but a coordinate.
        axes: The coordinates.
    """

    variables: frozenset[str] | None = None
    axes: str = AXES

    def factor(self, name: str) -> Factor | None:
        """Factor("u", "xxt") for u_txx or u_t_xx. None for a coordinate or a constant."""
        field, axes = name, ""
        while field not in (self.variables or ()):
            if not (match := re.fullmatch(rf"(.+)_([{AXES}]+)", field)):
                if self.variables is not None or name in tuple(self.axes):
                    return None
                break
            field, axes = match[1], match[2] + axes
        return Factor(field, _time_last(axes))

    def symbol(self, factor: Factor, axes: str = "") -> Symbol:
        """The symbol of a derivative, with further derivatives along these axes."""
        derivative = _time_last(factor.derivative + axes)
        if lacking := sorted(set(derivative) - set(self.axes)):
            raise Fault(f"the data have no {lacking[0]} axis")
        if len(derivative) > MAX_ORDER:
            raise Fault(f"the order of a derivative is limited to {MAX_ORDER}")
        return Symbol(str(Factor(factor.field, derivative)))

    def derivative(self, expression: Expr, axis: str) -> Expr:
        """The total derivative along an axis, multiplied out."""
        if axis not in self.axes:
            raise Fault(f"the data have no {axis} axis")

        def of_symbol(symbol: Symbol) -> Expr:
            factor = self.factor(symbol.name)
            return self.symbol(factor, axis) if factor else sympy.Integer(symbol.name == axis)

        if any(self.factor(s.name) for f in expression.atoms(sign) for s in f.free_symbols):
            raise Fault("sign(…), which is also the slope of abs(…), has no derivative")
        terms = Add.make_args(expanded(expression))
        if sum(len(term.free_symbols) for term in terms) > _MAX_IN_DERIVATIVE:
            raise Fault(f"one derivative would have more than {_MAX_IN_DERIVATIVE} terms")
        return expanded(chain_rule(Add(*terms), of_symbol))


def _time_last(axes: str) -> str:
    return "".join(sorted(axes, key=lambda axis: (axis == "t", axis)))


def chain_rule(expression: Expr, of_symbol: Callable[[Symbol], Expr]) -> Expr:
    """The derivative of an expression, given that of each symbol. It is faster than SymPy's."""
    if expression.is_Symbol:
        return of_symbol(expression)
    parts = expression.args
    slopes = [chain_rule(part, of_symbol) for part in parts]
    if expression.is_Add:
        return Add(*slopes)

    def by_part(i: int) -> Expr:
        if expression.is_Mul:
            return Mul(*parts[:i], *parts[i + 1 :])
        if expression.is_Pow:
            base, exponent = parts
            return expression * sympy.log(base) if i else exponent * base ** (exponent - 1)
        return expression.fdiff()

    return Add(*(by_part(i) * slope for i, slope in enumerate(slopes) if slope != 0))


def number(value: Any) -> Expr:
    """The fraction that a float's shortest decimal stands for, so that 0.1 + 0.2 − 0.3 is zero."""
    if np.iscomplexobj(value) or not np.isfinite(value):
        raise Fault("this is no finite real number")
    return sympy.Rational(repr(float(value)))


@np.errstate(all="ignore")
def applied(name: str, argument: Expr) -> Expr:
    """One of FUNCTIONS of an argument. That of a number is a number."""
    function = FUNCTIONS[name]
    if argument.is_number and function in ON_ARRAYS:
        return number(ON_ARRAYS[function](float(argument)))
    return function(argument)


@np.errstate(all="ignore")
def power(base: Expr, exponent: Expr) -> Expr:
    """base^exponent, or a Fault before any work that could take long."""
    if exponent.is_number and abs(exponent) > MAX_EXPONENT and base != 10:
        raise Fault(f"exponents are limited to {MAX_EXPONENT}")
    if base == 0 and exponent.is_negative:
        raise Fault("this divides by zero")
    if not exponent.is_number or (exponent.is_Integer and abs(exponent) <= MAX_EXPONENT):
        return limited(base**exponent)
    # SymPy would look for exact roots of the numerical factor.
    scale, rest = base.as_independent(*base.free_symbols, as_Add=False)
    if base.is_number:
        return number(np.power(float(base), float(exponent)))
    size = number(np.power(abs(float(scale)), float(exponent)))
    return limited(size * (sympy.sign(scale) * rest) ** exponent)


FUNCTIONS: dict[str, Callable[[Expr], Expr]] = {
    **{function.__name__.lower(): function for function in ON_ARRAYS},
    "sqrt": lambda u: power(u, sympy.S.Half),
    "ln": sympy.log,
    "arctan": sympy.atan,
}


def limited(expression: Expr) -> Expr:
    """The expression, or a Fault if its numbers, exponents or expansion are too large."""
    _size(expression)
    return expression


def _size(expression: Expr) -> int:
    """An upper bound on the number of terms when it is multiplied out."""
    if expression.is_Rational:
        if max(expression.p.bit_length(), expression.q.bit_length()) > _MAX_BITS:
            raise Fault("a number has too many digits")
    elif expression.is_Atom and not (expression.is_Symbol or expression is sympy.pi):
        raise Fault("this is no finite real number")
    sizes = [_size(part) for part in expression.args]
    size = prod(sizes) if expression.is_Mul else sum(sizes) or 1
    if expression.is_Pow and expression.exp.is_number:
        if abs(expression.exp) > MAX_EXPONENT:
            raise Fault(f"exponents are limited to {MAX_EXPONENT}")
        times = int(expression.exp) if _is_repeated(expression) else 1
        size = comb(sizes[0] + times - 1, times)
    if size > MAX_TERMS:
        raise Fault(f"multiplied out, it would have more than {MAX_TERMS:,} terms")
    return size


def _is_repeated(expression: Expr) -> bool:
    return bool(expression.is_Pow and expression.exp.is_Integer and expression.exp > 0)


def expanded(expression: Expr) -> Expr:
    """As a sum of products. Denominators and the arguments of functions stay as they are."""
    return Add(*_products(limited(expression)))


def _products(expression: Expr) -> tuple[Expr, ...]:
    def times(left: tuple[Expr, ...], right: tuple[Expr, ...]) -> tuple[Expr, ...]:
        return Add.make_args(Add(*(a * b for a in left for b in right)))

    if expression.is_Add:
        return tuple(term for part in expression.args for term in _products(part))
    if expression.is_Mul and expression.has(Add):
        return reduce(times, map(_products, expression.args))
    if _is_repeated(expression) and expression.base.is_Add:
        return reduce(times, [_products(expression.base)] * int(expression.exp))
    return (expression,)
