"""IDENT (Kang, Liao and Liu, 2021), with constant coefficients. A reconstruction.

Lasso picks a few terms. Every subset of them is fitted and solved forward, and the one that stays
closest to the data wins. docs/methods.md says what is the article's and what is ours.
"""

from functools import partial
from itertools import combinations
from math import inf

import numpy as np
from numpy.random import Generator

from identbench.differentiation.samples import Samples
from identbench.differentiation.successive import smoothed, successive_samples
from identbench.found import Found
from identbench.problem import Array, Problem
from identbench.regression.contest import Contest, winners
from identbench.regression.lasso import lasso_support
from identbench.regression.limits import require_number
from identbench.stepping.evolution_error import time_evolution_error

LABEL = "IDENT"
DICTIONARIES = ["S"]
RECONSTRUCTION = True
TRAITS = {
    "approximation": "MLS",
    "parameters": "Manual",
    "sparsity": "Lasso",
    "trimming": "No",
    "selection": "TEE",
}

_BLOCK = 2**22  # entries of the dictionary's columns at a time


def fit(
    problem: Problem,
    rng: Generator,
    *,
    window: int = 25,
    width: float = 7.0,
    terms: int = 6,
    slack: float = 0.0,
) -> Found:
    """Lasso keeps `terms` terms. The fewest within (1 + `slack`) times the least TEE are chosen.

    `window` and `width` are those of Robust-IDENT's smoother.
    """
    require_number("terms", terms, 1, 10, whole=True)
    require_number("slack", slack, 0, inf)
    samples = successive_samples(problem, window, width, repeat=False)
    smooth, grams, scales = smoothed(problem, window, width), samples.grams(), _largest(samples)
    contests = []
    for field, gram in zip(problem.dictionary.fields, grams, strict=True):
        error = partial(time_evolution_error, field, smooth=smooth, observed=problem.fields[field])
        support = lasso_support(gram, scales, terms)
        contests.append(contest := Contest(gram, problem.dictionary.names, error, slack))
        contest.enter(s for size in range(len(support)) for s in combinations(support, size + 1))
    return winners(problem.dictionary, contests)


def _largest(samples: Samples) -> Array:
    """The largest modulus in each column."""
    step = _BLOCK // samples.dictionary.size
    blocks = (samples.between(start, start + step)[0] for start in range(0, len(samples), step))
    return np.max([samples.columns(abs(factors)).max(axis=1) for factors in blocks], axis=0)
