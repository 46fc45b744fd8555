"""Systems of equations, from and to the forms that users see.

As dicts, each key has its rate, so a field of second order in time has two equations:
{"u": {"u_t": 1.0}, "u_t": {"u_xx": 1.0}}. Here that is the one equation u_tt = u_xx.
"""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from identbench.algebra.equation import DifferentialEquation, Profile
from identbench.algebra.monomials import Monomial
from identbench.algebra.names import ANY, Variables
from identbench.errors import InputError
from identbench.terms import Equations, rate_of

System = dict[str, DifferentialEquation]  # by key: "u" for u_t = …, and "u_t" for u_tt = …
ProfilesByKey = Mapping[str, Mapping[str, Profile]]


def read_system(
    equations: Any, profiles: ProfilesByKey | None = None, variables: Variables = ANY
) -> System:
    """From dicts, a text or a SymPy object, a list of texts, or a dict with a text for a field.

    Raises:
        InputError: A text, or the name of a term, cannot be read.
    """
    rates = _rates(equations, profiles or {}, variables)
    system = {}
    for key, rate in rates.items():
        field = key.removesuffix("_t")
        if field != key and field in rates and rates[field].named == {key: 1.0}:
            system[key] = replace(rate, field=field, order=2)
        elif not (rate_of(key) in rates and rate.named == {rate_of(key): 1.0}):
            system[key] = rate
    return system


def as_dicts(equations: Iterable[DifferentialEquation]) -> Equations:
    """What `Found.equations` holds."""
    return {rate.key: rate.named for equation in equations for rate in equation.first_order()}


def monomials(equations: Equations, profiles: ProfilesByKey | None = None) -> list[Monomial]:
    """Every product in the rate of each key."""
    rates = _rates(equations, profiles or {}, ANY).values()
    return [product for rate in rates for product in rate.monomials()]


def is_text(value: object) -> bool:
    """Whether it is a string or a SymPy object."""
    sympy = sys.modules.get("sympy")  # whoever has such an object has imported it
    return isinstance(value, str) or (sympy is not None and isinstance(value, sympy.Basic))


def _rates(equations: Any, profiles: ProfilesByKey, variables: Variables) -> System:
    """Each key's equation of first order."""
    sides = equations if isinstance(equations, Mapping) else _from_texts(equations, variables)
    rates: dict[str, Mapping[str, float]] = {}
    for key, side in sides.items():
        if isinstance(side, Mapping):
            rates[key] = side
        elif rate_of(key) in sides and "=" not in str(side) and not hasattr(side, "lhs"):
            rates[key] = {side: 1.0}  # such as the u_t that is the rate of u
        else:
            read = as_dicts(DifferentialEquation.parse_system(side, variables, rate_of=key))
            if key not in read or not read.keys() <= {key, rate_of(key), key.removesuffix("_t")}:
                raise InputError(f"the equation given for {key} is one for {', '.join(read)}")
            rates |= read
    return {
        key: DifferentialEquation.of(key, side, profiles.get(key), variables)
        for key, side in rates.items()
    }


def _from_texts(texts: Any, variables: Variables) -> Equations:
    fields = variables.fields or ()
    only_field = fields[0] if len(fields) == 1 else None
    equations = [
        equation
        for text in (texts if isinstance(texts, list | tuple) else [texts])
        for equation in DifferentialEquation.parse_system(text, variables, rate_of=only_field)
    ]
    left = [equation.field for equation in equations]
    if twice := next((field for field in left if left.count(field) > 1), None):
        raise InputError(f"there are two equations for {twice}")
    return as_dicts(equations)
