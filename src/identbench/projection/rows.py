"""The equation tested against the modes that carry signal: one row per test and field."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, reduce
from math import prod

import numpy as np
from numpy.typing import NDArray

from identbench.dictionary import Dictionary
from identbench.functions import BY_NAME
from identbench.problem import Array
from identbench.projection.axes import across, along
from identbench.projection.compression import Compressed
from identbench.projection.entries import Mode, Regressor, mode_values, vocabulary
from identbench.projection.settings import MOST_ROWS
from identbench.terms import SPACE_AXES, Factor, Term, rate_of, split_function

Jet = dict[Factor, Array]  # every derivative of every field, at the nodes

_MOST_WORK = 6e6  # numbers in the Jacobian of one model, which limits the shapes
_FEWEST_SHAPES = 40


class WeakForm:
    """Row i tests with the product of `tests[axis][index[axis][i]]` over the axes.

    Its shape is the part of that product in space. `rates` holds the rows of each field's left
    side, u_t or u_tt. The rows of one run leave room for those of `runs` in all.
    """

    def __init__(
        self, data: Compressed, dictionary: Dictionary, time_order: int = 1, runs: int = 1
    ) -> None:
        self.data, self.dictionary, self.time_order = data, dictionary, time_order
        self.terms = vocabulary(dictionary, time_order)
        self.index = _strongest_modes(data, len(dictionary.fields), time_order, runs)
        self.count = len(self.index[0])
        self.tests = [
            axis.tests[: index.max(initial=0) + 1]
            for axis, index in zip(data.axes, self.index, strict=True)
        ]
        self.powers = [
            [np.linalg.matrix_power(axis.derivative, n) for n in range(dictionary.order + 1)]
            for axis in data.axes[1:]
        ]
        self._tests_of: dict[tuple[str, int], list[Array]] = {}
        self._positions = np.ix_(*data.positions)
        self.observed = self.jet(data.values)
        self.rates = self.test(data.values[: len(dictionary.fields)], in_time=time_order)

    def test(self, values: Array, outer: str = "", in_time: int = 0) -> Array:
        """The rows of a derivative of values with the axes (..., t, x[, y]).

        `outer` names the derivative in space, and `in_time` is its order in time.
        """
        tests = self.tests_of(outer, in_time)
        box = across([own.astype(values.dtype, copy=False) for own in tests], values)
        places = np.ravel_multi_index(self.index, box.shape[-len(self.tests) :])
        return box.reshape(*box.shape[: -len(self.tests)], -1)[..., places]

    def test_transposed(self, multipliers: Array, outer: str = "", in_time: int = 0) -> Array:
        """The transpose of `test`."""
        box = np.zeros([len(tests) for tests in self.tests])
        box[self.index] = multipliers
        return across([tests.T for tests in self.tests_of(outer, in_time)], box)

    def tests_of(self, outer: str, in_time: int = 0) -> list[Array]:
        if (outer, in_time) not in self._tests_of:
            orders = [in_time, *map(outer.count, SPACE_AXES)]
            self._tests_of[outer, in_time] = [
                tests @ np.linalg.matrix_power(axis.derivative, order) if order else tests
                for tests, axis, order in zip(self.tests, self.data.axes, orders, strict=False)
            ]
        return self._tests_of[outer, in_time]

    @cached_property
    def shapes(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The index of each distinct shape along the space axes, and each row's shape."""
        shapes, shape_of = np.unique(self.index[1:], axis=1, return_inverse=True)
        return shapes, shape_of.ravel()

    def in_space(self, outer: str) -> Array:
        """(shape, x[, y]) in single precision: the shapes, as tests of the derivative `outer`."""
        pairs = zip(self.tests_of(outer)[1:], self.shapes[0], strict=True)
        first, *rest = (tests[index].astype(np.float32) for tests, index in pairs)
        return first[:, :, None] * rest[0][:, None] if rest else first

    def in_time(self, values: Array) -> Array:
        """The derivative in time of values with the axes (..., t, x[, y])."""
        return along(self.data.axes[0].derivative, values, -len(self.data.axes))

    def differentiate(self, values: Array, derivative: str, transposed: bool = False) -> Array:
        for axis, powers in enumerate(self.powers):
            if order := derivative.count(SPACE_AXES[axis]):
                matrix = powers[order].T if transposed else powers[order]
                values = along(matrix.astype(values.dtype), values, axis - len(self.powers))
        return values

    def jet(self, values: Array) -> Jet:
        named = dict(zip(self.dictionary.variables, values, strict=True))
        factors = self.dictionary.factors
        if self.time_order == 2:
            named |= {rate_of(name): self.in_time(named[name]) for name in self.dictionary.fields}
            extra = self.terms[self.dictionary.size :]
            factors = list(dict.fromkeys([*factors, *(f for term in extra for f in term.factors)]))
        for name in self.dictionary.functions:
            named[name], _ = self.function(name, named)
        return {f: self.differentiate(named[f.field], f.derivative) for f in factors}

    def function(self, name: str, variables: Mapping[str, Array]) -> tuple[Array, Array]:
        """A factor such as sin(u), and its derivative by the scaled u; 0 where undefined."""
        function, variable = split_function(name) or ("", "")
        scale = self.data.scale[self.dictionary.variables.index(variable)]
        with np.errstate(all="ignore"):
            value, slope = (part(scale * variables[variable]) for part in BY_NAME[function])
        most = float(np.finfo(np.float32).max)
        defined = (abs(value) < most) & (abs(slope) < most)
        return np.where(defined, value, 0), np.where(defined, scale * slope, 0)

    def mode(self, mode: Mode) -> Array:
        """Its values at the nodes."""
        return mode_values(mode, self._positions)

    def evaluated(self, place: int, varies: bool = False) -> tuple[float, Term]:
        """A term as a multiple of the one that is computed.

        Across a shock, u² u_x has a meaning only as the derivative of a flux, (u³)_x / 3.
        """
        term = self.terms[place]
        if self.data.has_fronts and term.degree > 1 and not (term.outer or varies):
            *others, last = term.factors
            if len(last.derivative) == 1 and set(others) == {Factor(last.field)}:
                return 1 / term.degree, Term.of(*others, others[0], outer=last.derivative)
        return 1.0, term

    def columns(self, jet: Jet, entries: Sequence[Regressor]) -> Array:
        """(entries, rows) for a few entries."""
        ones, rows = np.ones(self.data.values.shape[1:]), []
        for place, mode in entries:
            share, term = self.evaluated(place, varies=bool(mode))
            values = share * ones * self.mode(mode) * product(jet, term.factors)
            rows.append(self.test(values, term.outer))
        return np.reshape(rows, (len(entries), self.count))

    def varying_columns(self, jet: Jet, places: Sequence[int], modes: Sequence[Mode]) -> Array:
        """(terms, modes, rows), in single precision, for terms with no outer derivative."""
        ones = np.ones(self.data.values.shape[1:])
        values = np.array(np.broadcast_arrays(*map(self.mode, modes)), np.float32)
        columns = np.empty((len(places), len(modes), self.count))
        for own, place in zip(columns, places, strict=True):
            term = ones * product(jet, self.terms[place].factors)
            size = abs(term).max() or 1.0
            single: NDArray = values * (term / size).astype(np.float32)
            own[:] = size * self.test(single)
        return columns

    def all_columns(self, jet: Jet) -> Array:
        """(terms, rows) for the whole vocabulary, in single precision: they only guide a search."""
        columns = np.empty((len(self.terms), self.count))
        singly = [0, *range(self.dictionary.size, len(self.terms))]
        columns[singly] = self.columns(jet, [Regressor(place) for place in singly])
        jet = {factor: jet[factor] for factor in self.dictionary.factors}
        sizes = {factor: abs(values).max() or 1.0 for factor, values in jet.items()}
        stacked = np.empty((len(jet), *self.data.values.shape[1:]), np.float32)
        for unit, factor in zip(stacked, jet, strict=True):
            np.divide(jet[factor], sizes[factor], out=unit)
        units, block = dict(zip(jet, stacked, strict=True)), np.empty_like(stacked)
        last_sizes = np.array(list(sizes.values()))[:, None]
        for (stem, outer), (places, lasts) in _families(self.dictionary).items():
            span = slice(min(lasts), max(lasts) + 1)
            products = np.multiply(stacked[span], product(units, stem), out=block[span])
            tested = self.test(products, outer)[np.subtract(lasts, span.start)]
            columns[places] = tested * last_sizes[lasts] * prod(sizes[factor] for factor in stem)
        if self.data.has_fronts:
            fluxes = [p for p, term in enumerate(self.terms) if self.evaluated(p)[1] is not term]
            columns[fluxes] = self.columns(jet, list(map(Regressor, fluxes)))
        return columns


def product(jet: Jet, factors: Sequence[Factor]) -> Array:
    return reduce(np.multiply, [jet[factor] for factor in factors]) if factors else np.ones(())


def _strongest_modes(
    data: Compressed, fields: int, time_order: int, runs: int
) -> tuple[NDArray[np.intp], ...]:
    """The index, along each axis, of the tests to use."""
    # The start is free, so test j in time stands for mode j + 1, or j + 2 at second order.
    power = data.power[:fields].max(axis=0)[time_order:]
    power = power[tuple(slice(len(axis.tests)) for axis in data.axes)]
    # Neighbours share their power; rounding keeps round-off from breaking such ties.
    by_shape = power.reshape(len(power), -1).astype(np.float32)
    shapes = max(int(_MOST_WORK / fields / data.values.size), _FEWEST_SHAPES)
    by_shape[:, np.argsort(-by_shape.max(axis=0), kind="stable")[shapes:]] = 0
    most = int(MOST_ROWS / (fields * runs) ** 0.5)
    strongest = np.argsort(-by_shape, axis=None, kind="stable")[:most]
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
