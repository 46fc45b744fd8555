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

from identbench.errors import InputError
from identbench.problem import Fields
from identbench.terms import SPACE_AXES, Factor, Term

Rate = Callable[..., Fields]
Start = Callable[..., Fields]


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
