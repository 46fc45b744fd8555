"""The many spellings of an equation, reduced to a few kinds of token."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from identbench.errors import InputError
from identbench.terms import AXES
from identbench.text import one_line

MAX_LENGTH = 40_000  # characters
_SHOWN = 24  # characters on each side of a fault

_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉ₓₜᵧ"
_PLAIN = str.maketrans(_RAISED + "⁻⁺−" + _LOWERED, "0123456789-+-0123456789xty")
_SIGNS = {
    **dict.fromkeys(["**", "^"], "**"),
    **dict.fromkeys([*"*·⋅×∗", ".*", r"\cdot", r"\times"], "*"),
    **dict.fromkeys("-−–", "-"),
    **dict.fromkeys(["/", "÷", "./"], "/"),
    **dict.fromkeys(["=", "=="], "="),
    **dict.fromkeys(["|", r"\lvert", r"\rvert"], "|"),
    **{sign: sign for sign in "+,;()[]{}"},
    ".^": "**",
    "\\\\": ";",
}
_WORD = rf"[^\W\d_{_RAISED}{_LOWERED}][^\W_{_RAISED}{_LOWERED}]*"
_SUBSCRIPT = rf"_[^\W_{_RAISED}]+|_\{{[\w ,]+\}}|[{_LOWERED}]+"
_D, _ORDER = r"(?:∂|d|\\partial *)", rf"(?:\^\d\d?|\^\{{\d\d?\}}|[{_RAISED}]{{1,2}})?"
_BY = rf"(?:{_D}[{AXES}]{_ORDER} ?)+"
_TOKEN = re.compile(
    rf"(?P<line>(?:\n|\\\\)(?=[ \t]*[^\s=&+-][^\n;=]{{0,500}}=))"
    r"|(?P<blank>\s|[&$]|\\[,;!\\ ]|\\(?:left|right|quad)(?![a-z]))"
    rf"|(?P<quotient>{_D}{_ORDER} ?(?P<of>\\?{_WORD}) ?/ ?(?P<by>{_BY})(?<!\s)(?!\w)"
    rf"|\\frac\{{{_D}{_ORDER} ?(?P<over>\\?{_WORD})\}}\{{(?P<under>{_BY})\}})"
    rf"|(?P<operator>(?:∂|\\partial)(?:_?[{AXES}]+|_\{{[{AXES}]+\}}|[ₓₜᵧ]+){_ORDER}"
    r"|∇²|(?:∇|\\nabla)\^(?:2|\{2\})|Δ(?!\w)|∆|\\Delta"
    rf"|{_D}{_ORDER}/{_BY}(?!\w)|\\frac\{{{_D}{_ORDER}\}}\{{{_BY}\}})"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<sign>{'|'.join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))})"
    rf"|(?P<name>\\?{_WORD}(?:{_SUBSCRIPT})*)"
    rf"|(?P<subscript>{_SUBSCRIPT})"
    rf"|(?P<power>[⁻⁺]?[{_RAISED}]+)"
)
_AXIS_AND_ORDER = re.compile(rf"([{AXES}])\^?\{{?([0-9]*)")

LAPLACIAN = "∇²"


class Token(NamedTuple):
    """A "number", a "name", a "sign", or the axes of a derivative: a "subscript" follows what it
    differentiates, and an "operator" stands before it. `place` is its index in the text."""

    kind: str
    text: str
    place: int


class Fault(Exception):
    """What is wrong with a text, and at which index if that is known."""

    def __init__(self, reason: str, place: int | None = None) -> None:
        self.reason, self.place = reason, place

    def in_text(self, text: str) -> InputError:
        """The error for the user, with ▸ at the place."""
        if self.place is None:
            return InputError(f"cannot read '{one_line(text[:200], 2 * _SHOWN)}': {self.reason}")
        first, last = max(self.place - _SHOWN, 0), self.place + _SHOWN
        shown = one_line(f"{text[first : self.place]}▸{text[self.place : last]}")
        shown = "…" * (first > 0) + shown + "…" * (last < len(text))
        return InputError(f"cannot read '{shown}' at character {self.place + 1}: {self.reason}")


def tokens(text: str) -> Iterator[Token]:
    """The tokens of a text, or a Fault."""
    if len(text) > MAX_LENGTH:
        raise Fault(f"it has {len(text):,} characters, and the limit is {MAX_LENGTH:,}")
    place = 0
    while place < len(text):
        if not (match := _TOKEN.match(text, place)):
            letter = text[place]
            name = unicodedata.name(letter, "this character").lower()
            raise Fault(f"{one_line(letter)} ({name}) has no meaning in an equation", place)
        for kind, plain in _plain(match):
            yield Token(kind, plain, place)
        place = match.end()


def _plain(match: re.Match[str]) -> list[tuple[str, str]]:
    kind, text = match.lastgroup or "", match[0]
    match kind:
        case "blank":
            return []
        case "line":
            return [("sign", ";")]
        case "sign":
            return [(kind, _SIGNS[text])]
        case "power":
            return [("sign", "**"), ("number", text.translate(_PLAIN))]
        case "quotient":
            name = (match["of"] or match["over"]).lstrip("\\")
            return [("name", f"{name}_{_axes(match['by'] or match['under'])}")]
        case "operator":
            return [(kind, LAPLACIAN if re.match(r"[∇Δ∆]|\\nabla|\\Delta", text) else _axes(text))]
    joined = re.sub(rf"(?<![_{_LOWERED}])(?=[{_LOWERED}])", "_", text)
    return [(kind, re.sub(r"[\\{} ,]", "", joined.translate(_PLAIN)).lstrip("_"))]


def _axes(text: str) -> str:
    """Such as "xxy" for ∂x²∂y."""
    plain = text.replace(r"\partial", "").translate(_PLAIN).replace("}", "")
    return "".join(axis * int(order or 1) for axis, order in _AXIS_AND_ORDER.findall(plain))
