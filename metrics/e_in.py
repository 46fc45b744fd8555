"""Mean relative error of the true terms' coefficients, in percent. 100 for the empty model.

A coefficient that varies counts with its relative L² error, where the field is active.
"""

from identbench import Comparison

LABEL = "E_in (%)"


def score(fit: Comparison) -> float:
    return 100 * sum(map(fit.error, fit.truth)) / len(fit.truth)
