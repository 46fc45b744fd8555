"""The weak form of an equation on one run, with every term evaluated on the denoised fields.

A row is a product of one test function per axis. These are the smoothest functions of `bases`,
tapered towards open ends. The left side is taken from the data as they are.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from identbench.dictionary import Dictionary
from identbench.functions import BY_NAME
from identbench.problem import Array, Fields, Trajectory
from identbench.subset.bases import along_axes, basis
from identbench.subset.denoising import denoised
from identbench.terms import AXES, Factor, split_function

TIME_TAPER, SPACE_TAPER = 1, 6  # the powers of 1 − z²
TIME_SHARE, SPACE_SHARE = 0.99, 0.9  # of the fields' change, which the test functions must span
MOST_TESTS = {2: (40, 81), 3: (20, 15, 15)}  # along each axis, by the number of axes


class WeakAxis:
    """The test functions along one axis, and the points at which products are evaluated."""

    def __init__(self, run: Trajectory, index: int, tests: int, band: int) -> None:
        """The denoised fields consist of the first `band` functions."""
        self.name, self._step = AXES[index], run.steps[index]
        self._points, self._periodic = points, periodic = run.shape[index], run.wraps[index]
        self._stride = 1
        if periodic:
            self._tests = self._basis(0)[:, : tests | 1]
            # Enough points that a product of two fields is tested without aliasing.
            strides = range(1, max(points // (band + tests), 1) + 1)
            self._stride = max(stride for stride in strides if points % stride == 0)
        else:
            z = np.linspace(-1, 1, points + 2)[1:-1, None]
            taper = (1 - z**2) ** (SPACE_TAPER if index else TIME_TAPER)
            self._tests = np.linalg.qr(taper * self._basis(0)[:, :tests])[0]

    def values(self, order: int, band: int) -> Array:
        """Turns coefficients into this derivative at the evaluation points."""
        return self._basis(order)[:: self._stride, :band].T

    def weights(self, order: int, *, every_point: bool = False) -> Array:
        """Turns values at the evaluation points into the tests of this derivative."""
        moved = self._basis(0) @ (self._basis(order).T @ self._tests) if order else self._tests
        return moved if every_point else moved[:: self._stride] * self._stride

    def _basis(self, order: int) -> Array:
        return basis(self._points, self._periodic, order) / self._step**order


@dataclass(frozen=True, eq=False)
class WeakSystem:
    """Arrays whose last two axes count the test functions in time and in space.

    Attributes:
        columns: One for each term of the dictionary.
        rates: By order in time, 1 or 2: each field's derivative.
        overlaps: By order in time: the inner products of that derivative of the tests in time.
    """

    columns: Array
    rates: dict[int, Fields]
    overlaps: dict[int, Array]

    def whitening(self, order: int, evenness: float) -> Array:
        """Combines the tests in time so that their derivatives of this order are orthonormal.

        That favours the slow ones. `evenness` tempers it, in multiples of the slowest's square.
        """
        squares, combinations = np.linalg.eigh(self.overlaps[order])
        squares = np.maximum(squares, 1e-12 * squares[-1])
        return (combinations / np.sqrt(squares + evenness * squares[0])).T


def weak_system(run: Trajectory, dictionary: Dictionary, least: Iterable[int]) -> WeakSystem:
    """With at least so many test functions along each axis, if it has twice as many points."""
    functions = [basis(*axis) for axis in zip(run.shape, run.wraps, strict=True)]
    spectra = {k: denoised(along_axes(u, functions)) for k, u in (run.fields | run.inputs).items()}
    axes = []
    for index, (wanted, most) in enumerate(zip(least, MOST_TESTS[len(functions)], strict=True)):
        needed = min(max(_extent(spectrum, index) for spectrum in spectra.values()), most)
        band = max(spectrum.shape[index] for spectrum in spectra.values())
        axes.append(WeakAxis(run, index, min(max(wanted, needed), run.shape[index] // 2), band))

    time, space = axes[0], [axis.weights(0, every_point=True) for axis in axes[1:]]
    rates: dict[int, Fields] = {}
    overlaps = {}
    for order in (1, 2):
        weights = time.weights(order)
        overlaps[order] = weights.T @ weights
        # Less the first frame, a field at rest has a rate of exactly zero.
        rates[order] = {k: _tested(u - u[0], [weights, *space]) for k, u in run.fields.items()}
    return WeakSystem(_columns(spectra, axes, dictionary), rates, overlaps)


def _extent(spectrum: Array, axis: int) -> int:
    """How many functions along this axis hold most of the field's change over time."""
    change = spectrum**2
    change[0] = 0
    summed = np.moveaxis(change, axis, 0).reshape(change.shape[axis], -1).sum(axis=1).cumsum()
    return int(np.searchsorted(summed, (SPACE_SHARE if axis else TIME_SHARE) * summed[-1])) + 1


@np.errstate(all="ignore")
def _columns(spectra: Fields, axes: list[WeakAxis], dictionary: Dictionary) -> Array:
    @cache
    def value(factor: Factor) -> Array:
        if function := split_function(factor.field):
            values = BY_NAME[function[0]].value(value(Factor(function[1])))
            return values if np.isfinite(values).all() else np.zeros_like(values)
        spectrum, orders = spectra[factor.field], [factor.derivative.count(a.name) for a in axes]
        return along_axes(spectrum, map(WeakAxis.values, axes, orders, spectrum.shape))

    @lru_cache(16)  # neighbouring terms differ in their last factor
    def product(factors: tuple[Factor, ...]) -> Array:
        if not factors:
            return np.ones_like(value(dictionary.factors[0]))
        return product(factors[:-1]) * value(factors[-1])

    @cache
    def weights(outer: str) -> list[Array]:
        return [axis.weights(outer.count(axis.name)) for axis in axes]

    return np.array([_tested(product(t.factors), weights(t.outer)) for t in dictionary.terms])


def _tested(values: Array, weights: list[Array]) -> Array:
    return along_axes(values, weights).reshape(weights[0].shape[1], -1)
