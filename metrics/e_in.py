"""Mean relative error of the true terms' coefficients, in percent. 100 for the empty model."""

from identbench import Comparison

LABEL = "E_in (%)"


def score(fit: Comparison) -> float:
    errors = [abs(fit.found.get(term, 0.0) / true - 1) for term, true in fit.truth.items()]
    return 100 * sum(errors) / len(errors)
