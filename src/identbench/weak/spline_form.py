"""WG-IDENT's weak form: B-spline test functions φ, and coefficients that are sums of splines ψ.

The column of (uᵝ)_α and ψ is ±Σ uᵝ ∂ᵅ(ψ φ), so a coefficient stands outside the derivative.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from math import ceil, pi, prod, sqrt
from statistics import fmean

import numpy as np
from scipy import fft, ndimage
from scipy.interpolate import BSpline

from identbench.differentiation.filters import fornberg
from identbench.problem import Array, Problem
from identbench.regression.gram import Gram
from identbench.regression.limits import require_memory, require_no_overflow, require_points
from identbench.regression.splines import Basis
from identbench.stepping.grids import axis_symbol
from identbench.terms import SPACE_AXES
from identbench.weak.corner import corner_distance
from identbench.weak.sizing import MATCHED, Widths

DEGREE = 6
TIME_SPREAD, SPACE_SPREAD = 0.6, 3.5  # τ: the corner, in standard deviations of φ's spectrum
_REACH = (DEGREE + 1) / 2  # of φ, in knot spacings
_SHAPE = BSpline.basis_element(np.arange(DEGREE + 2) - _REACH, extrapolate=False)


@dataclass(frozen=True)
class Tests:
    """The test functions along one axis. Lengths are in samples."""

    points: int
    spacing: int  # of the knots
    stride: int  # between centres
    wrap: bool
    clearance: int = 0  # between the supports and an open end, for differences

    @property
    def centres(self) -> Array:
        first = 0 if self.wrap else ceil(_REACH * self.spacing) + self.clearance
        return np.arange(first, self.points - first, self.stride, dtype=float)

    def values(self, order: int = 0) -> Array:
        """φ or its exact derivative, as (centre, point)."""
        offsets = np.arange(self.points) - self.centres[:, None]
        if self.wrap:
            offsets = (offsets + self.points // 2) % self.points - self.points // 2
        return np.nan_to_num(_SHAPE(offsets / self.spacing, order)) / self.spacing**order

    def by_parts(self, functions: Array, order: int, step: float) -> Array:
        """±∂ᵅ(ψ φ) as (function, centre, point). It is numerical: ψ lacks high derivatives."""
        products = functions.T[:, None] * self.values()
        if order and self.wrap:
            symbol = axis_symbol(fft.rfftfreq(self.points), 1.0, order)
            products = fft.irfft(symbol * fft.rfft(products), self.points)
        elif order:
            stencil = fornberg(2 * self.clearance + 1, order)
            products = ndimage.correlate1d(products, stencil, mode="constant")
        return products / (-step) ** order


class SplineForm:
    """Sizes the test functions, by default from the spectrum, and gives any basis its systems."""

    def __init__(self, problem: Problem, widths: Widths = MATCHED) -> None:
        self.problem, clearance = problem, (problem.dictionary.order + 1) // 2 + 1
        narrowest = 2 * ceil(2 * _REACH) + 2
        spare = [0] + [0 if wrap else clearance for wrap in problem.periodic]
        require_points(problem, [narrowest + 2 * room for room in spare])
        self.tests = []
        for axis, (points, wrap) in enumerate(zip(problem.shape, problem.wraps, strict=True)):
            corner = fmean(corner_distance(u, axis, 3) for u in problem.fields.values())
            spread = SPACE_SPREAD if axis else TIME_SPREAD
            matched = ceil(spread * points * sqrt(12 / (DEGREE + 1)) / (2 * pi * corner))
            # Between open ends, half of the axis is left for the centres.
            widest = points // 8 if wrap or not axis else (points - 2 * clearance) // 14
            given = widths.samples(problem, axis)
            spacing = max(2, min(round(given / _REACH) if given else matched, widest))
            stride = spacing // 2 if axis else spacing
            self.tests.append(Tests(points, spacing, stride, wrap, spare[axis]))
        self.rows = prod(len(tests.centres) for tests in self.tests)

    @np.errstate(over="ignore", invalid="ignore")
    def grams(self, basis: Basis) -> list[Gram]:
        problem, dictionary = self.problem, self.problem.dictionary
        require_memory(problem, self.rows, copies=2, terms=dictionary.size * basis.width)
        highest = [0] + [dictionary.order] * len(problem.space)
        axes = zip(self.tests, basis.axes, highest, problem.steps, strict=True)
        in_time, *in_space = (
            [tests.by_parts(functions, order, step) for order in range(most + 1)]
            for tests, functions, most, step in axes
        )
        columns, variables = [], problem.variables
        forms = (term.divergence_form() for term in dictionary.terms)
        for names, group in groupby(forms, key=lambda form: form[0]):
            product = prod((variables[name] for name in names), start=np.ones(problem.shape))
            averaged = _summed(product, in_time[0])
            for _, derivative in group:
                weights = [
                    w[derivative.count(a)] for a, w in zip(SPACE_AXES, in_space, strict=False)
                ]
                columns.append(_as_rows(reduce(_summed, weights, averaged)))
        rate = -self.tests[0].values(1)[None] / problem.steps[0]
        plain = [rate, *(tests.values()[None] for tests in self.tests[1:])]
        targets = [reduce(_summed, plain, problem.fields[f]).ravel() for f in dictionary.fields]
        matrix = np.concatenate(columns)
        require_no_overflow(np.linalg.norm(matrix, axis=1))
        return Gram.each(matrix @ matrix.T, targets @ matrix.T, [float(b @ b) for b in targets])


def _summed(values: Array, weights: Array) -> Array:
    """Over the first axis. The axes (function, centre) come last in its place."""
    return np.tensordot(values, weights, (0, 2))


def _as_rows(sums: Array) -> Array:
    """From (function, centre) for each axis, to (all functions, all centres)."""
    order = [*range(0, sums.ndim, 2), *range(1, sums.ndim, 2)]
    return sums.transpose(order).reshape(prod(sums.shape[::2]), -1)
