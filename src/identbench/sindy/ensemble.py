"""The two ensembles of Fasel, Kutz, Brunton and Brunton (2022): over terms, then over rows."""

import numpy as np
from numpy.random import Generator

from identbench.problem import Array
from identbench.sindy.thresholding import THRESHOLDS, Thresholding


def steady_threshold(system: Thresholding) -> float:
    """The middle of those that give Weak-SINDy's model. Resampling would tip one at the edge."""
    scores = np.array([model.score for model in system.path()])
    return float(np.median(THRESHOLDS[scores == scores.min()]))


def over_terms(
    system: Thresholding, threshold: float, rng: Generator, models: int, share: float
) -> Array:
    """How often each term is selected when a random `share` of them is offered, over `share`."""
    offered = max(1, round(share * len(system.nonzero)))
    subsets = (np.sort(rng.permutation(system.nonzero)[:offered]) for _ in range(models))
    fits = [system.thinned(subset, threshold, may_be_empty=True) for subset in subsets]
    return np.count_nonzero(fits, axis=0) / (models * share)


def over_rows(matrix: Array, target: Array, threshold: float, rng: Generator, models: int) -> Array:
    """The coefficients of each bootstrap sample of the rows, with the shape (models, terms)."""
    fits = []
    for _ in range(models):
        rows = rng.integers(len(matrix), size=len(matrix))
        (sample,) = Thresholding.each(matrix[rows], target[rows, None])
        fits.append(sample.thinned(sample.nonzero, threshold, may_be_empty=True))
    return np.array(fits)
