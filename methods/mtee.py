"""Robust-IDENT (He, Kang, Liao, Liu and Liu, 2022), selecting by evolution. A reconstruction.

Subspace Pursuit gives a candidate of each sparsity. Each is solved forward from many frames, and
the search is repeated within the best. docs/methods.md says which details are ours.
"""

from functools import partial
from math import inf

from numpy.random import Generator

from identbench.differentiation.successive import smoothed, successive_samples
from identbench.found import Found
from identbench.problem import Problem
from identbench.regression.contest import Contest, winners
from identbench.regression.limits import require_number
from identbench.regression.pursuit import subspace_pursuit
from identbench.stepping.evolution_error import multi_shooting_error

LABEL = "Robust-IDENT (MTEE)"
DICTIONARIES = ["S"]
RECONSTRUCTION = True
TRAITS = {
    "approximation": "SDD+MLS",
    "parameters": "Manual",
    "sparsity": "SP",
    "trimming": "No",
    "selection": "MTEE",
}

MAX_SPARSITY = 10


def fit(
    problem: Problem,
    rng: Generator,
    *,
    window: int = 25,
    width: float = 7.0,
    span: int = 20,
    stride: int = 10,
) -> Found:
    """A candidate is solved for `span` frames, from every `stride`-th frame.

    `window` and `width` are those of Robust-IDENT's smoother.
    """
    require_number("span", span, 1, inf, whole=True)
    require_number("stride", stride, 1, inf, whole=True)
    grams = successive_samples(problem, window, width).grams()
    smooth, span = smoothed(problem, window, width), min(span, len(problem.t) - 1)
    contests = []
    for field, gram in zip(problem.dictionary.fields, grams, strict=True):
        error = partial(multi_shooting_error, field, smooth=smooth, span=span, stride=stride)
        contests.append(contest := Contest(gram, problem.dictionary.names, error))
        best = tuple(range(problem.dictionary.size))
        current: tuple[int, ...] = ()
        while best != current:
            current, within = best, gram.among(best)
            sizes = range(1, min(MAX_SPARSITY, len(current)) + 1)
            picks = (subspace_pursuit(within, size, keep="previous") for size in sizes)
            contest.enter(tuple(current[i] for i in pick) for pick in picks)
            best = contest.ranking()[0].support
    return winners(problem.dictionary, contests)
