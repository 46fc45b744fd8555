"""Results as plain text."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import isfinite

import numpy as np

from identbench.api.result import Result, leading
from identbench.found import Found, right_side
from identbench.problem import Array, Trajectory, is_even
from identbench.reading.record import Record
from identbench.terms import Equation, Term

RUNNERS_UP = 3
_COMPARED_TERMS = 10


def as_text(record: Record, result: Result) -> str:
    found = result.found
    lines = [f"Warning: {warning}" for warning in found.warnings]
    if not result.fits:
        lines += ["Nothing fits. The closest model follows; do not rely on it.", ""]
    lines += [*str(found).splitlines(), ""]
    lines.append(f"Method {result.method}, dictionary {result.dictionary}{_units(record)}")
    for name in found.equations:
        lines += ["", *_coefficients(found, name), *(f"  {f}" for f in facts(record, found, name))]
        lines += _runners_up(found, name)
    return _joined(lines)


def facts(record: Record, found: Found, name: str) -> list[str]:
    r2 = found.r2.get(name)
    fit = "not reported" if r2 is None else f"R^2 = {r2:.6g}, on the method's own equations"
    return [noise_fact(record, found, name), f"Fit: {fit}"]


def noise_fact(record: Record, found: Found, name: str) -> str:
    sigma = f"{found.noise[name]:.3g} {record.units.get(name, '')}".strip()
    share = 100 * found.noise[name] / np.nanstd(record.trajectory.fields[name])
    return f"Estimated noise: {sigma}, or {share:.3g}% of the standard deviation of {name}"


def _units(record: Record) -> str:
    units = [*record.axis_units.items(), *record.units.items()]
    return "; " + ", ".join(f"{name} in {unit}" for name, unit in units) if units else ""


def _coefficients(found: Found, name: str) -> list[str]:
    errors = found.standard_errors.get(name, {})
    rows = [[f"Terms of {name}_t", "coefficient", "standard error"][: 3 if errors else 2]]
    for term, value in found.equations[name].items():
        error = [f"{errors[term]:.2g}" if term in errors else ""] if errors else []
        rows.append([f"  {term}", f"{value:.6g}", *error])
    return _aligned(rows) if found.equations[name] else [f"Terms of {name}_t: none"]


def _runners_up(found: Found, name: str) -> list[str]:
    candidates = found.runners_up.get(name, [])[:RUNNERS_UP]
    if not candidates:
        return ["  Runners-up: none reported"]
    score = found.scores.get(name)
    own = f"; the model above has {score:.6g}" if score is not None and isfinite(score) else ""
    return [
        f"  Runners-up, with their scores (lower is better{own}):",
        *(f"  {c.score:>12.6g}  {name}_t = {right_side(c.equation)}" for c in candidates),
    ]


def abridged(name: str, equation: Equation, width: int = 110) -> str:
    """The equation on one line, with a count in place of the terms that do not fit."""
    terms = list(equation.items())
    for kept in range(min(len(terms), width), 0, -1):
        rest = f" + {len(terms) - kept} more" * (kept < len(terms))
        if len(line := f"{name}_t = {right_side(dict(terms[:kept]))}{rest}") <= width or kept == 1:
            return line
    return f"{name}_t = 0"


def side_by_side(record: Record, results: list[Result]) -> str:
    answered = [result for result in results if result.status == "ok"]
    lines = []
    width = max(len(result.method) for result in results)
    for result in results:
        said = [abridged(*pair) for pair in result.found.equations.items()] or [result.setback]
        said += [f"Warning: {warning}" for warning in result.found.warnings]
        lines += [f"{result.method * (i == 0):{width}}  {line}" for i, line in enumerate(said)]
    if answered and not any(result.fits for result in answered):
        lines = ["Nothing fits. The closest models follow; do not rely on them.", "", *lines]
    for name in record.trajectory.fields if answered else ():
        lines += ["", *_aligned(_comparison(answered, name))]
        lines.append(noise_fact(record, leading(results).found, name))
    if answered:
        lines.append("Type-W terms are multiplied out. Each R^2 is on the method's own equations.")
    return _joined(lines)


def _comparison(results: list[Result], name: str) -> list[list[str]]:
    """A row for each of the terms found most often, and a column for each method."""
    equations = [_multiplied_out(result.found.equations[name]) for result in results]
    votes = Counter(term for equation in equations for term in equation)
    shown = [term for term, _ in votes.most_common(_COMPARED_TERMS)]
    rows = [[f"{name}_t", *(result.method for result in results)]]
    rows += [[term, *(f"{e[term]:.4g}" if term in e else "." for e in equations)] for term in shown]
    if len(votes) > len(shown):
        rows.append(["other terms", *(str(len(e.keys() - shown)) for e in equations)])
    fits = [result.found.r2.get(name) for result in results]
    rows.append(["R^2", *("." if r2 is None else f"{r2:.4f}" for r2 in fits)])
    rows.append(["dictionary", *(result.dictionary for result in results)])
    return rows


def _multiplied_out(equation: Equation) -> Equation:
    total: Equation = defaultdict(float)
    for term, coefficient in equation.items():
        for part, count in Term.parse(term).expanded().items():
            total[str(part)] += count * coefficient
    return dict(total)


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
        "txy", (run.t, *run.space), run.steps, run.wraps, strict=False
    ):
        spacing = (
            "scattered" if run.scattered else f"spacing {step:.6g}" if is_even(axis) else "uneven"
        )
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
