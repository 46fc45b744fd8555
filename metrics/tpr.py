"""True positive rate: the share of the true terms that were found. 0 for the empty model."""

from identbench import Comparison

LABEL = "TPR"


def score(fit: Comparison) -> float:
    return len(fit.found.keys() & fit.truth.keys()) / len(fit.truth)
