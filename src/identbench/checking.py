"""From whatever a method returns to a `Found` with canonical names, or a ValueError."""

from collections.abc import Mapping
from dataclasses import fields, replace
from math import isclose, isfinite
from numbers import Real
from typing import Any

import numpy as np

from identbench.algebra.equation import DifferentialEquation
from identbench.algebra.systems import as_dicts, is_text, read_system
from identbench.dictionary import Dictionary
from identbench.errors import InputError
from identbench.found import VERDICTS, Found, Profiles
from identbench.terms import Equations


def checked(answer: object, dictionary: Dictionary) -> Found:
    """As `in_terms_of`, for an answer that must have an equation for every field."""
    found = in_terms_of(dictionary, answer)
    if not set(dictionary.fields) <= set(found.equations) <= set(dictionary.with_rates().fields):
        raise ValueError(
            f"returned equations for {list(found.equations)}, not for {list(dictionary.fields)}"
        )
    return replace(found, equations=dict(sorted(found.equations.items())))


def in_terms_of(dictionary: Dictionary, answer: object) -> Found:
    """An answer in any spelling as dicts with canonical names and no zeros.

    The terms are of the dictionary's type where they can be. Those that it lacks are kept.
    """
    found = as_plain_data(answer)
    try:
        system = read_system(found.equations, found.profiles, dictionary.offered).values()
    except InputError as error:
        raise ValueError(f"returned an unusable equation: {error}") from None
    rates = [dictionary.written(rate) for equation in system for rate in equation.first_order()]
    given, written = found.equations, as_dicts(rates)
    return replace(
        found,
        equations=written,
        profiles={rate.key: rate.named_profiles for rate in rates if rate.profiles},
        standard_errors=_carried(found.standard_errors, given, written, dictionary),
        profile_errors=_carried(found.profile_errors, given, written, dictionary),
    )


def as_plain_data(answer: object) -> Found:
    """With texts for SymPy objects, and floats and arrays for numbers. No text is read yet."""
    found = answer if isinstance(answer, Found) else Found(answer)  # type: ignore[arg-type]
    if found.verdict not in VERDICTS:
        raise ValueError(
            f"returned the verdict {found.verdict!r}, not one of {', '.join(VERDICTS)}"
        )
    return replace(
        Found(**{part.name: getattr(found, part.name) for part in fields(Found)}),
        equations=_equations(found.equations),
        profiles=_arrays(found.profiles),
        r2={str(key): float(value) for key, value in found.r2.items()},
    )


def _equations(given: Any) -> Any:
    if isinstance(given, Mapping):
        sides = given.items()
        return {str(key): _text(e) if is_text(e) else _coefficients(e) for key, e in sides}
    texts = given if isinstance(given, list | tuple) and given else [given]
    if not all(map(is_text, texts)):
        raise ValueError(f"returned {type(given).__name__}, not equations by field or as text")
    return list(map(_text, texts))


def _text(value: Any) -> str:
    if isinstance(value, str) or not is_text(value):
        return str(value)
    from identbench.symbolic.printing import as_text

    return as_text(value)


def _coefficients(side: object) -> dict[str, float]:
    if not isinstance(side, Mapping):
        raise ValueError(f"returned {type(side).__name__}, not coefficients by term or a text")
    for term, value in side.items():
        is_real = isinstance(value, Real) or getattr(value, "is_comparable", False)  # in SymPy
        if not (is_real and isfinite(value)):
            raise ValueError(f"returned {value!r} as the coefficient of {term}")
    return {_text(term): float(value) for term, value in side.items() if float(value)}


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
                    carried[key][term] = (
                        error if multiple == 1 else np.multiply(abs(multiple), error)
                    )
    return carried
