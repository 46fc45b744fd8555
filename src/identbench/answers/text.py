"""Results as plain text."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import isfinite

import numpy as np

from identbench.answers.constants import (
    Quantity,
    coefficients,
    ladder_with_answer,
    named_constants,
    prediction_fact,
)
from identbench.answers.wording import (
    abridged,
    facts,
    field_of,
    further_warnings,
    noise_fact,
    origin,
    profile_fact,
    verdict_lines,
)
from identbench.api.result import Result, leading
from identbench.api.variation import variations
from identbench.found import Found
from identbench.problem import Array, Trajectory, is_even
from identbench.reading.record import Record
from identbench.terms import AXES
from identbench.text import sentence

RUNNERS_UP = 3
_COMPARED_TERMS = 10
_WIDTH = 100  # characters of prose on a line


def as_text(record: Record, result: Result) -> str:
    """One answer: the equation, its constants, what to trust, and then the evidence."""
    found, named = result.found, "model" in result.found.details
    lines = (
        []
        if result.fits
        else [f"Nothing fits. The {'fitted' if named else 'closest'} model follows.", ""]
    )
    lines += [*str(found).splitlines(), ""]
    if named:
        lines += _table(["Constant", "estimate"], named_constants(found))
    for name, equation in () if named else found.system.items():
        title = f"Terms of {equation.left}"
        lines += _table([title, "coefficient"], coefficients(record, found, name)) or [
            f"{title}: none"
        ]
    lines += prediction_fact(found)
    for said in verdict_lines(found):
        lines += textwrap.wrap(said, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    lines += [f"Warning: {warning}" for warning in further_warnings(found)]
    lines += ["", f"{origin(result)}{_units(record)}"]
    varying = variations(found, record.trajectory)
    for name, equation in found.system.items():
        own = [*map(profile_fact, varying.get(name, {}).values()), *facts(record, found, name)]
        lines += ["", f"For {equation.left}:"] if len(found.system) > 1 else []
        lines += [f"  {fact}" for fact in own]
        lines += [] if named else [*_ladder(found, name), *_runners_up(found, name)]
    return _joined([*lines, *_ranking(found)])


def _units(record: Record) -> str:
    units = [*record.axis_units.items(), *record.units.items()]
    return "; " + ", ".join(f"{name} in {unit}" for name, unit in units) if units else ""


def _table(titles: list[str], quantities: list[Quantity]) -> list[str]:
    if not quantities:
        return []
    with_errors = any(isfinite(each.error) for each in quantities)
    rows, notes = [[*titles, "standard error" * with_errors]], [""]
    for name, value, error, unit, remark in quantities:
        rows.append(
            [
                f"  {name}",
                f"{'mean ' * (remark == 'mean')}{value:.6g}",
                f"{error:.2g}" if isfinite(error) else "",
            ]
        )
        notes.append(f"  {unit}" * bool(unit) + f"  ({remark})" * (remark not in ("", "mean")))
    return [*map(str.__add__, _aligned(rows), notes), ""]


def _ranking(found: Found) -> list[str]:
    if len(ranking := found.details.get("ranking", [])) < 2:
        return []
    lines = ["", "The models, best first, with their prediction errors:"]
    for each in ranking:
        lines.append(f"  {each.prediction_error:<8.3g}{each.verdict:13}{each.details['model']}")
        lines += [f"{'':25}{constant}" for constant in named_constants(each)]
    return lines


def _ladder(found: Found, name: str) -> list[str]:
    if not found.ladder.get(name):
        return []
    lines = [
        "  The best model of each size (a misfit of 1 is noise alone; * is the answer):",
        "     terms   misfit",
    ]
    own = found.system[name]
    for rung in ladder_with_answer(found, name):
        mark = "*" if rung.equation.keys() == found.equations[name].keys() else " "
        misfit = f"{rung.misfit:.3g}" if isfinite(rung.misfit) else "-"
        equation = abridged(own, right=rung.equation)
        lines.append(f"   {mark} {len(rung.equation):>5} {misfit:>8}  {equation}")
    return lines


def _runners_up(found: Found, name: str) -> list[str]:
    candidates = found.runners_up.get(name, [])[:RUNNERS_UP]
    if not candidates:
        return ["  Runners-up: none reported"]
    score = found.scores.get(name)
    own = f"; the model above has {score:.6g}" if score is not None and isfinite(score) else ""
    return [
        f"  Runners-up, with their scores (lower is better{own}):",
        *(f"  {c.score:>12.6g}  {found.system[name].to_text(c.equation)}" for c in candidates),
    ]


def side_by_side(record: Record, results: list[Result]) -> str:
    """Every method's equations and verdict, and then their coefficients in one table."""
    answered = [result for result in results if result.status == "ok"]
    lines = []
    if answered and not any(result.fits for result in answered):
        lines += ["Nothing fits. The closest models follow; do not rely on them.", ""]
    width = max(len(result.method) for result in results)
    for result in results:
        first, *rest = _in_brief(result)
        lines.append(f"{result.method:{width}}  {first}")
        lines += [f"{'':{width}}  {line}" for line in rest]
    for field in record.trajectory.fields if answered else ():
        by_key = defaultdict(list)  # the methods may differ in their order in time
        for result in answered:
            for name in result.found.system:
                if field_of(name, record) == field:
                    by_key[name].append(result)
        for name, own in by_key.items():
            lines += ["", *_aligned(_comparison(own, name))]
        lines.append(noise_fact(record, leading(results).found, field))
    if answered:
        lines.append("Type-W terms are multiplied out. Each R^2 is on the method's own equations.")
    return _joined(lines)


def _in_brief(result: Result) -> list[str]:
    if result.status != "ok":
        return [result.setback]
    found = result.found
    lines = [abridged(equation) for equation in found.system.values()]
    lines.append(f"Verdict: {found.verdict}. {sentence(found.cause)}")
    return lines + [f"Warning: {warning}" for warning in further_warnings(found)]


def _comparison(results: list[Result], name: str) -> list[list[str]]:
    """A row for each of the terms found most often, and a column for each method."""
    equations = [result.found.system[name].expanded().named for result in results]
    votes = Counter(term for equation in equations for term in equation)
    shown = [term for term, _ in votes.most_common(_COMPARED_TERMS)]
    rows = [[results[0].found.system[name].left, *(result.method for result in results)]]
    rows += [[term, *(f"{e[term]:.4g}" if term in e else "." for e in equations)] for term in shown]
    if len(votes) > len(shown):
        rows.append(["other terms", *(str(len(e.keys() - shown)) for e in equations)])
    fits = [result.found.r2.get(name) for result in results]
    rows.append(["R^2", *("." if r2 is None else f"{r2:.4f}" for r2 in fits)])
    rows.append(["dictionary", *(result.dictionary for result in results)])
    return rows


def summary(record: Record) -> str:
    """The data as they were understood."""
    lines = []
    for number, run in enumerate(record.runs, 1):
        if record.further_runs:
            lines.append(f"Run {number}")
        lines += _described(run, record.axis_units | record.units)
    return _joined(lines)


def _described(run: Trajectory, units: dict[str, str]) -> list[str]:
    def extent(name: str, values: Array) -> str:
        return (
            f"from {np.nanmin(values):.6g} to {np.nanmax(values):.6g} {units.get(name, '')}".strip()
        )

    lines = []
    for name, axis, step, wraps in zip(
        AXES, (run.t, *run.space), run.steps, run.wraps, strict=False
    ):
        spacing = f"spacing {step:.6g}" if is_even(axis) else "uneven"
        if run.scattered:
            spacing = "scattered"
        seam = ", periodic" if wraps else ""
        lines.append(f"{name}: {len(axis)} points {extent(name, axis)}, {spacing}{seam}")
    for name, values in (run.fields | run.inputs).items():
        label = f"{name} (input)" if name in run.inputs else name
        lines.append(
            f"{label}: {extent(name, values)}, mean {np.nanmean(values):.6g}, "
            f"standard deviation {np.nanstd(values):.6g}"
        )
    return lines


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    ]


def printable(text: str) -> str:
    """One line on which a name from a file can move no cursor. Its spaces are kept."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _joined(lines: Iterable[str]) -> str:
    return "\n".join(printable(line).rstrip() for line in lines)
