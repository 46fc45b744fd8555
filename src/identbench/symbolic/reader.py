"""A tree of tokens as a SymPy expression. SymPy's own parsers would run the text as code."""

import ast
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import sympy
from sympy import Add, Expr, Mul, Symbol

from identbench.symbolic import calculus
from identbench.symbolic.calculus import FUNCTIONS, MAX_ORDER, MAX_TERMS, Names, limited, power
from identbench.symbolic.syntax import MAX_DEPTH, Tree
from identbench.symbolic.tokens import LAPLACIAN, Fault, Token
from identbench.terms import AXES, GREEK

_DERIVATIVES = ("diff", "derivative")
_MAX_WORK = 3 * MAX_TERMS  # terms that all the derivatives in one text may give


class Reader:
    """Reads the sides of the equations in one text.

    Attributes:
        constants: The first place of each. None if there may be none.
    """

    def __init__(self, names: Names, *, constants: bool) -> None:
        self.names, self._work = names, 0
        self.constants: dict[str, int] | None = {} if constants else None

    def side(self, tokens: Sequence[Token]) -> Expr:
        """The expression that some tokens spell, or a Fault."""
        split = [part for token in tokens for part in self._split(token)]
        self._tree = Tree(self._without_coordinates(split), self._is_called)
        return self._read(self._tree.root, 0)

    def _without_coordinates(self, tokens: list[Token]) -> list[Token]:
        """u(t, x) is u."""
        kept: list[Token] = []
        for token in tokens:
            kept.append(token)
            for length in (3, 5, 7) if token.text == ")" else ():
                bracket = "".join(part.text for part in kept[-length:])
                if len(kept) > length and re.fullmatch(rf"\([{AXES}](,[{AXES}])*\)", bracket):
                    name = kept[-length - 1]
                    is_function = name.text.lower() in FUNCTIONS
                    if name.kind == "name" and not is_function and self.names.factor(name.text):
                        del kept[-length:]
        return kept

    def _split(self, token: Token) -> list[Token]:
        """uu_x is the product of u and u_x, and Δu is the Laplacian of u."""
        if token.kind != "name" or not self.names.variables or self.names.factor(token.text):
            return [token]
        if token.text.startswith("Δ") and self.names.factor(token.text[1:]):
            return [Token("operator", LAPLACIAN, token.place), token._replace(text=token.text[1:])]
        known = "|".join(map(re.escape, sorted(self.names.variables, key=len, reverse=True)))
        one = rf"(?>{known})(?:_[{AXES}]+)?"
        if token.text.lower() in FUNCTIONS or not re.fullmatch(f"(?:{one})+", token.text):
            return [token]
        return [Token("name", m[0], token.place + m.start()) for m in re.finditer(one, token.text)]

    def _is_called(self, name: Token, bracket: Token) -> bool:
        if name.text.lower() in (*FUNCTIONS, *_DERIVATIVES, "frac"):
            return True
        touches = bracket.text == "(" and bracket.place == name.place + len(name.text)
        return touches and not self.names.factor(name.text) and name.text not in self.names.axes

    def _read(self, node: ast.expr, depth: int) -> Expr:
        with _at(self._tree.token(node)):
            if depth > MAX_DEPTH:
                raise Fault(f"it is nested more than {MAX_DEPTH} deep")
            return self._built(node, depth + 1)

    def _built(self, node: ast.expr, depth: int) -> Expr:
        def read(part: ast.expr) -> Expr:
            return self._read(part, depth)

        match node:
            case ast.Name():
                return self._leaf(self._tree.token(node))
            case ast.UnaryOp(op, operand):
                return -read(operand) if isinstance(op, ast.USub) else read(operand)
            case ast.BinOp(left, ast.Pow(), right):
                return power(read(left), read(right))
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                parts = _chain(node, (ast.Add, ast.Sub))
                return limited(Add(*(-read(p) if op is ast.Sub else read(p) for op, p in parts)))
            case ast.BinOp():
                return self._product(_chain(node, (ast.Mult, ast.Div, ast.MatMult)), depth)
            case ast.Attribute(value):
                return self._derivative(read(value), self._tree.token(node).text)
            case ast.List([inside]):
                return calculus.applied("abs", read(inside))
            case ast.Call(ast.Call(ast.Name(), [above]), [below]):  # \frac{above}{below}
                return limited(read(above) * power(read(below), sympy.S.NegativeOne))
            case ast.Call(ast.Name() as function, arguments):
                return self._call(self._tree.token(function).text, arguments, depth)
        raise Fault("write decimals with a point; a comma only separates arguments")

    def _product(self, parts: list[tuple[type, ast.expr]], depth: int) -> Expr:
        """From the right, since an operator such as ∂_x acts on the one factor after it."""
        factors: list[tuple[type, Expr]] = []
        for op, part in reversed(parts):
            if factors and factors[-1][0] is ast.MatMult:
                sign, operator = _unsigned(part)
                axes = self._tree.token(operator).text
                factors[-1] = op, sign * self._derivative(factors[-1][1], axes)
            else:
                factors.append((op, self._read(part, depth)))
        inverse = sympy.S.NegativeOne
        return limited(Mul(*(power(f, inverse) if op is ast.Div else f for op, f in factors)))

    def _call(self, name: str, arguments: list[ast.expr], depth: int) -> Expr:
        if name.lower() in _DERIVATIVES and len(arguments) > 1:
            return self._derivative(self._read(arguments[0], depth), self._axes(arguments[1:]))
        if name.lower() not in FUNCTIONS:
            raise Fault(
                f"{name} is no function. For a product write {name}*(…); the functions are "
                f"{', '.join(sorted(FUNCTIONS))}"
            )
        if len(arguments) != 1:
            raise Fault(f"{name} takes one argument")
        return limited(calculus.applied(name.lower(), self._read(arguments[0], depth)))

    def _axes(self, arguments: list[ast.expr]) -> str:
        """The axes xxt for the arguments x, 2, t or (x, 2), t of diff."""
        axes = ""
        for node in (n for a in arguments for n in (a.elts if isinstance(a, ast.Tuple) else [a])):
            word = self._tree.token(node).text if isinstance(node, ast.Name) else ""
            if word in tuple(AXES):
                axes += word
            elif axes and re.fullmatch(r"[1-9]\d?", word):
                axes += axes[-1] * (int(word) - 1)
            else:
                raise Fault("write a derivative like diff(u, x, 2)", self._tree.token(node).place)
        return axes

    def _derivative(self, expression: Expr, axes: str) -> Expr:
        if axes == LAPLACIAN:
            return Add(*(self._derivative(expression, 2 * a) for a in self.names.axes[1:]))
        if not set(axes) <= set(AXES):
            raise Fault(f"_{axes} is no derivative; the axes are {', '.join(self.names.axes)}")
        if len(axes) > MAX_ORDER:
            raise Fault(f"the order of a derivative is limited to {MAX_ORDER}")
        for axis in axes:
            expression = self.names.derivative(expression, axis)
            self._work += len(Add.make_args(expression))
            if self._work > _MAX_WORK:
                raise Fault(f"its derivatives have more than {_MAX_WORK:,} terms in all")
        return expression

    def _leaf(self, token: Token) -> Expr:
        name, names = token.text, self.names
        if token.kind == "number":
            return calculus.number(float(name))
        if name in ("pi", "π") and name not in (names.variables or ()):
            return sympy.pi
        if name.lower() in FUNCTIONS and name not in (names.variables or ()):
            raise Fault(f"{name} needs its argument in brackets, as in {name}(u)")
        if factor := names.factor(name):
            return names.symbol(factor)
        if name not in tuple(names.axes):
            self._admit_constant(token)
        return Symbol(name)

    def _admit_constant(self, token: Token) -> None:
        name, variables = token.text, sorted(self.names.variables or ())
        for variable in variables:
            if re.fullmatch(rf"{re.escape(variable)}([{AXES}]+|_([a-z])\2+)", name):
                raise Fault(
                    f"{name} looks like a derivative. Write those like {variable}_xx; the axes "
                    f"are {', '.join(self.names.axes)}"
                )
            joined = re.fullmatch(rf"(.+)({re.escape(variable)}_[{AXES}]+)", name)
            if joined and name.partition("_")[0] not in GREEK:
                raise Fault(f"for a product write {joined[1]}*{joined[2]}")
        if self.constants is None:
            raise Fault(f"{name} is not among the fields and inputs ({', '.join(variables)})")
        self.constants[name] = min(self.constants.get(name, token.place), token.place)


@contextmanager
def _at(token: Token) -> Iterator[None]:
    """Gives this place to a Fault that has none."""
    try:
        yield
    except Fault as fault:
        fault.place = token.place if fault.place is None else fault.place
        raise


def _chain(node: ast.expr, kinds: tuple[type, ...]) -> list[tuple[type, ast.expr]]:
    """The operands of a + b − c, each with the operator before it, without recursion."""
    parts: list[tuple[type, ast.expr]] = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, kinds):
        parts.append((type(node.op), node.right))
        node = node.left
    return [(kinds[0], node), *reversed(parts)]


def _unsigned(node: ast.expr) -> tuple[int, ast.expr]:
    sign = 1
    while isinstance(node, ast.UnaryOp):
        sign, node = -sign if isinstance(node.op, ast.USub) else sign, node.operand
    return sign, node
