"""Results as LaTeX for amsmath. What is not the equation goes into comments."""

from collections import Counter
from math import floor, isfinite, log10

from identbench.answers.text import RUNNERS_UP, facts
from identbench.api.result import Result
from identbench.found import right_side
from identbench.reading.names import GREEK
from identbench.reading.record import Record
from identbench.report.escaping import for_latex
from identbench.terms import Equation, Term
from identbench.text import one_line

_TERMS_PER_LINE = 3


def as_latex(record: Record, results: list[Result]) -> str:
    return "\n\n".join(_answer(record, result, titled=len(results) > 1) for result in results)


def _answer(record: Record, result: Result, *, titled: bool) -> str:
    found = result.found
    lines = [rf"\noindent\textbf{{{for_latex(result.method)}}}"] if titled else []
    if result.status != "ok":
        return "\n".join([*lines, for_latex(result.setback)])
    comments = [f"Method {result.method}, dictionary {result.dictionary}"]
    for name in found.equations:
        comments += facts(record, found, name)
        comments += [
            f"Runner-up with score {other.score:.6g}: {name}_t = {right_side(other.equation)}"
            for other in found.runners_up.get(name, [])[:RUNNERS_UP]
        ]
    lines += [f"% {one_line(comment)}" for comment in comments]
    lines += [rf"\emph{{Warning: {for_latex(warning)}}}" for warning in found.warnings]
    equations = [
        f"  {_symbol(name)}_t &= {_right_side(equation, found.standard_errors.get(name, {}))}"
        for name, equation in found.equations.items()
    ]
    return "\n".join([*lines, r"\begin{align*}", " \\\\\n".join(equations), r"\end{align*}"])


def _right_side(equation: Equation, errors: Equation) -> str:
    text = ""
    for index, (name, value) in enumerate(equation.items()):
        if index:
            text += " " if index % _TERMS_PER_LINE else " \\\\\n    &\\quad "
        text += ("- " if value < 0 else "+ ") if index else "-" * (value < 0)
        text += _number(abs(value), errors.get(name)) + _term(Term.parse(name))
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
    return digits + rf" \times 10^{{{power}}}" * bool(power)


def _term(term: Term) -> str:
    product = r"\, ".join(
        _symbol(factor.field)
        + f"_{{{factor.derivative}}}" * bool(factor.derivative)
        + f"^{{{power}}}" * (power > 1)
        for factor, power in Counter(term.factors).items()
    )
    if term.outer:
        product = f"({product})_{{{term.outer}}}"
    return rf"\, {product}" if product else ""


def _symbol(name: str) -> str:
    if len(name) == 1 and name.isascii() and name.isalpha():
        return name
    return f"\\{name}" if name in GREEK.split("|") else rf"\text{{{for_latex(name)}}}"
