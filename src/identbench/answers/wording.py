"""What every output says in words: the verdict, the noise, the fit and the profiles."""

import numpy as np

from identbench.algebra.equation import DifferentialEquation
from identbench.api.result import Result
from identbench.api.variation import Variation
from identbench.found import Found
from identbench.reading.record import Record
from identbench.terms import Equation
from identbench.text import sentence

Z_95 = 1.96
_NOTABLE_CORRELATION = 0.1

_ADVICE = {
    "explained": "Only noise is left, and no rival comes close. Trust the terms, and the "
    "coefficients to within about two standard errors.",
    "ambiguous": "Only noise is left, but these data do not single out this equation. Do not rely "
    "on its terms until other data, such as a run from another start, give the same.",
    "approximate": "The equation carries the dynamics, but a misfit remains. Trust its main terms "
    "as a description. Small terms may be false, and the standard errors are too small.",
    "nothing": "No equation that was tried carries the dynamics. Do not rely on this one.",
    "unjudged": "This method does not test its answer, and the general checks found no fault. "
    "Its terms may still be wrong; compare the solution with the data (--plot).",
}
_ADVICE_IF_ILL_POSED = "The equation cannot be solved forward in time. Do not predict with it."


def verdict_lines(found: Found) -> list[str]:
    """The verdict with what to trust, then the likeliest cause if one is known."""
    advice = _ADVICE_IF_ILL_POSED if found.details.get("ill_posed") else _ADVICE[found.verdict]
    if "model" in found.details and found.verdict == "nothing":
        advice = "This model does not carry the dynamics. Do not rely on its constants."
    lines = [f"Verdict: {found.verdict}. {advice}"]
    if found.cause:
        lines.append(f"Likeliest cause: {sentence(found.cause)}")
    return lines


def origin(result: Result) -> str:
    """The model that the user named, or the method that found the equation."""
    if model := result.found.details.get("model"):
        return f"Model {model}"
    return f"Method {result.method}, dictionary {result.dictionary}"


def further_warnings(found: Found) -> list[str]:
    """Without those that would only repeat the cause."""
    return [warning for warning in found.warnings if warning != found.cause]


def field_of(name: str, record: Record) -> str:
    """The measured field behind a key of the equations: u for u, and for the u_t of u_tt."""
    return name if name in record.trajectory.fields else name.removesuffix("_t")


def facts(record: Record, found: Found, name: str) -> list[str]:
    """The noise and the fit, for one key of the equations."""
    field, r2 = field_of(name, record), found.r2.get(name)
    lines = [noise_fact(record, found, field)]
    if correlations := found.noise_correlation.get(field):
        each = ", ".join(f"{value:z.2f} along {axis}" for axis, value in correlations.items())
        notable = max(map(abs, correlations.values())) >= _NOTABLE_CORRELATION
        kind = "correlated" if notable else "close to uncorrelated"
        lines.append(f"The noise of neighbouring samples is {kind}: {each}")
    if r2 is not None:
        lines.append(f"Fit: R^2 = {r2:.6g}, on the method's own equations")
    return lines


def noise_fact(record: Record, found: Found, name: str) -> str:
    sigma = f"{found.noise[name]:.3g} {record.units.get(name, '')}".strip()
    share = 100 * found.noise[name] / np.nanstd(record.trajectory.fields[name])
    return f"Estimated noise: {sigma}, or {share:.3g}% of the standard deviation of {name}"


def profile_fact(variation: Variation) -> str:
    low, high = np.nanmin(variation.values), np.nanmax(variation.values)
    text = f"{variation.subject} runs from {low:.3g} to {high:.3g}"
    if variation.errors is None:
        return f"{text}; the method gives no error band"
    half_widths = Z_95 * variation.errors
    typical, widest = np.nanmedian(half_widths), np.nanmax(half_widths)
    return f"{text}; its 95% band is typically ±{typical:.2g}, and at most ±{widest:.2g}"


def abridged(
    equation: DifferentialEquation, width: int = 110, right: Equation | None = None
) -> str:
    """On one line, with a count in place of the terms that do not fit. `right` replaces its own."""
    terms = list((equation.named if right is None else right).items())
    for kept in range(min(len(terms), width), 0, -1):
        line = equation.to_text(dict(terms[:kept]))
        if kept < len(terms):
            line += f" + {len(terms) - kept} more"
        if len(line) <= width or kept == 1:
            return line
    return equation.to_text({})
