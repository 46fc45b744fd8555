"""The solution of an equation that lies nearest to the data, and its error on hidden blocks.

Each field u is a spline in time and space. With c the model's constants, we minimise

    mean (data − (1 + gain) u − offset)²  +  WEIGHT mean (left side − right side(u; c))²

over u, c, and each sensor's offset and gain. Both parts are scaled by the data's change. No start,
boundary condition, grid or time stepper is needed. The fit is repeated with blocks of the data
hidden, and scored on them. docs/fit.md has the method, and `settings` its numbers.
"""

from identbench.nearest.model import Law, ModelTerm, NamedModel, linear_model
from identbench.nearest.observations import Observations
from identbench.nearest.solution import NearestSolution, nearest_solution

__all__ = [
    "Law",
    "ModelTerm",
    "NamedModel",
    "NearestSolution",
    "Observations",
    "linear_model",
    "nearest_solution",
]
