"""Positive predictive value: the share of the terms found that are true. 0 for the empty model."""

from identbench import Comparison

LABEL = "PPV"


def score(fit: Comparison) -> float:
    return len(fit.found.keys() & fit.truth.keys()) / len(fit.found) if fit.found else 0.0
