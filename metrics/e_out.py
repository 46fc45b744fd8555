"""The false terms' share of the coefficients' 1-norm, in percent. 0 for the empty model."""

from identbench import Comparison

LABEL = "E_out (%)"


def score(fit: Comparison) -> float:
    false = sum(abs(value) for term, value in fit.found.items() if term not in fit.truth)
    return 100 * (false / sum(map(abs, fit.found.values()))) if false else 0.0
