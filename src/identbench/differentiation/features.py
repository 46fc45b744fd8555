"""The strong-form system F c ≈ b: a row per grid point, a column per term, and b = u_t.

A Type-S column is a product of filtered derivatives. A Type-W column is a filtered derivative of
a product of the data.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from scipy.linalg.lapack import dgeqrf

from identbench.differentiation.derivatives import Derivative, Differentiator
from identbench.differentiation.scheme import Scheme
from identbench.errors import Unsupported
from identbench.problem import Array, Fields, Problem
from identbench.regression.gram import Gram
from identbench.regression.moments import monomial_grams
from identbench.terms import Equation, Term

_BLOCK = 2**15  # entries of F at a time, so that a QR step stays in the cache


class FeatureSystem:
    """Computes what is asked of F in one pass over the data, and keeps only the filters."""

    def __init__(self, problem: Problem, scheme: Scheme) -> None:
        self.dictionary = problem.dictionary
        variables = replace(problem, fields=problem.variables)
        self.differentiator = Differentiator(variables, self.dictionary.order, scheme)

    @np.errstate(over="ignore", invalid="ignore")
    def grams(self) -> dict[str, Gram]:
        """The normal equations of each field."""
        dictionary, fields = self.dictionary, self.dictionary.fields
        count = len(fields)
        if dictionary.kind == "S":
            factors = [Derivative((f.field,), f.derivative) for f in dictionary.factors]
            slabs = self.differentiator.slabs([*factors, *map(_rate, fields)])
            grams = monomial_grams(((s[:-count], s[-count:]) for s in slabs), dictionary.degree)
        else:
            products = reduce(np.add, (s @ s.T for s in self.columns(dictionary.terms, fields)))
            ftf, ftb = products[:-count, :-count], products[-count:, :-count]
            grams = Gram.each(ftf, ftb, products.diagonal()[-count:].tolist())
        if not all(np.isfinite([*gram.norms, gram.target_norm]).all() for gram in grams):
            raise Unsupported("the dictionary's terms overflow; give the data in other units")
        return dict(zip(fields, grams, strict=True))

    def columns(self, terms: Sequence[Term], fields: Sequence[str]) -> Iterator[Array]:
        """Slabs of the transpose of [F b], for these terms and the rates of these fields."""
        recipes = [*map(self._factors, terms), *([_rate(field)] for field in fields)]
        wanted = list(dict.fromkeys(part for recipe in recipes for part in recipe))
        for slab in self.differentiator.slabs(wanted):
            values = dict(zip(wanted, slab, strict=True))
            columns = np.empty((len(recipes), len(slab[0])))
            for column, recipe in zip(columns, recipes, strict=True):
                column[:] = reduce(np.multiply, (values[part] for part in recipe))
            yield columns

    def refit(self, field: str, support: Sequence[int]) -> tuple[Equation, float]:
        """Least squares on the support's own columns by QR, and its R².

        The normal equations are good enough to choose terms, but square the condition number.
        """
        terms = [self.dictionary.terms[i] for i in support]
        triangle = np.zeros((0, len(terms) + 2))
        step = max(_BLOCK // triangle.shape[1], 256)
        for slab in self.columns([*terms, Term()], [field]):
            for start in range(0, slab.shape[1], step):
                stacked = np.hstack([triangle.T, slab[:, start : start + step]]).T
                triangle = np.triu(dgeqrf(stacked, overwrite_a=True)[0][: len(slab)])
        # The triangle's columns have the lengths and angles of the tall ones.
        matrix, ones, target = triangle[:, :-2], triangle[:, -2], triangle[:, -1]
        sizes = np.abs(matrix).max(axis=0)
        sizes[sizes == 0] = 1
        coefficients = np.linalg.lstsq(matrix / sizes, target)[0] / sizes
        unexplained = np.sum((target - matrix @ coefficients) ** 2)
        spread = np.sum((target - ones * (ones @ target) / (ones @ ones)) ** 2)
        r2 = float(1 - unexplained / spread) if spread else 0.0
        return dict(zip(map(str, terms), coefficients.tolist(), strict=True)), r2

    def _factors(self, term: Term) -> list[Derivative]:
        """The filtered arrays whose product is the term's column."""
        if self.dictionary.kind == "W" or not term.factors:
            return [Derivative(*term.divergence_form())]
        return [Derivative((factor.field,), factor.derivative) for factor in term.factors]


def feature_matrix(problem: Problem, scheme: Scheme | None = None) -> tuple[Array, Fields]:
    """F in full, with the columns of `Dictionary.terms`, and b by field. A fit never stores it."""
    terms, fields = problem.dictionary.terms, problem.dictionary.fields
    slabs = list(FeatureSystem(problem, scheme or Scheme()).columns(terms, fields))
    columns = slabs[0] if len(slabs) == 1 else np.hstack(slabs)
    return columns[: len(terms)].T, dict(zip(fields, columns[len(terms) :], strict=True))


def _rate(field: str) -> Derivative:
    return Derivative((field,), "t")
