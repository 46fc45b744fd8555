"""Robust-IDENT (He, Kang, Liao, Liu and Liu, 2022), with selection by cross-validation.

Successively denoised derivatives, Subspace Pursuit at each sparsity, and the candidate that best
predicts the data from its first and its last few rows.
"""

from math import inf

from numpy.random import Generator

from identbench.differentiation.successive import successive_samples
from identbench.found import Found
from identbench.problem import Problem
from identbench.regression.end_blocks import validated
from identbench.regression.gram import Gram
from identbench.regression.limits import require_number
from identbench.regression.pursuit import subspace_pursuit
from identbench.regression.ranking import Model, answer, r_squared, ranked
from identbench.reuse import reusable

LABEL = "Robust-IDENT"
DICTIONARIES = ["S"]
HANDLES = ["inputs"]
TRAITS = {
    "approximation": "SDD+MLS",
    "parameters": "Manual",
    "sparsity": "SP",
    "trimming": "No",
    "selection": "MTEE/CEE",
}
GRID = [
    {"cutoff": 0.02},
    {"window": 5, "width": 1.0},
    {"window": 5, "width": 1.0, "cutoff": 0.02},
    {"window": 7, "width": 2.0},
    {"window": 7, "width": 2.0, "cutoff": 0.02},
    {"window": 13, "width": 4.0},
    {"window": 13, "width": 4.0, "cutoff": 0.02},
    {"window": 41, "width": 14.0},
    {"window": 41, "width": 14.0, "cutoff": 0.02},
]

MAX_SPARSITY = 20
TRAINING_SHARE = 0.005


def fit(
    problem: Problem, rng: Generator, *, window: int = 25, width: float = 7.0, cutoff: float = 5e-4
) -> Found:
    """The smoother weighs the sample at offset i of its `window` by exp(−i²/width²).

    Coefficients below `cutoff`, in the units of the data, are left out of the answer.
    """
    require_number("cutoff", cutoff, 0, inf)
    rankings, r2 = [], []
    for gram, models in _candidates(problem, window, width):
        rankings.append(ranked(Model(c * (abs(c) >= cutoff), score) for c, score in models))
        r2.append(r_squared(gram, rankings[-1][0].coefficients))
    return answer(problem.dictionary, rankings, r2)


@reusable  # whatever the cutoff
def _candidates(problem: Problem, window: int, width: float) -> list[tuple[Gram, list[Model]]]:
    """Each field's system, and its model of each sparsity."""
    dictionary, samples = problem.dictionary, successive_samples(problem, window, width)
    block = max(1, int(TRAINING_SHARE * len(samples)))
    ends = [samples.between(start, start + block) for start in (0, len(samples) - block)]
    sizes = range(1, min(MAX_SPARSITY, dictionary.size) + 1)
    candidates = []
    for field, gram in enumerate(samples.grams()):
        blocks = [(factors, rates[field]) for factors, rates in ends]
        supports = (subspace_pursuit(gram, size, keep="previous") for size in sizes)
        models = [validated(gram, support, blocks, dictionary.degree) for support in supports]
        candidates.append((gram, models))
    return candidates
