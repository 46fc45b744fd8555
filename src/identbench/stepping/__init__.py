"""Solvers: for the equations in pdes/, and for any equation that a method finds."""

from identbench.stepping.drawing import EquationSampler
from identbench.stepping.exponential import Etdrk4
from identbench.stepping.grids import Grid
from identbench.stepping.implicit import Radau
from identbench.stepping.starts import random_waves

Lottery = EquationSampler  # its name in earlier releases

__all__ = ["EquationSampler", "Etdrk4", "Grid", "Lottery", "Radau", "random_waves"]
