"""Exact recovery: the true terms and no others."""

from identbench import Comparison

LABEL = "Exact recovery"


def score(fit: Comparison) -> bool:
    return fit.found.keys() == fit.truth.keys()
