"""SymPy expressions as text that our reader takes. It needs nothing but SymPy."""

from typing import Any

import sympy
from sympy import Expr
from sympy.printing.str import StrPrinter


def as_text(expression: sympy.Basic) -> str:
    """With all the digits of its numbers."""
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

    def _print_Dummy(self, symbol: sympy.Dummy) -> str:
        return symbol.name

    def _print_Relational(self, relation: Any) -> str:
        sign = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"
