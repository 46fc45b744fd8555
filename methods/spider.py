# /// script
# requires-python = ">=3.12"
# dependencies = ["pyspider-sr==2.1.0", "numpy==2.3.5", "findiff==0.16.1"]
# ///
"""SPIDER, by its authors' package PySPIDER.

Each term is integrated by parts over random boxes, and a stepwise search finds the sparse relation.
The package builds terms that are invariant under rotation. Few of our equations are, so it gets the
dictionary's terms, up to its own limit of complexity: the count of factors and derivatives.
"""

import numpy as np
from PySPIDER.commons import sparse_reg_bf as search
from PySPIDER.commons.library import (
    DerivativeOrder,
    LibraryPrime,
    LibraryTerm,
    Observable,
)
from PySPIDER.commons.process_library_terms import LibraryData
from PySPIDER.commons.z3base import LiteralIndex
from PySPIDER.continuous.process_library_terms import SRDataset

from identbench import Problem
from identbench.reuse import reusable
from identbench.terms import AXES, Factor

LABEL = "SPIDER"
DICTIONARIES = ["S"]
TRAITS = {
    "approximation": "Weak form",
    "parameters": "Manual",
    "sparsity": "Stepwise",
    "trimming": "No",
    "selection": "Jump in the residual",
}
COSTLY = True
HANDLES = ["second-order"]
GRID = [
    {"jump": 1.15},
    {"jump": 2.5},
    {"complexity": 4},
    {"complexity": 4, "jump": 1.15},
    {"complexity": 7},
    {"width": 0.12},
    {"width": 0.12, "jump": 1.15},
]

BOXES, DURATION, LONGEST = 300, 0.4, 10  # a box's share of the time; the most terms in a relation


class Components(SRDataset):
    """Takes terms whose derivatives name their axes, so there is no index to sum over."""

    def get_index_assignments(self, term: LibraryTerm, weight: dict, debug: bool) -> list[tuple]:
        return [(term, weight[()])]


def fit(
    problem: Problem,
    rng: np.random.Generator,
    *,
    complexity: int = 5,
    width: float = 0.25,
    jump: float = 1.5,
) -> str:
    """A box spans `width` of each space axis. A term must lower the residual by `jump` times."""
    names, integrals, sizes = _library(problem, int(rng.integers(2**32)), complexity, width)
    terms = list(range(2 * len(problem.fields), len(names)))

    def relation(left: int) -> tuple[float, str]:
        found = search.sparse_reg_bf(
            integrals,
            search.Scaler([left, *terms], sizes),
            search.Initializer("combinatorial"),
            search.Residual("matrix_relative"),
            search.ModelIterator(max_k=LONGEST),
            search.Threshold("jump", gamma=jump),
            inhomog=True,
            inhomog_col=left,
        )
        weights = -found.xi / found.xi[left]
        misfit = np.linalg.norm(integrals @ weights) / np.linalg.norm(integrals[:, left])
        right = " + ".join(f"{weights[n]:.17g}*{names[n]}" for n in terms if weights[n])
        return float(misfit), f"{names[left]} = {right or 0}"

    second = problem.forms.get("second-order")
    orders = (0, 1) if second is None else (int(second),)
    fields = range(len(problem.fields))
    return "; ".join(min(relation(2 * n + order) for order in orders)[1] for n in fields)


@reusable
def _library(
    problem: Problem, seed: int, complexity: int, width: float
) -> tuple[list[str], np.ndarray, list[float]]:
    """Each field's first and second derivative in time, then the terms."""
    np.random.seed(seed)  # noqa: NPY002 (the package draws its boxes there)
    products = {f"{f}_{t}": [Factor(f, t)] for f in problem.fields for t in ("t", "tt")}
    for term in problem.dictionary.terms:
        if sum(1 + len(factor.derivative) for factor in term.factors) <= complexity:
            products[str(term)] = list(term.factors) or [Factor("1", "")]
    (frames, *points), (dt, *dx) = problem.shape, problem.steps
    fields = problem.fields | {"1": np.ones(problem.shape)}  # its own constant cannot be integrated
    data = Components(
        world_size=[*points, frames],
        data_dict={name: np.moveaxis(values, 0, -1) for name, values in fields.items()},
        observables=[Observable(string=name, rank=0) for name in fields],
        dxs=[*dx, dt],
        irreps=(0,),
    )
    data.libs = {0: LibraryData([_product(factors) for factors in products.values()], 0)}
    data.make_domains(BOXES, [*(round(width * n) for n in points), round(DURATION * frames)])
    data.make_weights(m=max(6, complexity), qmax=0)
    data.make_library_matrices(parallel=False)
    return list(products), data.libs[0].Q, data.libs[0].col_weights


def _product(factors: list[Factor]) -> LibraryTerm:
    primes = [
        LibraryPrime(
            derivative=DerivativeOrder(
                torder=factor.derivative.count("t"),
                x_derivatives=tuple(
                    LiteralIndex(AXES.index(axis) - 1) for axis in factor.derivative if axis != "t"
                ),
            ),
            derivand=Observable(string=factor.field, rank=0, indices=()),
        )
        for factor in factors
    ]
    return LibraryTerm(primes=tuple(sorted(primes)), rank=0)
