"""A model linearised about a smooth estimate of the fields: how noise enters its rows.

With J the derivative of the residual rows by the values at the nodes, and Σ the noise of those
values, the residual of the true model has the covariance J Σ Jᵀ.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from identbench.problem import Array
from identbench.projection.axes import along
from identbench.projection.rows import Jet, Rows, product
from identbench.terms import Factor, Term

_BLOCK = 2**18  # numbers in one block of J, so that it stays in cache


class Linearised:
    """`sides` holds one right-hand side f per field, and `about` the estimate û."""

    def __init__(self, rows: Rows, sides: Sequence[dict[Term, float]], about: Jet) -> None:
        self.rows, self.sides, self.about = rows, sides, about
        self.fields = rows.dictionary.fields
        self.columns = [rows.columns(about, list(terms)) for terms in sides]
        # By (equation, outer derivative, factor): the right-hand side's derivative by the factor.
        self.slopes: dict[tuple[int, str, Factor], Array] = {}
        for equation, terms in enumerate(sides):
            for term, coefficient in terms.items():
                for factor in dict.fromkeys(term.factors):
                    others = list(term.factors)
                    others.remove(factor)
                    slope = coefficient * term.factors.count(factor) * product(about, others)
                    key = (equation, term.outer, factor)
                    self.slopes[key] = self.slopes.get(key, 0) + slope

    def residual(self) -> Array:
        """The rows of u_t − f(û) − f′(û)(u − û), in which the error of û is of second order."""
        rows = self.rows
        residual = rows.rates.copy()
        for equation, terms in enumerate(self.sides):
            residual[equation] -= list(terms.values()) @ self.columns[equation]
        for (equation, outer, factor), slope in self.slopes.items():
            departure = rows.observed[factor] - self.about[factor]
            residual[equation] -= rows.test(slope * departure, outer)
        return residual.ravel()

    def noise_behind(self, multipliers: Array) -> Array:
        """Σ Jᵀ λ. For λ = C⁻¹ r it is the least noise that accounts for the residual r."""
        rows, data = self.rows, self.rows.data
        multipliers = multipliers.reshape(len(self.fields), -1)
        spread = np.array([rows.spread(each) for each in multipliers])
        total = along(data.axes[0].derivative.T, spread, -len(data.axes))
        for (equation, outer, factor), slope in self.slopes.items():
            tested = slope * rows.spread(multipliers[equation], outer)
            field = self.fields.index(factor.field)
            total[field] -= rows.differentiate(tested, factor.derivative, transposed=True)
        return (total.T * data.sigma**2).T / data.weights

    def covariance(self) -> Array:
        """J Σ Jᵀ. J acts on each time node separately, so the sum over space comes first."""
        rows, time, fields = self.rows, self.rows.data.axes[0], len(self.fields)
        shapes, shape_of = np.unique(rows.index[1:], axis=1, return_inverse=True)
        gram, cross = self._products_in_space(shapes)
        equation_of = np.repeat(np.arange(fields), rows.count)
        shape_of = np.tile(shape_of.ravel(), fields) + equation_of * shapes.shape[1]
        tests = rows.tests[0][np.tile(rows.index[0], fields)]
        values = tests / np.sqrt(time.weights)
        rates = tests @ time.derivative / np.sqrt(time.weights)

        # The covariance is `half` plus its transpose. Rows of one shape share a line of `gram`.
        variances = rows.data.sigma[equation_of, None] ** 2
        half = (variances / 2 * rates) @ rates.T * (shape_of[:, None] == shape_of)
        lines = np.concatenate([gram / 2, -cross]).transpose(1, 2, 0).astype(float, order="C")
        left, right = np.hstack([values, values]), np.hstack([values, rates])
        for shape, line in enumerate(lines):
            own, mixed = shape_of == shape, line[shape_of]
            mixed *= right
            half[own] += left[own] @ mixed.T
        return half + half.T

    def _products_in_space(self, shapes: NDArray[np.intp]) -> tuple[Array, Array]:
        """A Σ Aᵀ and A Σ Eᵀ at each time: E tests a field in space, and A the linearised f."""
        rows, data, count = self.rows, self.rows.data, shapes.shape[1]
        deviations = np.sqrt(data.axes[0].weights[0] / data.weights[0]).ravel().astype(np.float32)

        def in_space(outer: str) -> Array:
            first, *rest = (t[s] for t, s in zip(rows.tests_of(outer)[1:], shapes, strict=True))
            return (first[:, :, None] * rest[0][:, None] if rest else first).astype(np.float32)

        tests = {outer: in_space(outer) for outer in {"", *(key[1] for key in self.slopes)}}
        plain = tests[""].reshape(count, -1) * deviations
        size = len(self.fields) * count
        gram, cross = np.zeros((2, len(data.weights), size, size), np.float32)
        for field, name in enumerate(self.fields):
            variance, own = float(data.sigma[field] ** 2), slice(field * count, (field + 1) * count)
            for times, block in self._blocks(name, tests):
                flat = block.reshape(len(block), size, -1)
                flat *= deviations
                gram[times] += variance * (flat @ flat.mT)
                cross[times, :, own] = variance * (flat @ plain.T)
        return gram, cross

    def _blocks(self, field: str, tests: dict[str, NDArray]) -> Iterator[tuple[slice, NDArray]]:
        """The part of A that acts on one field, as (time, equation, test, x[, y]) for some times.

        If it is the same at all times, one block of length 1 stands for them all.
        """
        rows = self.rows
        steady = np.zeros((1, len(self.fields), *tests[""].shape), np.float32)
        varying = []
        for (equation, outer, factor), slope in self.slopes.items():
            if factor.field == field and slope.ndim:
                varying.append((equation, outer, factor.derivative, slope.astype(np.float32)))
            elif factor.field == field:
                adjoint = rows.differentiate(tests[outer], factor.derivative, transposed=True)
                steady[0, equation] += slope * adjoint
        if not varying:
            yield slice(None), steady
            return
        count, step = len(rows.data.weights), max(_BLOCK // steady.size, 1)
        for start in range(0, count, step):
            times = slice(start, start + step)
            block = np.repeat(steady, min(step, count - start), axis=0)
            for equation, outer, derivative, single in varying:
                tested = single[times, None] * tests[outer]
                block[:, equation] += rows.differentiate(tested, derivative, transposed=True)
            yield times, block
