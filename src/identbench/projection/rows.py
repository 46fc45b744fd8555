"""The equation tested against the modes that carry signal: one row per test and field."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, reduce
from math import prod

import numpy as np
from numpy.typing import NDArray

from identbench.dictionary import Dictionary
from identbench.problem import Array
from identbench.projection.axes import across, along
from identbench.projection.compression import Compressed
from identbench.terms import SPACE_AXES, Factor, Term

Jet = dict[Factor, Array]  # every derivative of every field, at the nodes

_MOST_ROWS = 300  # for one field
_MOST_WORK = 6e6  # numbers in the Jacobian of one model, which limits the shapes
_FEWEST_SHAPES = 40


class Rows:
    """Row i tests with the product of `tests[axis][index[axis][i]]` over the axes.

    Its shape is the part of that product in space. `rates` holds the rows of each field's u_t.
    """

    def __init__(self, data: Compressed, dictionary: Dictionary) -> None:
        self.data, self.dictionary = data, dictionary
        self.index = _strongest_modes(data)
        self.count = len(self.index[0])
        self.tests = [
            axis.tests[: index.max(initial=0) + 1]
            for axis, index in zip(data.axes, self.index, strict=True)
        ]
        self.powers = [
            [np.linalg.matrix_power(axis.derivative, n) for n in range(dictionary.order + 1)]
            for axis in data.axes[1:]
        ]
        self.observed = self.jet(data.values)
        self.rates = self.test(along(data.axes[0].derivative, data.values, -len(data.axes)))

    def test(self, values: Array, outer: str = "") -> Array:
        """The rows of the derivative `outer` of values with the axes (..., t, x[, y])."""
        box = across([tests.astype(values.dtype) for tests in self.tests_of(outer)], values)
        places = np.ravel_multi_index(self.index, box.shape[-len(self.tests) :])
        return box.reshape(*box.shape[: -len(self.tests)], -1)[..., places]

    def spread(self, multipliers: Array, outer: str = "") -> Array:
        """The transpose of `test`."""
        box = np.zeros([len(tests) for tests in self.tests])
        box[self.index] = multipliers
        return across([tests.T for tests in self.tests_of(outer)], box)

    def tests_of(self, outer: str) -> list[Array]:
        in_space = zip(self.tests[1:], self.powers, SPACE_AXES, strict=False)
        return [
            self.tests[0],
            *(t @ powers[outer.count(x)] if x in outer else t for t, powers, x in in_space),
        ]

    def differentiate(self, values: Array, derivative: str, transposed: bool = False) -> Array:
        for axis, powers in enumerate(self.powers):
            if order := derivative.count(SPACE_AXES[axis]):
                matrix = powers[order].T if transposed else powers[order]
                values = along(matrix.astype(values.dtype), values, axis - len(self.powers))
        return values

    def jet(self, values: Array) -> Jet:
        fields = dict(zip(self.dictionary.fields, values, strict=True))
        return {
            f: self.differentiate(fields[f.field], f.derivative) for f in self.dictionary.factors
        }

    def columns(self, jet: Jet, terms: Sequence[Term]) -> Array:
        """(terms, rows) for a few terms."""
        ones = np.ones(self.data.values.shape[1:])
        rows = [self.test(ones * product(jet, term.factors), term.outer) for term in terms]
        return np.reshape(rows, (len(terms), self.count))

    def all_columns(self, jet: Jet) -> Array:
        """(terms, rows) for the whole dictionary, in single precision: they only guide a search."""
        sizes = {factor: abs(values).max() or 1.0 for factor, values in jet.items()}
        stacked = np.empty((len(jet), *self.data.values.shape[1:]), np.float32)
        for unit, factor in zip(stacked, jet, strict=True):
            np.divide(jet[factor], sizes[factor], out=unit)
        units, block = dict(zip(jet, stacked, strict=True)), np.empty_like(stacked)
        last_sizes = np.array(list(sizes.values()))[:, None]
        columns = np.empty((self.dictionary.size, self.count))
        columns[0] = self.columns(jet, [Term()])
        for (stem, outer), (places, lasts) in _families(self.dictionary).items():
            span = slice(min(lasts), max(lasts) + 1)
            products = np.multiply(stacked[span], product(units, stem), out=block[span])
            tested = self.test(products, outer)[np.subtract(lasts, span.start)]
            columns[places] = tested * last_sizes[lasts] * prod(sizes[factor] for factor in stem)
        return columns


def product(jet: Jet, factors: Sequence[Factor]) -> Array:
    return reduce(np.multiply, [jet[factor] for factor in factors]) if factors else np.ones(())


def _strongest_modes(data: Compressed) -> tuple[NDArray[np.intp], ...]:
    """The index, along each axis, of the tests to use."""
    # No equation constrains the mean over time, so test j in time stands for mode j + 1.
    power = data.power.max(axis=0)[1:][tuple(slice(len(axis.tests)) for axis in data.axes)]
    # Neighbours share their power; rounding keeps round-off from breaking such ties.
    by_shape = power.reshape(len(power), -1).astype(np.float32)
    fields = len(data.values)
    shapes = max(int(_MOST_WORK / fields / data.values.size), _FEWEST_SHAPES)
    by_shape[:, np.argsort(-by_shape.max(axis=0), kind="stable")[shapes:]] = 0
    strongest = np.argsort(-by_shape, axis=None, kind="stable")[: int(_MOST_ROWS / fields**0.5)]
    return np.unravel_index(np.sort(strongest[by_shape.flat[strongest] > 0]), power.shape)


@cache
def _families(dictionary: Dictionary) -> dict[tuple, tuple[list[int], list[int]]]:
    """Terms that differ in the last factor alone: their places, and those of the last factors."""
    families: dict[tuple, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    position = {factor: i for i, factor in enumerate(dictionary.factors)}
    for place, term in enumerate(dictionary.terms[1:], start=1):
        places, lasts = families[term.factors[:-1], term.outer]
        places.append(place)
        lasts.append(position[term.factors[-1]])
    return families
