"""What a model is made of: terms, each with a coefficient that is constant or a sum of modes."""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import eval_legendre

from identbench.dictionary import Dictionary
from identbench.problem import Array
from identbench.terms import Factor, Term, rate_of

MOST_MODES = 31  # in one coefficient
_NEAREST = 5e-3  # to a pole, so that a grid may begin at r = 0
_TREND_MODES = 7  # more would swing between the even nodes of a periodic axis


class Curve(NamedTuple):
    """A function along one axis, on [−1, 1]: the curve with this number in a series."""

    axis: int
    series: str  # "polynomial" (Legendre), "wave" (1, cos, sin, cos, ...) or "reciprocal"
    number: int
    pole: float = 0.0  # of the reciprocal

    @property
    def roughness(self) -> int:
        return (self.number + 1) // 2 * 2 if self.series == "wave" else self.number

    def at(self, positions: Array) -> Array:
        if self.series == "polynomial":
            return eval_legendre(self.number, positions)
        if self.series == "reciprocal":
            return np.maximum(abs(positions - self.pole), _NEAREST) ** -self.number
        angles = np.pi / 2 * self.roughness * positions
        return np.cos(angles) if self.number % 2 else np.sin(angles)


Mode = tuple[Curve, ...]  # their product; the empty one is the constant


class Regressor(NamedTuple):
    """The term at this place in the vocabulary, times a mode."""

    place: int
    mode: Mode = ()


Side = dict[Regressor, float]
Model = tuple[Side, ...]  # one right-hand side per field


@cache
def vocabulary(dictionary: Dictionary, time_order: int) -> tuple[Term, ...]:
    """The dictionary's terms. An equation of second order may also hold simple ones with u_t."""
    if time_order == 1:
        return dictionary.terms
    extra = []
    for rate in (Factor(rate_of(field)) for field in dictionary.fields):
        extra += [Term.of(rate, outer=d) for d in dictionary.derivatives if len(d) <= 2]
        extra += [Term.of(rate, rate), Term.of(rate, rate, rate)]
        for other in map(Factor, dictionary.variables):
            extra += [Term.of(rate, other), Term.of(rate, other, other)]
    return dictionary.terms + tuple(filter(dictionary.with_rates().holds, extra))


@cache
def families(periodic: tuple[bool, ...], origins: tuple[float, ...]) -> list[list[Mode]]:
    """The ways in which a coefficient may vary. Each lists its modes from the constant upwards.

    `origins` holds the position of the coordinate 0 along each space axis.
    """
    space = list(enumerate(periodic, start=1))
    natural = [(axis, "wave" if wraps else "polynomial") for axis, wraps in space]
    along = [[(0, "polynomial")], *([own] for own in natural)]
    if len(space) > 1:
        along.append(natural)
    # A field that dies out towards the ends passes for periodic, though its potential is not.
    trends = [_modes([(axis, "polynomial")])[:_TREND_MODES] for axis, wraps in space if wraps]
    radial = [
        [(), (Curve(axis, "reciprocal", 1, origin),), (Curve(axis, "reciprocal", 2, origin),)]
        for (axis, wraps), origin in zip(space, origins, strict=True)
        if not wraps and abs(origin) >= 1
    ]
    return [*map(_modes, along), *trends, *radial]


def mode_values(mode: Mode, positions: Sequence[Array]) -> Array:
    """At positions that broadcast against each other, one array per axis."""
    values = np.ones(())
    for curve in mode:
        values = values * curve.at(positions[curve.axis])
    return values


def _modes(axes: list[tuple[int, str]]) -> list[Mode]:
    modes = [
        tuple(Curve(*axis, n) for axis, n in zip(axes, numbers, strict=True) if n)
        for numbers in product(range(MOST_MODES), repeat=len(axes))
    ]
    return sorted(modes, key=lambda mode: sum(c.roughness**2 for c in mode))[:MOST_MODES]
