"""What a method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import isfinite, nan
from numbers import Real
from typing import Any

from identbench.dictionary import Dictionary
from identbench.problem import Fields
from identbench.terms import Equation, Equations, Term, rate_of

VERDICTS = ("explained", "ambiguous", "approximate", "nothing", "unjudged")

Profiles = dict[str, Fields]  # by field and term: an array that broadcasts to (t, x[, y])


@dataclass(frozen=True)
class Candidate:
    """A model that was considered for one field.

    Attributes:
        equation: The coefficients by term.
        score: The method's own; lower is better.
        misfit: What the model leaves unexplained, as a multiple of what noise would leave.
    """

    equation: Equation
    score: float
    misfit: float = nan


@dataclass(frozen=True)
class Found:
    """The equations found: the rate of each key, as coefficients by term.

    A field of second order in time has two: {"u": {"u_t": 1.0}, "u_t": {"u_xx": 1.0}}.
    A coefficient that varies is given by its mean, and in full in `profiles`. All else is optional,
    and keyed like `equations`, or by field if it describes the data.
    """

    equations: Equations
    r2: dict[str, float] = field(default_factory=dict)  # on the method's own linear system
    standard_errors: Equations = field(default_factory=dict)
    noise: dict[str, float] = field(default_factory=dict)  # estimated σ, in the field's units
    runners_up: dict[str, list[Candidate]] = field(default_factory=dict)  # best first
    scores: dict[str, float] = field(default_factory=dict)  # of the chosen model, as a Candidate's
    denoised: Fields = field(default_factory=dict, repr=False, compare=False)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    verdict: str = "unjudged"  # one of VERDICTS
    cause: str = ""  # in words, the likeliest reason for a verdict other than "explained"
    ladder: dict[str, list[Candidate]] = field(default_factory=dict)  # best by size, smallest first
    # By field and axis ("t", "x", "y"): the noise's correlation between neighbouring samples.
    noise_correlation: dict[str, dict[str, float]] = field(default_factory=dict)
    profiles: Profiles = field(default_factory=dict, repr=False, compare=False)
    profile_errors: Profiles = field(default_factory=dict, repr=False, compare=False)  # standard
    estimates: dict[str, float] = field(default_factory=dict)  # the constants of a named model
    estimate_errors: dict[str, float] = field(default_factory=dict)  # standard; inf: undetermined
    # On hidden blocks, as a share of the data's change: 0 is perfect, 1 is useless.
    prediction_error: float = field(default=nan, compare=False)

    def __str__(self) -> str:
        sides = proper(self.equations).items()
        return "\n".join(
            f"{left_side(name, self.equations)} = {right_side(e)}" for name, e in sides
        )


def proper(equations: Equations) -> Equations:
    """Without the equations that only say that u_t is the rate of u."""
    return {
        name: equation
        for name, equation in equations.items()
        if not (rate_of(name) in equations and equation == {rate_of(name): 1.0})
    }


def left_side(name: str, equations: Equations) -> str:
    """u_t for the key u, and u_tt for the key u_t of a second-order equation."""
    second_order = name.endswith("_t") and equations.get(name[:-2]) == {name: 1.0}
    return f"{name}t" if second_order else rate_of(name)


def right_side(equation: Equation) -> str:
    """Such as "0.1 u_xx - 1 u*u_x", with four digits."""
    parts = (f"{c:.4g}" if name == "1" else f"{c:.4g} {name}" for name, c in equation.items())
    return " + ".join(parts).replace("+ -", "- ") or "0"


def checked(answer: object, dictionary: Dictionary) -> Found:
    """An adapter's answer as a Found with canonical names and no zeros, or a ValueError."""
    found = answer if isinstance(answer, Found) else Found(answer)  # type: ignore[arg-type]
    if not isinstance(found.equations, Mapping):
        raise ValueError(f"returned {type(found.equations).__name__}, not equations by field")
    if not set(dictionary.fields) <= set(found.equations) <= set(dictionary.with_rates().fields):
        raise ValueError(
            f"returned equations for {list(found.equations)}, not for {list(dictionary.fields)}"
        )
    if found.verdict not in VERDICTS:
        raise ValueError(
            f"returned the verdict {found.verdict!r}, not one of {', '.join(VERDICTS)}"
        )
    whole = replace(dictionary, fields=tuple(sorted(found.equations)))
    equations = {name: _checked(found.equations[name], whole) for name in whole.fields}
    r2 = {name: float(value) for name, value in found.r2.items()}
    return Found(**{**vars(found), "equations": equations, "r2": r2})


def _checked(equation: object, dictionary: Dictionary) -> Equation:
    if not isinstance(equation, Mapping):
        raise ValueError(f"returned {type(equation).__name__}, not coefficients by term")
    clean: Equation = {}
    for term, value in equation.items():
        parsed = Term.parse(str(term))
        name = str(parsed)
        if not dictionary.holds(parsed):
            raise ValueError(f"returned the term {name}, which is not in {dictionary}")
        if name in clean:
            raise ValueError(f"returned the term {name} twice")
        if not isinstance(value, Real) or not isfinite(value):
            raise ValueError(f"returned {value!r} as the coefficient of {name}")
        if value != 0:
            clean[name] = float(value)
    return clean
