"""Tokens as a tree, by Python's own grammar.

Python's parser never sees the user's words. Each number or name is handed to it as `n` and its
index among the tokens, so that `lambda` and `κ` are names like any other. The tree is only walked.
"""

import ast
from collections.abc import Callable, Sequence

from identbench.symbolic.tokens import Fault, Token

MAX_DEPTH = 30  # of brackets, powers and signs inside each other

_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|"}


class Tree:
    """One side of an equation.

    A subscript is an attribute, |u| is the list [u], and a derivative that stands before its
    operand is the left side of `@`.

    Args:
        tokens: At least one.
        is_called: Whether the bracket (second) holds the arguments of the name (first) before it.
    """

    def __init__(self, tokens: Sequence[Token], is_called: Callable[[Token, Token], bool]) -> None:
        self.tokens = tokens
        pieces = _as_python(tokens, is_called)
        self._owners = [token for token, piece in zip(tokens, pieces, strict=True) for _ in piece]
        try:
            self.root = ast.parse("".join(pieces), mode="eval").body
        except (RecursionError, MemoryError):
            raise Fault("it has too many terms or factors") from None

    def token(self, node: ast.expr) -> Token:
        """The number, name or subscript that a node stands for, or else its first token."""
        match node:
            case ast.Name(id=word) | ast.Attribute(attr=word):
                return self.tokens[int(word[1:])]
        return self._owners[node.col_offset]


def _as_python(tokens: Sequence[Token], is_called: Callable[[Token, Token], bool]) -> list[str]:
    pieces: list[str] = []
    opened: list[Token] = []
    in_fraction: list[int] = []  # the depth of each \frac that still lacks its denominator
    after_operand = False
    for index, token in enumerate(tokens):
        kind, text, place = token
        before, times = tokens[index - 1], "*" if after_operand else ""
        closes_bars = after_operand and opened and opened[-1].text == "|"
        if kind in ("number", "name", "operator"):
            if (
                kind == "number" == before.kind
                and after_operand
                and not _is_one_over(tokens, index)
            ):
                raise Fault("two numbers follow each other", place)
            piece = f"{times}n{index}" + "@" * (kind == "operator")
            after_operand = kind != "operator"
        elif text in _CLOSING and not (text == "|" and closes_bars):
            if after_operand and before.kind == "name" and text != "|" and is_called(before, token):
                times = ""
            if after_operand and in_fraction and in_fraction[-1] == len(opened) and text == "{":
                times = ""  # the second group of \frac{a}{b} is a further call
                in_fraction.pop()
            if index and before.text == "frac":
                in_fraction.append(len(opened))
            opened.append(token)
            if len(opened) > MAX_DEPTH:
                raise Fault(f"brackets are nested more than {MAX_DEPTH} deep", place)
            piece, after_operand = times + ("[" if text == "|" else "("), False
        elif not after_operand and text not in ("+", "-"):
            raise Fault(f"a number or a name is missing before {text}", place)
        elif kind == "subscript":
            if before.kind == "number" or before.text == "}":
                raise Fault("write either (u^2)_x or u_x^2", place)
            piece = f".n{index}"
        elif text in _CLOSING.values():
            if not opened or _CLOSING[opened.pop().text] != text:
                raise Fault(f"{text} closes no bracket of its kind", place)
            piece = "]" if text == "|" else ")"
        elif text == "," and not (opened and opened[-1].text == "("):
            raise Fault("write decimals with a point, and put ; between equations", place)
        else:
            piece, after_operand = text, False
        pieces.append(piece)
    if opened:
        raise Fault(f"{opened[-1].text} is never closed", opened[-1].place)
    if not after_operand:
        raise Fault(f"a number or a name is missing after {tokens[-1].text}", tokens[-1].place)
    return pieces


def _is_one_over(tokens: Sequence[Token], index: int) -> bool:
    """We print the term 1/u after its coefficient, as in 0.5 1/u."""
    return [token.text for token in tokens[index : index + 2]] == ["1", "/"]
