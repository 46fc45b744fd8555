"""Solvers: for the equations in pdes/, and for any equation that a method finds."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from identbench.stepping.drawing import EquationSampler
    from identbench.stepping.exponential import Etdrk4
    from identbench.stepping.grids import Grid
    from identbench.stepping.implicit import Radau
    from identbench.stepping.starts import random_waves

    Lottery = EquationSampler

__all__ = ["EquationSampler", "Etdrk4", "Grid", "Lottery", "Radau", "random_waves"]

# Loaded on first use, so that an equation depends only on the solver that it uses.
_HOMES = {
    "EquationSampler": "identbench.stepping.drawing",
    "Etdrk4": "identbench.stepping.exponential",
    "Grid": "identbench.stepping.grids",
    "Lottery": "identbench.stepping.drawing",  # the sampler's name in earlier releases
    "Radau": "identbench.stepping.implicit",
    "random_waves": "identbench.stepping.starts",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
