"""Best subset, a plain baseline of this project's own.

A weak form on Wiener-filtered fields, a beam search for the best subset of each size, and a fixed
price for each term. It knows nothing of how the noise reaches its rows, and so shows how much of
Projected-IDENT's recovery needs no such knowledge.
"""

from itertools import islice
from math import log

import numpy as np
from numpy.random import Generator

from identbench.dictionary import Dictionary
from identbench.found import Found
from identbench.problem import Problem
from identbench.regression.gram import Gram
from identbench.regression.limits import require_no_overflow, require_number, require_points
from identbench.regression.model import Model
from identbench.reuse import reusable
from identbench.subset.bases import spline_degree
from identbench.subset.search import best_subsets
from identbench.subset.system import WeakSystem, weak_system
from identbench.terms import rate_of

LABEL = "Best subset"
OURS = True
DICTIONARIES = ["S", "W"]
HANDLES = ["inputs", "functions", "runs", "second-order"]
TRAITS = {
    "approximation": "Weak form, Wiener filter",
    "parameters": "Auto",
    "sparsity": "Beam search",
    "trimming": "No",
    "selection": "Price per term",
}
GRID = [
    {"price": 0.12, "tolerance": 0.1},
    {"price": 0.12, "tolerance": 0.01},
    {"price": 0.06, "tolerance": 0.01},
    {"price": 0.6, "tolerance": 0.1},
    {"price": 0.12, "tolerance": 0.1, "evenness": 3},
    {"price": 0.03, "tolerance": 0.1, "evenness": 3},
    {"price": 0.25, "tolerance": 0.1, "evenness": 30, "tests": 7},
    {"price": 0.12, "tolerance": 0.001, "evenness": 300, "tests": 7},
    {"price": 0.03, "tolerance": 0.1, "evenness": 100, "tests": 17},
]

MOST_TERMS = 10
POOL = 40  # the simplest terms, from which the search also works backwards
EXPLAINED = 0.05  # if a first-order model leaves less of ‖u_t‖², no second order is tried
SECOND_ORDER = log(4)  # its price; most first-order equations imply one of second order


def fit(
    problem: Problem,
    rng: Generator,
    *,
    price: float = 0.25,
    tolerance: float = 0.03,
    evenness: float = 0.0,
    tests: int = 11,
    beam: int = 30,
) -> Found:
    """Minimises log(residual² + `tolerance`²) + `price` × terms, for each field.

    Args:
        problem: The data and the dictionary.
        rng: Unused.
        price: Of one term.
        tolerance: A residual, as a share of the left side, that is not worth reducing.
        evenness: The larger it is, the more alike slow and fast test functions in time weigh.
        tests: The least number of test functions along x; in 2D, two fewer along each axis.
        beam: The number of subsets of each size that the search keeps.
    """
    require_number("price", price, 0, 100)
    require_number("tolerance", tolerance, 1e-6, 1)
    require_number("evenness", evenness, 0, 1e9)
    require_number("tests", tests, 3, 81, whole=True)
    require_number("beam", beam, 1, 1000, whole=True)
    least = [spline_degree(2), *[spline_degree(problem.dictionary.order)] * len(problem.space)]
    for run in problem.runs:
        require_points(problem.on(run), [degree + 1 for degree in least])

    def cost(model: Model, order: int) -> float:
        terms = len(model.support)
        return log(model.residual + tolerance**2) + price * terms + SECOND_ORDER * (order - 1)

    forced = problem.forms.get("second-order")
    orders = (1, 2) if forced is None else (2,) if forced else (1,)
    equations, r2 = {}, {}
    for field in problem.fields:
        models: list[tuple[Model, int]] = []
        for order in orders:
            if not any(model.residual < EXPLAINED for model, _ in models):
                ladder = _ladders(problem, order, evenness, tests, beam)[field]
                models += [(model, order) for model in ladder]
        model, order = min(models, key=lambda model: cost(*model))
        rate = rate_of(field)
        if order == 2:
            equations[field] = {rate: 1.0}
        key = rate if order == 2 else field
        equations[key] = model.equation([*problem.dictionary.names, *map(rate_of, problem.fields)])
        r2[key] = 1 - model.residual
    return Found(equations, r2)


@reusable
def _ladders(
    problem: Problem, order: int, evenness: float, tests: int, beam: int
) -> dict[str, list[Model]]:
    """For each field, the best model of each size. Beside u_tt, u_t is a further column."""
    blocks = []
    for system in _systems(problem, tests):
        rates = [rate for lower in range(1, order + 1) for rate in system.rates[lower].values()]
        rows = system.whitening(order, evenness) @ np.concatenate([system.columns, rates])
        blocks.append(rows.reshape(len(rows), -1))
    columns, targets = np.split(np.hstack(blocks), [-len(problem.fields)])
    require_no_overflow(np.abs(columns).max(axis=1))
    grams = Gram.each(columns @ columns.T, targets @ columns.T, (targets**2).sum(axis=1))
    sizes = min(MOST_TERMS, columns.shape[1] // 4) + 1
    pool = _simplest(problem.dictionary)[: min(POOL, columns.shape[1] // 2)]
    ladders = (list(islice(best_subsets(gram, beam, pool), sizes)) for gram in grams)
    return dict(zip(problem.fields, ladders, strict=True))


@reusable
def _systems(problem: Problem, tests: int) -> list[WeakSystem]:
    least = (12, tests) if len(problem.space) == 1 else (12, tests - 2, tests - 2)
    return [weak_system(run, problem.dictionary, least) for run in problem.runs]


def _simplest(dictionary: Dictionary) -> list[int]:
    """The columns, by the number of their factors and derivatives."""
    sizes = [
        t.degree + len(t.outer) + sum(len(f.derivative) for f in t.factors)
        for t in dictionary.terms
    ]
    return sorted(range(len(sizes)), key=sizes.__getitem__)
