"""The covariance J Σ Jᵀ of a model's rows, where Σ is that of the noise at the nodes.

Apart from its derivatives in time, which the tests take over, J acts on each time node separately.
So the sum over space comes first, once for each shape. A filter in time is moved onto the tests
too. That is exact for linear equations, and close if J changes little while the noise forgets.
"""

from collections import defaultdict
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from identbench.problem import Array
from identbench.projection.axes import across
from identbench.projection.linearised import Linearised, Path
from identbench.projection.noise_model import Source
from identbench.projection.rows import WeakForm
from identbench.terms import Factor

Single = NDArray  # in single precision

_BLOCK = 2**18  # numbers in one block of J, so that it stays in cache


def row_covariance(linearised: Linearised) -> Array:
    """Of shape (rows, rows), with the rows of all equations end to end."""
    rows, time = linearised.rows, linearised.rows.data.axes[0]
    equations = len(rows.dictionary.fields)
    shapes, shape_of = rows.shapes
    shape_of = np.concatenate([shape_of + e * shapes.shape[1] for e in range(equations)])
    test_of = np.tile(rows.index[0], equations)

    # The covariance is `half` plus its transpose. Sums over space wait in `grams`, by their tests.
    half = np.zeros((len(shape_of), len(shape_of)))
    grams: dict[tuple[int, int, int], Single] = {}
    tests: dict[tuple[int, int], Array] = {}
    # A trial model may have enormous coefficients, whose squares single precision cannot hold.
    units = np.ones(equations)
    for path, slope in linearised.slopes.items():
        units[path.equation] = max(units[path.equation], abs(slope).max())
    for source in rows.data.sources:
        responses = _responses(linearised, source, units)
        in_time = {n: rows.tests_of("", n)[0] / np.sqrt(time.weights) for n in responses}
        if not responses:
            continue
        if source.steady:
            sums = [r.summed(in_time[n] * np.sqrt(time.weights)) for n, r in responses.items()]
            by_row = np.sum(sums, axis=0)[test_of, shape_of].astype(float)
            half += by_row @ by_row.T / 2
            continue
        kind = id(source.filters[0])
        for order, own in in_time.items():
            tests[kind, order] = across([None, source.filters[0]], own)[test_of]
        for (first, second), gram in _grams(responses, len(time.weights)).items():
            if len(gram) == 1:
                products = tests[kind, first] @ tests[kind, second].T
                half += products * gram[0][shape_of][:, shape_of]
            else:
                grams[kind, first, second] = gram + grams.get((kind, first, second), 0)
    if grams:
        left = np.hstack([tests[kind, first] for kind, first, _ in grams])
        right = np.hstack([tests[kind, second] for kind, _, second in grams])
        lines = np.concatenate(list(grams.values())).transpose(1, 2, 0).astype(float, order="C")
        for shape, line in enumerate(lines):  # rows of one shape share a line
            own, mixed = shape_of == shape, line[shape_of]
            mixed *= right
            half[own] += left[own] @ mixed.T
    viscosities = linearised.solver_viscosities()
    units = units.repeat(rows.count)
    return np.outer(units, units) * (half + half.T) + viscosities.T @ viscosities


class _Response:
    """How the shapes respond to a source's independent numbers in space, at each time."""

    def __init__(self, rows: WeakForm, source: Source, slopes: dict[Path, Array]) -> None:
        self.rows, self.amplitude = rows, source.amplitude.astype(np.float32)
        self.filters: list[Single | None] = [
            f if f is None else f.T.astype(np.float32) for f in source.filters[1:]
        ]
        shapes = rows.in_space("").shape
        self.fixed = np.zeros((1, len(rows.dictionary.fields), *shapes), np.float32)
        self.varying = {}
        for path, slope in slopes.items():
            if slope.ndim and len(slope) > 1:
                self.varying[path] = slope.astype(np.float32)
            else:
                self.fixed[:, path.equation] += self._adjoint(path, slope.astype(np.float32))
        self.steady = not self.varying and len(self.amplitude) == 1
        self.step = max(_BLOCK // self.fixed.size, 1)
        self._always = self._filtered(self.fixed, self.amplitude) if self.steady else None

    def at(self, times: slice) -> Single:
        """(time, shape, number). If it is the same at all times, one time stands for them all."""
        if self._always is not None:
            return self._always
        count = len(self.rows.data.axes[0].weights[times])
        block = np.repeat(self.fixed, count, axis=0)
        for path, slope in self.varying.items():
            block[:, path.equation] += self._adjoint(path, slope[times, None])
        return self._filtered(block, self.amplitude[times if len(self.amplitude) > 1 else slice(1)])

    def summed(self, tests: Array) -> Single:
        """(test, shape, number): the sum over time against each of these tests."""
        single = tests.astype(np.float32)
        if self.steady:
            return single.sum(axis=1)[:, None, None] * self.at(slice(None))
        return np.tensordot(single, self.at(slice(None)), 1)

    def _adjoint(self, path: Path, slope: Single) -> Single:
        tested = slope * self.rows.in_space(path.outer)
        return self.rows.differentiate(tested, path.factor.derivative, transposed=True)

    def _filtered(self, block: Single, amplitude: Single) -> Single:
        block *= amplitude[:, None, None]
        filtered = across(self.filters, block)
        return filtered.reshape(len(block), block.shape[1] * block.shape[2], -1)


def _responses(linearised: Linearised, source: Source, units: Array) -> dict[int, _Response]:
    """In the unit of each equation, by the order of the derivative in time."""
    rows, slopes = linearised.rows, defaultdict[int, dict[Path, Array]](dict)
    name = rows.dictionary.variables[source.variable]
    if source.in_equation:
        direct = Path(source.variable, 0, "", Factor(name))
        return {0: _Response(rows, source, {direct: np.array(1 / units[source.variable])})}
    for path, slope in linearised.slopes.items():
        if path.factor.field == name:
            slopes[path.in_time][path] = slope / units[path.equation]
    return {order: _Response(rows, source, slopes[order]) for order in sorted(slopes)}


def _grams(responses: dict[int, _Response], count: int) -> dict[tuple[int, int], Single]:
    """(time, shape, shape) for each pair of orders, halved if the orders are the same."""
    step = min(response.step for response in responses.values())
    parts = defaultdict(list)
    for start in range(0, count, step):
        blocks = {order: r.at(slice(start, start + step)) for order, r in responses.items()}
        for first, second in combinations_with_replacement(responses, 2):
            if not (start and responses[first].steady and responses[second].steady):
                parts[first, second].append(blocks[first] @ blocks[second].mT)
    return {(a, b): np.concatenate(own) / (2 if a == b else 1) for (a, b), own in parts.items()}
