"""The equation tested against the modes that carry signal: one row per test and field."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, reduce

import numpy as np

from identbench.dictionary import Dictionary
from identbench.problem import Array
from identbench.projection.axes import across, along
from identbench.projection.compression import Compressed
from identbench.terms import SPACE_AXES, Factor, Term

Jet = dict[Factor, Array]  # every derivative of every field, at the nodes

_MOST_ROWS = {1: 300, 2: 300}  # per field, by the number of space axes


class Rows:
    """Each test is the product of the test `in_time` and the test `in_space` of its row."""

    def __init__(self, data: Compressed, dictionary: Dictionary) -> None:
        self.data, self.dictionary = data, dictionary
        # No equation constrains the mean over time, so test j in time stands for mode j + 1.
        power = data.power.max(axis=0)[1:][tuple(slice(len(axis.tests)) for axis in data.axes)]
        most = int(_MOST_ROWS[dictionary.dimension] / len(dictionary.fields) ** 0.5)
        strongest = np.argsort(-power.astype(np.float32), axis=None, kind="stable")[:most]
        chosen = strongest[power.flat[strongest] > 0]
        self.index = np.unravel_index(np.sort(chosen), power.shape)
        self.count = len(chosen)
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
        return across(self.tests_of(outer), values)[(..., *self.index)]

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
        """(terms, rows) for the whole dictionary."""
        columns = np.empty((self.dictionary.size, self.count))
        columns[0] = self.columns(jet, [Term()])
        stacked = np.array(list(jet.values()))
        block = np.empty_like(stacked)
        for (stem, outer), (places, lasts) in _families(self.dictionary).items():
            first, end = min(lasts), max(lasts) + 1
            products = np.multiply(stacked[first:end], product(jet, stem), out=block[first:end])
            columns[places] = self.test(products, outer)[np.subtract(lasts, first)]
        return columns


def product(jet: Jet, factors: Sequence[Factor]) -> Array:
    return reduce(np.multiply, [jet[factor] for factor in factors]) if factors else np.ones(())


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
