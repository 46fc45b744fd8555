"""Results as LaTeX for amsmath. What is not the equation goes into comments."""

import re

from identbench.algebra.latex import number, symbol
from identbench.answers.constants import (
    Quantity,
    ladder_with_answer,
    named_constants,
    prediction_fact,
)
from identbench.answers.text import RUNNERS_UP
from identbench.answers.wording import facts, further_warnings, origin, profile_fact, verdict_lines
from identbench.api.result import Result
from identbench.api.variation import Variation, variations
from identbench.escaping import for_latex
from identbench.found import Found
from identbench.reading.record import Record
from identbench.text import one_line


def as_latex(record: Record, results: list[Result]) -> str:
    """For each method, its verdict and warnings as text, and its equations in an align*."""
    return "\n\n".join(_answer(record, result, titled=len(results) > 1) for result in results)


def _answer(record: Record, result: Result, *, titled: bool) -> str:
    found = result.found
    lines = [rf"\noindent\textbf{{{for_latex(result.method)}}}"] if titled else []
    if result.status != "ok":
        return "\n".join([*lines, for_latex(result.setback)])
    varying = variations(found, record.trajectory)
    comments = [origin(result)]
    equations: list[str] = []
    profiles: list[str] = []
    for name, equation in found.system.items():
        symbols = {}
        for term, variation in varying.get(name, {}).items():
            symbols[term] = f"c_{{{len(profiles) + 1}}}({', '.join(variation.axes)})"
            profiles.append(f"  {symbols[term]} &{_profile(variation, equation.named[term])}")
            comments.append(profile_fact(variation))
        comments += [*facts(record, found, name), *_alternatives(found, name)]
        equations.append(f"  {equation.to_latex(found.standard_errors.get(name), symbols)}")
    lines += [f"% {one_line(comment)}" for comment in comments]
    lines += map(
        for_latex, [*(f"{fact}." for fact in prediction_fact(found)), *verdict_lines(found)]
    )
    lines += [rf"\emph{{Warning: {for_latex(warning)}}}" for warning in further_warnings(found)]
    body = " \\\\\n".join([*equations, *profiles, *map(_constant, named_constants(found))])
    return "\n".join([*lines, r"\begin{align*}", body, r"\end{align*}"])


def _alternatives(found: Found, name: str) -> list[str]:
    written = found.system[name].to_text
    ladder = [
        f"Best of its size, with misfit {rung.misfit:.3g}: {written(rung.equation)}"
        for rung in ladder_with_answer(found, name)
    ]
    return ladder + [
        f"Runner-up with score {other.score:.6g}: {written(other.equation)}"
        for other in found.runners_up.get(name, [])[:RUNNERS_UP]
    ]


def _constant(constant: Quantity) -> str:
    size = number(abs(constant.value), constant.error)
    words = f"{constant.unit} ({constant.remark})" if constant.remark else constant.unit
    parts = re.split(r"\^(\d+)", words.strip())  # texts and powers in turn
    marked = (
        f"^{{{p}}}" if k % 2 else rf"\text{{{for_latex(p)}}}" for k, p in enumerate(parts) if p
    )
    after = rf"\ {''.join(marked)}" if words else ""
    return f"  {symbol(constant.name)} &= {'-' * (constant.value < 0)}{size}{after}"


def _profile(variation: Variation, mean: float) -> str:
    """What follows the symbol of a coefficient that varies."""
    with_mean = rf"\quad \text{{with mean }} {_in_math(f'{mean:.4g}')}"
    return rf"\approx {_in_math(variation.formula)} {with_mean}" if variation.formula else with_mean


def _in_math(formula: str) -> str:
    with_powers = re.sub(r"e([+-]\d+)", lambda power: rf"\times 10^{{{int(power[1])}}}", formula)
    return re.sub(r"sin|cos|exp|tanh", r"\\\g<0>", with_powers)
