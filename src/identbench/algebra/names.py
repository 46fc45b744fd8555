"""The terms that a name stands for, whatever its spelling."""

import re
from dataclasses import dataclass
from functools import lru_cache

from identbench.errors import InputError
from identbench.terms import AXES, Factor, Term, rate_of, split_function


@dataclass(frozen=True)
class Variables:
    """What some data offer to an equation. With `fields` None, any name is a field."""

    fields: tuple[str, ...] | None = None
    inputs: tuple[str, ...] = ()
    dimension: int = 2

    def offer(self, factor: Factor) -> bool:
        """Whether a factor of a dictionary's kind is on these variables, and spelled as we do."""
        name = (split_function(factor.field) or ("", factor.field))[1]
        if not set(factor.derivative) <= set(AXES[1 : 1 + self.dimension]):
            return False
        if self.fields is None:
            of_coordinate = name in tuple(AXES) and factor.derivative
            return not (of_coordinate or re.search(rf"_(?!t+$)[{AXES}]+$", name))
        return name in (*self.fields, *self.inputs, *map(rate_of, self.fields))


ANY = Variables()


@lru_cache(maxsize=16384)
def terms_named(name: str, variables: Variables = ANY) -> tuple[tuple[Term, float], ...]:
    """The terms in a name, each with its multiple: u*u_x once for "u_x*u". Or an InputError."""
    try:
        term = Term.parse(str(name))
        if all(variables.offer(factor.differentiated(term.outer)) for factor in term.factors):
            return ((term, 1),)
    except InputError:
        pass
    from identbench.symbolic.equations import read_formula

    formula = read_formula(name, variables.fields, variables.inputs, variables.dimension)
    return tuple(formula.terms().items())
