"""Numbers, terms and sums of them as LaTeX for amsmath."""

from collections import Counter
from collections.abc import Mapping
from math import floor, isfinite, log10

from identbench.algebra.monomials import formula_of
from identbench.escaping import for_latex
from identbench.terms import GREEK, Factor, Term, split_function

_TERMS_PER_LINE = 3
_FUNCTIONS = {"sqrt": r"\sqrt{%s}", "abs": r"\lvert %s\rvert", "1/": r"\frac{1}{%s}"}


def left_side(field: str, order: int) -> str:
    return f"{symbol(field)}_t" if order == 1 else f"{symbol(field)}_{{{'t' * order}}}"


def right_side(
    coefficients: Mapping[Term, float], errors: Mapping[str, float], symbols: Mapping[str, str]
) -> str:
    """See `DifferentialEquation.to_latex`."""
    text = ""
    for index, (term, value) in enumerate(coefficients.items()):
        name = str(term)
        negative = value < 0 and name not in symbols
        if index:
            text += " " if index % _TERMS_PER_LINE else " \\\\\n    &\\quad "
            text += "- " if negative else "+ "
        elif negative:
            text += "-"
        text += symbols.get(name) or number(abs(value), errors.get(name))
        text += _term(term)
    return text or "0"


def number(value: float, error: float | None) -> str:
    """A size, to four digits or, with a standard error, to the second digit of that."""
    decade = floor(log10(value)) if value else 0
    power = 0 if -3 <= decade <= 3 else decade
    value /= 10.0**power
    if error is None or not isfinite(error) or error <= 0:
        digits = f"{value:.4g}" if value < 9999 else f"{value:.0f}"
    else:
        error /= 10.0**power
        places = max(min(1 - floor(log10(error)), 15), 0)
        digits = rf"({value:.{places}f} \pm {error:.{places}f})"
    return rf"{digits} \times 10^{{{power}}}" if power else digits


def symbol(name: str) -> str:
    """The name of a field or a constant."""
    if len(name) == 1 and name.isascii() and name.isalpha():
        return name
    return f"\\{name}" if name in GREEK else rf"\text{{{for_latex(name)}}}"


def _factor(factor: Factor, power: int = 1) -> str:
    if factor.is_formula:
        formula = formula_of(factor)
        return formula.to_latex({name: _factor(f) for name, f in formula.arguments.items()})
    if function := split_function(factor.field):
        name, argument = function
        text = _FUNCTIONS.get(name, rf"\{name}(%s)") % _factor(Factor(argument))
        return rf"\left({text}\right)^{{{power}}}" if power > 1 else text
    field, derivative = factor
    stem, _, times = field.rpartition("_")
    if stem and set(times) == {"t"}:
        field, derivative = stem, times + derivative
    text = f"{symbol(field)}_{{{derivative}}}" if derivative else symbol(field)
    return f"{text}^{{{power}}}" if power > 1 else text


def _term(term: Term) -> str:
    product = r"\, ".join(_factor(*pair) for pair in Counter(term.factors).items())
    if term.outer:
        product = f"({product})_{{{term.outer}}}"
    return rf"\, {product}" if product else ""
