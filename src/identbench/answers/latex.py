"""Results as LaTeX for amsmath. What is not the equation goes into comments."""

import re
from collections import Counter
from math import floor, isfinite, log10

from identbench.answers.text import RUNNERS_UP
from identbench.answers.wording import facts, further_warnings, profile_fact, verdict_lines, written
from identbench.api.result import Result
from identbench.api.variation import Variation, variations
from identbench.found import Found, left_side, proper
from identbench.reading.names import GREEK
from identbench.reading.record import Record
from identbench.report.escaping import for_latex
from identbench.terms import Equation, Factor, Term, split_function
from identbench.text import one_line

_TERMS_PER_LINE = 3
_FUNCTIONS = {"sqrt": r"\sqrt{%s}", "abs": r"\lvert %s\rvert", "1/": r"\frac{1}{%s}"}


def as_latex(record: Record, results: list[Result]) -> str:
    """For each method, its verdict and warnings as text, and its equations in an align*."""
    return "\n\n".join(_answer(record, result, titled=len(results) > 1) for result in results)


def _answer(record: Record, result: Result, *, titled: bool) -> str:
    found = result.found
    lines = [rf"\noindent\textbf{{{for_latex(result.method)}}}"] if titled else []
    if result.status != "ok":
        return "\n".join([*lines, for_latex(result.setback)])
    varying = variations(found, record.trajectory)
    comments = [f"Method {result.method}, dictionary {result.dictionary}"]
    equations: list[str] = []
    profiles: list[str] = []
    for name, equation in proper(found.equations).items():
        symbols = {}
        for term, variation in varying.get(name, {}).items():
            symbols[term] = f"c_{{{len(profiles) + 1}}}({', '.join(variation.axes)})"
            profiles.append(f"  {symbols[term]} &{_profile(variation, equation[term])}")
            comments.append(profile_fact(variation))
        comments += [*facts(record, found, name), *_alternatives(found, name)]
        field, _, times = left_side(name, found.equations).rpartition("_")
        left = f"{_symbol(field)}_t" if times == "t" else f"{_symbol(field)}_{{{times}}}"
        errors = found.standard_errors.get(name, {})
        equations.append(f"  {left} &= {_right_side(equation, errors, symbols)}")
    lines += [f"% {one_line(comment)}" for comment in comments]
    lines += map(for_latex, verdict_lines(found))
    lines += [rf"\emph{{Warning: {for_latex(warning)}}}" for warning in further_warnings(found)]
    body = " \\\\\n".join(equations + profiles)
    return "\n".join([*lines, r"\begin{align*}", body, r"\end{align*}"])


def _alternatives(found: Found, name: str) -> list[str]:
    ladder = [
        f"Best of its size, with misfit {rung.misfit:.3g}: {written(found, name, rung.equation)}"
        for rung in found.ladder.get(name, [])
    ]
    return ladder + [
        f"Runner-up with score {other.score:.6g}: {written(found, name, other.equation)}"
        for other in found.runners_up.get(name, [])[:RUNNERS_UP]
    ]


def _profile(variation: Variation, mean: float) -> str:
    """What follows the symbol of a coefficient that varies."""
    with_mean = rf"\quad \text{{with mean }} {_in_math(f'{mean:.4g}')}"
    return rf"\approx {_in_math(variation.formula)} {with_mean}" if variation.formula else with_mean


def _in_math(formula: str) -> str:
    with_powers = re.sub(r"e([+-]\d+)", lambda power: rf"\times 10^{{{int(power[1])}}}", formula)
    return re.sub(r"sin|cos|exp|tanh", r"\\\g<0>", with_powers)


def _right_side(equation: Equation, errors: Equation, symbols: dict[str, str]) -> str:
    """`symbols` stand for the coefficients that vary."""
    text = ""
    for index, (name, value) in enumerate(equation.items()):
        negative = value < 0 and name not in symbols
        if index:
            text += " " if index % _TERMS_PER_LINE else " \\\\\n    &\\quad "
            text += "- " if negative else "+ "
        elif negative:
            text += "-"
        text += symbols.get(name) or _number(abs(value), errors.get(name))
        text += _term(Term.parse(name))
    return text or "0"


def _number(value: float, error: float | None) -> str:
    """To four digits or, with a standard error, to the second digit of that."""
    decade = floor(log10(value))
    power = 0 if -3 <= decade <= 3 else decade
    value /= 10.0**power
    if error is None or not isfinite(error) or error <= 0:
        digits = f"{value:.4g}" if value < 9999 else f"{value:.0f}"
    else:
        error /= 10.0**power
        places = max(min(1 - floor(log10(error)), 15), 0)
        digits = rf"({value:.{places}f} \pm {error:.{places}f})"
    return rf"{digits} \times 10^{{{power}}}" if power else digits


def _factor(factor: Factor, power: int) -> str:
    if function := split_function(factor.field):
        name, argument = function
        text = _FUNCTIONS.get(name, rf"\{name}(%s)") % _symbol(argument)
        return rf"\left({text}\right)^{{{power}}}" if power > 1 else text
    field, derivative = factor
    if field.endswith("_t"):
        field, derivative = field.removesuffix("_t"), f"t{derivative}"
    text = f"{_symbol(field)}_{{{derivative}}}" if derivative else _symbol(field)
    return f"{text}^{{{power}}}" if power > 1 else text


def _term(term: Term) -> str:
    product = r"\, ".join(_factor(*pair) for pair in Counter(term.factors).items())
    if term.outer:
        product = f"({product})_{{{term.outer}}}"
    return rf"\, {product}" if product else ""


def _symbol(name: str) -> str:
    if len(name) == 1 and name.isascii() and name.isalpha():
        return name
    return f"\\{name}" if name in GREEK.split("|") else rf"\text{{{for_latex(name)}}}"
