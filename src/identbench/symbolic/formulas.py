"""An expression with its values and slopes on arrays. No code is generated for them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import add, mul
from typing import Any

import numpy as np
import sympy
from sympy import Expr

from identbench.errors import InputError
from identbench.symbolic import calculus
from identbench.symbolic.calculus import ON_ARRAYS, Names, chain_rule, expanded
from identbench.symbolic.printing import as_text
from identbench.symbolic.tokens import Fault
from identbench.terms import FUNCTIONS, Factor, Term

Values = Mapping[str, Any]  # numbers, or arrays that broadcast, by the name of a symbol


@dataclass(frozen=True)
class Formula:
    """An expression in fields, derivatives such as u_xxt, coordinates and constants."""

    expression: Expr
    meaning: Names = Names()  # noqa: RUF009 (it is immutable)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Those of its symbols, in alphabetical order."""
        return tuple(sorted(symbol.name for symbol in self.expression.free_symbols))

    @cached_property
    def arguments(self) -> dict[str, Factor]:
        """Each of its names as the factor of a term."""
        return {name: _argument(name, self.meaning) for name in self.names}

    def __call__(self, values: Values) -> Any:
        """Its value, which is a plain number if it reads no array."""
        return _evaluator(self.expression)(values)

    def slope(self, name: str) -> "Formula":
        """The partial derivative by one symbol."""
        return Formula(_slope(self.expression, name), self.meaning)

    def with_numbers(self, numbers: Mapping[str, float]) -> "Formula":
        """With numbers in place of these symbols."""
        return Formula(_substituted(self.expression, numbers), self.meaning)

    def terms(self) -> dict[Term, float]:
        """Multiplied out, as coefficients by term, the simplest first. Not with constants."""
        try:
            products = sympy.Add.make_args(expanded(self.expression))
        except Fault as fault:
            raise fault.in_text(str(self)) from None
        totals: dict[Term, Expr] = {}
        for product in products:
            scale, rest = product.as_independent(*product.free_symbols, as_Add=False)
            term = _term(rest, self.meaning) if product.free_symbols else Term()
            totals[term] = totals.get(term, 0) + (scale if product.free_symbols else product)
        if not all(np.isfinite(float(total)) for total in totals.values()):
            raise InputError("a coefficient is too large for a floating-point number")
        ordered = sorted(totals, key=lambda term: (term.has_formula, term.degree, str(term)))
        return {term: float(totals[term]) for term in ordered if float(totals[term])}

    def split_by_coordinates(self) -> tuple[Term, Term]:
        """Of a product: the factors that depend on the coordinates alone, and the others."""
        variables = [sympy.Symbol(name) for name in self.names if self.meaning.factor(name)]
        shape, rest = self.expression.as_independent(*variables, as_Add=False)
        if not variables:
            shape, rest = self.expression, sympy.S.One
        return _term(shape, self.meaning), _term(rest, self.meaning)

    def __str__(self) -> str:
        return as_text(self.expression)

    def to_latex(self, symbols: Mapping[str, str]) -> str:
        """With four digits, and with this LaTeX for each of its names."""
        expression = self.to_sympy()
        short = {n: sympy.Float(n, 4) for n in expression.atoms(sympy.Float)}
        names = {sympy.Symbol(name): text for name, text in symbols.items()}
        return sympy.latex(expression.xreplace(short), symbol_names=names)

    def to_sympy(self) -> Expr:
        """With SymPy's own functions, and decimals as floats."""
        own = {calculus.exp: sympy.exp, calculus.Abs: sympy.Abs, calculus.sign: sympy.sign}
        roots = {sympy.Float(half): half for half in (sympy.S.Half, -sympy.S.Half)}
        decimals = {n: sympy.Float(n) for n in self.expression.atoms(sympy.Rational) if n.q > 1}
        plain = self.expression.xreplace(decimals).replace(
            lambda part: part.is_Pow and part.exp in roots,
            lambda part: part.base ** roots[part.exp],
        )
        return plain.replace(lambda part: part.func in own, lambda part: own[part.func](*part.args))


def _term(product: Expr, names: Names) -> Term:
    """A product of the factors that a dictionary may have, or else one formula."""
    factors: list[Factor] = []
    for part in sympy.Mul.make_args(product) if product != 1 else ():
        base, exponent = part.args if part.is_Pow else (part, sympy.S.One)
        function = base.func.__name__.lower() if base.is_Function else ""
        symbol = base.args[0] if function in FUNCTIONS else base
        if not (symbol.is_Symbol and (2 * exponent).is_Integer):
            return Term((Factor(as_text(product)),))
        argument = _argument(symbol.name, names)
        # No dictionary has 1/x, and u_x/x reads better than 1/x*u_x.
        is_bare = not argument.derivative and (exponent > 0 or names.factor(symbol.name))
        if exponent.is_Integer and exponent > 0 and (is_bare or not function):
            factors += [Factor(f"{function}({argument})") if function else argument] * exponent
        elif is_bare and not function and (exponent.is_Integer or exponent > 0):
            whole = argument if exponent > 0 else Factor(f"1/{argument}")
            factors += [whole] * int(abs(exponent)) + [Factor(f"sqrt({argument})")] * (
                exponent.q - 1
            )
        else:
            return Term((Factor(as_text(product)),))
    return Term.of(*factors)


def _argument(name: str, names: Names) -> Factor:
    """In a term, a derivative in time is a field of its own: u_xxt is Factor("u_t", "xx")."""
    field, derivative = names.factor(name) or Factor(name)
    times = "t" * derivative.count("t")
    return Factor(str(Factor(field, times)), derivative.replace("t", ""))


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
