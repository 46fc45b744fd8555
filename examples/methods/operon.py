# /// script
# requires-python = ">=3.11"
# dependencies = ["pyoperon==0.6.2", "scikit-learn", "scipy", "sympy"]
# ///
"""Operon (Burlacu, Kronberger and Kommenda, 2020): symbolic regression by genetic programming.

The block above gives it an environment of its own. It evolves sums and products of S-IDENT's
derivatives. Operon returns formulas, always with an added constant, and the benchmark wants terms.
So each formula on its front of error against length is multiplied out, cut to the dictionary,
refitted and pruned, and the best is the answer.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import sympy
from pyoperon.sklearn import SymbolicRegressor

from identbench import Candidate, Found, Problem, Term
from identbench.differentiation.features import FeatureSystem
from identbench.differentiation.scheme import Scheme
from identbench.terms import Factor

LABEL = "Operon"
DICTIONARIES = ["S"]
TRAITS = {
    "approximation": "SG",
    "parameters": "Manual",
    "sparsity": "Genetic programming",
    "trimming": "Yes",
    "selection": "Pareto front",
}

NEGLIGIBLE = 1e-3  # a share of the rate's square; the derivatives are no more accurate


def fit(
    problem: Problem,
    rng: np.random.Generator,
    points: int = 1000,
    evaluations: int = 300_000,
    price: float = 0.2,
) -> Found:
    """A term must lower the logarithm of the squared error by `price`."""
    factors = [Term.of(factor) for factor in problem.dictionary.factors]
    slabs = FeatureSystem(problem, Scheme()).columns(factors, problem.dictionary.fields)
    table = rng.permutation(np.hstack(list(slabs)).T)[:points].T  # the factors, then the rates
    values = dict(zip(problem.dictionary.factors, table, strict=False))
    equations = {}
    for field, rate in zip(problem.dictionary.fields, table[len(factors) :], strict=True):
        proposals = evolved(values, rate, evaluations, rng)
        models = [
            pruned(list(filter(problem.dictionary.holds, terms)), values, rate, price)
            for terms in proposals
        ]
        equations[field] = min(models, key=lambda model: model.score).equation
    return Found(equations)


def evolved(
    values: dict[Factor, np.ndarray], rate: np.ndarray, evaluations: int, rng: np.random.Generator
) -> Iterator[list[Term]]:
    """The terms of each formula on Operon's front."""
    search = SymbolicRegressor(
        allowed_symbols="add,mul,constant,variable",
        objectives=["r2", "length"],
        max_length=20,
        optimizer_iterations=5,
        max_evaluations=evaluations,
        random_state=int(rng.integers(2**31)),
    )
    search.fit(np.column_stack([v / size(v) for v in values.values()]), rate / size(rate))
    symbols = sympy.symbols(f"X1:{len(values) + 1}")
    for model in search.pareto_front_:
        yield [
            Term.of(*Counter(dict(zip(values, powers, strict=True))).elements())
            for powers in sympy.Poly(sympy.sympify(model["model"]), *symbols).monoms()
        ]


def pruned(
    terms: list[Term], values: dict[Factor, np.ndarray], rate: np.ndarray, price: float
) -> Candidate:
    """Least squares, without the terms that are not worth their price."""

    def fitted(chosen: list[Term]) -> Candidate:
        matrix = np.ones((len(rate), len(chosen)))
        for column, term in zip(matrix.T, chosen, strict=True):
            column *= np.prod([values[factor] for factor in term.factors], axis=0)
        sizes = np.array([size(column) for column in matrix.T])
        coefficients = np.linalg.lstsq(matrix / sizes, rate)[0] / sizes
        error = np.mean((rate - matrix @ coefficients) ** 2) / size(rate) ** 2
        score = np.log(error + NEGLIGIBLE) + price * len(chosen)
        return Candidate(dict(zip(map(str, chosen), coefficients, strict=True)), score)

    while terms:
        fewer = min(map(list, combinations(terms, len(terms) - 1)), key=lambda t: fitted(t).score)
        if fitted(fewer).score > fitted(terms).score:
            break
        terms = fewer
    return fitted(terms)


def size(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2))) or 1.0
