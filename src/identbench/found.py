"""What a method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import isclose, isfinite, nan
from numbers import Real
from typing import Any

import numpy as np

from identbench.algebra.equation import DifferentialEquation, sum_of
from identbench.algebra.systems import System, as_dicts, is_text, read_system
from identbench.dictionary import Dictionary
from identbench.errors import InputError
from identbench.problem import Fields
from identbench.terms import Equation, Equations, rate_of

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

    A method may also give `equations`, or one field's, as text or as a SymPy expression.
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

    def __post_init__(self) -> None:
        if isinstance(self.warnings, str):
            object.__setattr__(self, "warnings", [self.warnings] if self.warnings else [])

    @property
    def system(self) -> System:
        """The equations as objects, which print as text, LaTeX and SymPy. u_tt has the key u_t."""
        return read_system(self.equations, self.profiles)

    def __str__(self) -> str:
        return "\n".join(map(str, self.system.values()))


def proper(equations: Equations) -> Equations:
    """Without the equations that only say that u_t is the rate of u."""
    return {key: equations[key] for key in read_system(equations)}


def left_side(name: str, equations: Equations) -> str:
    """u_t for the key u, and u_tt for the key u_t of a second-order equation."""
    system = read_system(equations)
    return system[name].left if name in system else rate_of(name)


right_side = sum_of


def checked(answer: object, dictionary: Dictionary) -> Found:
    """An adapter's answer as `in_terms_of` gives it, with every field, or a ValueError."""
    found = answer if isinstance(answer, Found) else Found(answer)  # type: ignore[arg-type]
    if isinstance(found.equations, Mapping):
        _check_fields(found.equations, dictionary)
    if found.verdict not in VERDICTS:
        raise ValueError(
            f"returned the verdict {found.verdict!r}, not one of {', '.join(VERDICTS)}"
        )
    found = in_terms_of(dictionary, found)
    _check_fields(found.equations, dictionary)
    r2 = {name: float(value) for name, value in found.r2.items()}
    equations = dict(sorted(found.equations.items()))
    return Found(**{**vars(found), "equations": equations, "r2": r2})


def _check_fields(equations: Mapping[str, object], dictionary: Dictionary) -> None:
    if not set(dictionary.fields) <= set(equations) <= set(dictionary.with_rates().fields):
        raise ValueError(
            f"returned equations for {list(equations)}, not for {list(dictionary.fields)}"
        )


def in_terms_of(dictionary: Dictionary, found: Found) -> Found:
    """An answer in any spelling as dicts with canonical names and no zeros, or a ValueError.

    The terms are of the dictionary's type where they can be. Those that it lacks are kept.
    """
    equations, profiles = _numbers(found.equations), _arrays(found.profiles)
    try:
        system = read_system(equations, profiles, dictionary.offered).values()
    except InputError as error:
        raise ValueError(f"returned an unusable equation: {error}") from None
    rates = [dictionary.written(rate) for equation in system for rate in equation.first_order()]
    written = as_dicts(rates)
    return replace(
        found,
        equations=written,
        profiles={rate.key: rate.named_profiles for rate in rates if rate.profiles},
        standard_errors=_carried(found.standard_errors, equations, written, dictionary),
        profile_errors=_carried(found.profile_errors, equations, written, dictionary),
    )


def _numbers(equations: Any) -> Any:
    """With floats for coefficients, and without zeros. Texts stay as they are."""
    if is_text(equations) or (isinstance(equations, list | tuple) and _are_texts(equations)):
        return equations
    if not isinstance(equations, Mapping):
        raise ValueError(f"returned {type(equations).__name__}, not equations by field")
    return {key: side if is_text(side) else _coefficients(side) for key, side in equations.items()}


def _are_texts(values: list | tuple) -> bool:
    return bool(values) and all(map(is_text, values))


def _coefficients(side: object) -> dict[Any, float]:
    if not isinstance(side, Mapping):
        raise ValueError(f"returned {type(side).__name__}, not coefficients by term")
    for term, value in side.items():
        is_real = isinstance(value, Real) or getattr(value, "is_comparable", False)  # in SymPy
        if not (is_real and isfinite(value)):
            raise ValueError(f"returned {value!r} as the coefficient of {term}")
    return {t if is_text(t) else str(t): float(value) for t, value in side.items() if value != 0}


def _arrays(profiles: Profiles) -> Profiles:
    arrays = {
        key: {str(term): np.asarray(values, float) for term, values in side.items()}
        for key, side in profiles.items()
    }
    for term, values in (pair for side in arrays.values() for pair in side.items()):
        if not np.isfinite(values).all():
            raise ValueError(f"returned a profile of {term} that is not finite everywhere")
    return arrays


def _carried(errors: Any, given: Any, written: Equations, dictionary: Dictionary) -> Any:
    """Standard errors under the terms' new names. That of a sum of coefficients is unknown."""
    carried: dict[str, dict[str, Any]] = {}
    for key, by_term in errors.items():
        side = given.get(key) if isinstance(given, Mapping) else None
        carried[key] = {}
        for name, error in by_term.items():
            try:
                unit = DifferentialEquation.of(key, {str(name): 1.0}, None, dictionary.offered)
            except InputError:
                continue
            value = side.get(name) if isinstance(side, Mapping) else None
            for term, multiple in dictionary.written(unit).named.items():
                total = written.get(key, {}).get(term)
                if value is None or total is None or isclose(total, multiple * value):
                    carried[key][term] = error if multiple == 1 else abs(multiple) * error
    return carried
