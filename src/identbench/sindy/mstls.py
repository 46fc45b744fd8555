"""Weak-SINDy's search, as a pysindy optimizer."""

from identbench.problem import Array
from identbench.regression.ranking import Model, ranked
from identbench.sindy.model import Search
from identbench.sindy.thresholding import Thresholding


class MSTLS(Search):
    """Modified sequential thresholding, at the threshold with the best score."""

    def rank(self, matrix: Array, targets: Array) -> list[list[Model]]:
        return [ranked(system.path()) for system in Thresholding.each(matrix, targets)]
