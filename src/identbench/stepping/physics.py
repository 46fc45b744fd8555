"""How an equation's file states its physics.

A rate is a pointwise function that asks for derivatives by the names of its parameters. A start
is a function of the coordinates. Both return one array per field:

    def rate(u, u_x, u_xx):
        return {"u": -u * u_x + 0.1 * u_xx}

    def start(x):
        return {"u": np.sin(x)}
"""

from collections.abc import Callable, Collection
from inspect import signature

import numpy as np

from identbench.errors import InputError
from identbench.problem import Array, Fields
from identbench.terms import SPACE_AXES, Factor, Term

Rate = Callable[..., Fields]
Start = Callable[..., Fields]


def starting_values(start: Start, *mesh: Array) -> Fields:
    """The start on a mesh. A field may be given as a constant."""
    fields = {name: np.broadcast_to(u, mesh[0].shape) for name, u in start(*mesh).items()}
    for name, u in fields.items():
        if np.iscomplexobj(u):
            raise InputError(f"the start of {name} is complex; split it into two real fields")
        if not np.isfinite(u).all():
            raise InputError(f"the start of {name} is not finite everywhere")
    return {name: u.astype(float) for name, u in fields.items()}


def rates(rate: Rate, derivatives: Array, fields: Collection[str]) -> Array:
    """The rate of each field, stacked, from the derivatives that `arguments` lists."""
    named = rate(*derivatives)
    if named.keys() != set(fields):
        raise InputError(
            f"the rate is for {', '.join(named)}, but the start is for {', '.join(fields)}"
        )
    return np.array([named[field] for field in fields])


def arguments(rate: Rate, fields: Collection[str], dimension: int) -> list[Factor]:
    """The derivatives that a rate asks for, in the order of its parameters."""
    return [derivative(name, fields, dimension) for name in signature(rate).parameters]


def derivative(name: str, fields: Collection[str], dimension: int) -> Factor:
    factors = Term.parse(name).factors
    known = len(factors) == 1 and factors[0].field in fields
    if not known or not set(factors[0].derivative) <= set(SPACE_AXES[:dimension]):
        raise InputError(
            f"{name!r} is not a field of the start ({', '.join(fields)}) "
            f"or one of its derivatives in {dimension}D"
        )
    return factors[0]
