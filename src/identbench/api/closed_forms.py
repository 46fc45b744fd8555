"""The simplest formula, if there is one, that stays within the error band of a curve.

A formula is a sum of one to three pieces, each a coefficient times a shape such as sin(k s).
The coefficients come from linear least squares, and the numbers inside a shape from a search.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, product

import numpy as np
from scipy.optimize import least_squares

from identbench.problem import Array

_SLACK = 0.01  # of the curve's own variation, allowed beyond its errors
_BAND, _SHARE_IN_BAND = 2.5, 0.9  # in standard errors, and of the points
_UNEXPLAINED = 0.004  # of the variance; a wide band alone must not let a formula pass
_CLEARLY_BETTER = 2  # times less misfit, for a formula to displace one listed before it
_FEWEST_POINTS = 8
_MOST_POINTS = 200
_DIGITS = range(2, 9)


@dataclass(frozen=True)
class _Shape:
    text: str  # follows the coefficient; {0} and {1} are its numbers, {s} is the coordinate
    values: Callable[..., Array]  # of the coordinate and its numbers
    guesses: Callable[[Array], Sequence[Array]] = lambda s: ()  # for each of its numbers


def _rates(s: Array) -> Array:
    return np.geomspace(1, 40, 12) / np.ptp(s)


def _wave_numbers(s: Array) -> Array:
    return np.linspace(2, 50, 97) / np.ptp(s)


def _centres(s: Array) -> Array:
    return np.linspace(s.min(), s.max(), 15)


_ONE = _Shape("", np.ones_like)
_LINE = _Shape(" {s}", lambda s: s)
_SQUARE = _Shape(" {s}^2", np.square)
_SHAPES = [
    _LINE,
    _SQUARE,
    _Shape("/{s}", lambda s: 1 / s),
    _Shape("/{s}^2", lambda s: 1 / s**2),
    _Shape(" exp({0} {s})", lambda s, k: np.exp(k * s), lambda s: [np.r_[-_rates(s), _rates(s)]]),
    _Shape(" sin({0} {s})", lambda s, k: np.sin(k * s), lambda s: [_wave_numbers(s)]),
    _Shape(" cos({0} {s})", lambda s, k: np.cos(k * s), lambda s: [_wave_numbers(s)]),
    _Shape(" exp({0} {s}^2)", lambda s, k: np.exp(k * s**2), lambda s: [-(_rates(s) ** 2)]),
    _Shape(
        " sin({0} {s} + {1})",
        lambda s, k, phase: np.sin(k * s + phase),
        lambda s: [_wave_numbers(s), np.linspace(-1.2, 1.2, 4)],
    ),
    _Shape(
        " exp({0} ({s} + {1})^2)",
        lambda s, k, shift: np.exp(k * (s + shift) ** 2),
        lambda s: [-(_rates(s) ** 2), -_centres(s)],
    ),
    _Shape(
        " tanh({0} ({s} + {1}))",
        lambda s, k, shift: np.tanh(k * (s + shift)),
        lambda s: [2 * _rates(s), -_centres(s)],
    ),
]
# Only the last shape of a formula has numbers inside.
_FORMULAS = [*([s] for s in _SHAPES), *([_ONE, s] for s in _SHAPES), [_ONE, _LINE, _SQUARE]]


def closed_form(name: str, points: Array, values: Array, errors: Array) -> str:
    """A formula such as "0.1/x", with as few numbers and digits as fit, or "" if none does.

    Args:
        name: Of the coordinate.
        points: The coordinate, of shape (n,).
        values: The curve, of shape (n,).
        errors: Its standard errors, of shape (n,). A point counts less the larger its error is.
    """
    usable = np.flatnonzero(np.isfinite(values) & np.isfinite(errors))
    usable = usable[:: 1 + len(usable) // _MOST_POINTS]
    if len(usable) < _FEWEST_POINTS or not np.ptp(values[usable]):
        return ""
    curve = _Curve(points[usable], values[usable], errors[usable])

    if curve.variance <= 1:  # a constant fits too, so the shape may be that of the errors
        return ""

    def size(shapes: list[_Shape]) -> int:
        return len(shapes) + len(shapes[-1].guesses(curve.points))

    with np.errstate(all="ignore"):
        for _, equals in groupby(sorted(_FORMULAS, key=size), key=size):
            fitting = [fit for shapes in equals for fit in curve.fits(shapes, name)]
            if fitting:
                least = min(misfit for misfit, _ in fitting)
                return next(text for misfit, text in fitting if misfit <= _CLEARLY_BETTER * least)
    return ""


class _Curve:
    def __init__(self, points: Array, values: Array, errors: Array) -> None:
        scale = abs(values).max()
        self.points, self.values, self.scale = points, values / scale, scale
        departure = abs(self.values - np.median(self.values))
        self.tolerance = np.hypot(errors / scale, _SLACK * np.hypot(departure, departure.mean()))
        mean = np.average(self.values, weights=self.tolerance**-2)
        self.variance = np.mean(((self.values - mean) / self.tolerance) ** 2)

    def fits(self, shapes: list[_Shape], name: str) -> Iterator[tuple[float, str]]:
        """The misfit and text of the best formula of these shapes, unless it does not fit."""
        inner = self._inner_numbers(shapes)
        coefficients, residual = self._solved(shapes, inner)
        if not self._is_close(residual):
            return
        for digits in _DIGITS:  # what is printed must fit too
            outer, shown = _rounded(coefficients * self.scale, digits), _rounded(inner, digits)
            formula = self._columns(shapes, shown) @ (outer / self.scale)
            if self._is_close(self.values / self.tolerance - formula):
                yield float(residual @ residual), _written(shapes, outer, shown, name)
                return

    def _is_close(self, residual: Array) -> bool:
        in_band = np.mean(abs(residual) <= _BAND) >= _SHARE_IN_BAND
        return bool(in_band and np.mean(residual**2) <= _UNEXPLAINED * self.variance)

    def _inner_numbers(self, shapes: list[_Shape]) -> Array:
        def residual(inner: Array) -> Array:
            return self._solved(shapes, inner)[1]

        guesses = map(np.array, product(*shapes[-1].guesses(self.points)))
        start = min(guesses, key=lambda inner: np.sum(residual(inner) ** 2))
        if not len(start):
            return start
        units = np.where(start == 0, np.ptp(self.points), abs(start))
        return units * least_squares(lambda z: residual(units * z), start / units, max_nfev=30).x

    def _solved(self, shapes: list[_Shape], inner: Array) -> tuple[Array, Array]:
        """The best coefficients, and what they leave in units of the tolerance."""
        columns, target = self._columns(shapes, inner), self.values / self.tolerance
        lengths = np.linalg.norm(columns, axis=0)
        if not (np.isfinite(lengths).all() and lengths.all()):
            return np.zeros(len(shapes)), target
        coefficients = np.linalg.lstsq(columns / lengths, target)[0] / lengths
        return coefficients, target - columns @ coefficients

    def _columns(self, shapes: list[_Shape], inner: Array) -> Array:
        columns = [shape.values(self.points) for shape in shapes[:-1]]
        columns.append(shapes[-1].values(self.points, *inner))
        return np.column_stack(columns) / self.tolerance[:, None]


def _rounded(numbers: Array, digits: int) -> Array:
    return np.array([float(f"{number:.{digits}g}") for number in numbers])


def _written(shapes: list[_Shape], coefficients: Array, inner: Array, name: str) -> str:
    numbers = [f"{number:.8g}" for number in inner]
    pieces = [
        f"{coefficient:.8g}{shape.text.format(*numbers, s=name)}"
        for coefficient, shape in zip(coefficients, shapes, strict=True)
    ]
    without_factors_of_one = re.sub(r"(?<![\d.])1 (?=[a-z(])", "", " + ".join(pieces))
    return without_factors_of_one.replace("+ -", "- ")
