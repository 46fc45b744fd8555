"""What a method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from numbers import Real
from typing import Any

from identbench.dictionary import Dictionary
from identbench.problem import Fields
from identbench.terms import Equation, Equations, Term


@dataclass(frozen=True)
class Candidate:
    """A model that was considered for one field, with the method's score: lower is better."""

    equation: Equation
    score: float


@dataclass(frozen=True)
class Found:
    """The equations found. All else is optional, and keyed by field name."""

    equations: Equations
    r2: dict[str, float] = field(default_factory=dict)  # on the method's own linear system
    standard_errors: Equations = field(default_factory=dict)
    noise: dict[str, float] = field(default_factory=dict)  # estimated σ, in the field's units
    runners_up: dict[str, list[Candidate]] = field(default_factory=dict)  # best first
    scores: dict[str, float] = field(default_factory=dict)  # of the chosen model, as a Candidate's
    denoised: Fields = field(default_factory=dict, repr=False, compare=False)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def __str__(self) -> str:
        return "\n".join(f"{name}_t = {right_side(e)}" for name, e in self.equations.items())


def right_side(equation: Equation) -> str:
    parts = (f"{c:.4g}" if name == "1" else f"{c:.4g} {name}" for name, c in equation.items())
    return " + ".join(parts).replace("+ -", "- ") or "0"


def checked(answer: object, dictionary: Dictionary) -> Found:
    """An adapter's answer as a Found with canonical names and no zeros, or a ValueError."""
    found = answer if isinstance(answer, Found) else Found(answer)  # type: ignore[arg-type]
    if not isinstance(found.equations, Mapping):
        raise ValueError(f"returned {type(found.equations).__name__}, not equations by field")
    if set(found.equations) != set(dictionary.fields):
        raise ValueError(
            f"returned equations for {list(found.equations)}, not for {list(dictionary.fields)}"
        )
    equations = {name: _checked(found.equations[name], dictionary) for name in dictionary.fields}
    r2 = {name: float(value) for name, value in found.r2.items()}
    return Found(**{**vars(found), "equations": equations, "r2": r2})


def _checked(equation: object, dictionary: Dictionary) -> Equation:
    if not isinstance(equation, Mapping):
        raise ValueError(f"returned {type(equation).__name__}, not coefficients by term")
    known = set(dictionary.names)
    clean: Equation = {}
    for term, value in equation.items():
        name = str(term) if term in known else str(Term.parse(str(term)))
        if name not in known:
            raise ValueError(f"returned the term {name}, which is not in {dictionary}")
        if name in clean:
            raise ValueError(f"returned the term {name} twice")
        if not isinstance(value, Real) or not isfinite(value):
            raise ValueError(f"returned {value!r} as the coefficient of {name}")
        if value != 0:
            clean[name] = float(value)
    return clean
