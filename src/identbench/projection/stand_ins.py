"""Equations outside the dictionary, for which the best model may only stand in.

A polynomial mimics any smooth function of u, and whole derivatives mimic a fractional one or
u_xxt. Each of these is tried in place of the model's terms, under the same criterion.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from identbench.problem import Array
from identbench.projection.axes import along
from identbench.projection.entries import Model, Regressor, Side
from identbench.projection.fitting import whitened, with_side
from identbench.projection.proposals import least_squares, regressions
from identbench.projection.record import CompressedRecord
from identbench.projection.rows import Jet, WeakForm
from identbench.projection.selection import ModelSearch
from identbench.projection.settings import CLOSE, FUNCTION_COST, SHAPE_COST, SYMBOL_COST, TERM_COST
from identbench.terms import SPACE_AXES, Factor

_MODES = 12  # Chebyshev polynomials in u, of which every function is made
_RATIOS = np.geomspace(0.03, 30, 120)  # the constants that are tried, in units of the largest u
_SHAPES: dict[str, Callable[[Array, Array], Array]] = {
    "{u}/({k} + {u})": lambda u, k: u / (k + abs(u)),
    "1/({k} + {u})": lambda u, k: 1 / (k + abs(u)),
    "{u}^2/({k}^2 + {u}^2)": lambda u, k: u**2 / (k**2 + u**2),
    "exp({u}/{k})": lambda u, k: np.exp(u / k),
    "exp(-{u}/{k})": lambda u, k: np.exp(-u / k),
    "exp(-{k}/{u})": lambda u, k: np.exp(-k / abs(u)),
    "sin({u}/{k})": lambda u, k: np.sin(u / k),
    "{u}*log({u}/{k})": lambda u, k: u * np.log(abs(u) / k),
}
_POWERS = np.linspace(-1, 4, 101)


class StandIn(NamedTuple):
    """A rival whose equation `equation` holds the terms of `model` and one from outside."""

    score: float
    chi2: float
    cost: float
    within_noise: bool
    equation: int
    model: Model
    term: str  # with its coefficient, in the units of the problem
    kind: str  # such as "a function of u"
    curve: dict[str, Any] | None  # of such a function, as `details["function"]` holds it


class _Family(NamedTuple):
    """Alternatives for one term from outside: (alternative, column, row)."""

    columns: Array
    cost: float
    kind: str  # empty if the term is only a power of u, which is a sum of terms of a dictionary
    written: Callable[[int, Array], str]  # from the alternative's number and its coefficients
    curve: Callable[[int, Array], dict[str, Any]] | None = None  # likewise
    positive: bool = False  # whether its coefficient must be


def best_outside(record: CompressedRecord, selection: ModelSearch) -> StandIn | None:
    """A model with a term from outside the dictionary that scores about as well as the best."""
    best, rivals = selection.best, []
    for equation, (root, target, own) in enumerate(regressions(best)):
        side = best.model[equation]
        left = least_squares(own, target)[0]
        for family in _families(record, selection, equation) if side else ():
            shape = family.columns.shape
            columns = whitened(root, family.columns.reshape(-1, shape[2])).reshape(shape)
            for chi2, kept, number, values in _eliminations(list(side), own, columns, target):
                chi2 *= best.chi2 / max(left, 1e-300) if len(best.model) > 1 else 1
                if family.positive and values[-1] < 0:
                    continue
                rest: Side = dict(zip(kept, values[: len(kept)].tolist(), strict=True))
                if selection.criterion.loss(chi2) + family.cost > selection.score(best) + CLOSE:
                    break  # with fewer terms χ² only rises
                model = with_side(best.model, equation, rest)
                score = selection.criterion.score(chi2, model) + family.cost
                rivals.append((score, chi2, equation, model, family, number, values[len(kept) :]))
    lead = min([selection.score(best), *(rival[0] for rival in rivals if not rival[4].kind)])
    rivals = [rival for rival in rivals if rival[4].kind and rival[0] < lead + CLOSE]
    if not rivals:
        return None
    score, chi2, equation, model, family, number, values = min(rivals, key=lambda rival: rival[0])
    cost, fits = score - float(selection.criterion.loss(chi2)), chi2 < selection.criterion.plausible
    term, curve = family.written(number, values), family.curve and family.curve(number, values)
    return StandIn(score, chi2, cost, fits, equation, model, term, family.kind, curve)


def _eliminations(
    entries: list[Regressor], own: Array, columns: Array, target: Array
) -> Iterator[tuple[float, list[Regressor], int, Array]]:
    """With ever fewer of the terms: χ², those kept, the best alternative, and all values."""

    def fitted(kept: list[int]) -> tuple[float, list[int], int]:
        basis = np.linalg.qr(own[kept].T)[0]
        rest, free = (part - part @ basis @ basis.T for part in (target, columns))
        if columns.shape[1] > 1:
            return least_squares(free[0], rest)[0], kept, 0
        # A column that the kept ones span leaves only round-off, and gains nothing.
        sizes = np.sum(free[:, 0] ** 2 + 1e-12 * columns[:, 0] ** 2, axis=1)
        gains = (free[:, 0] @ rest) ** 2 / np.maximum(sizes, 1e-300)
        return float(rest @ rest - gains.max()), kept, int(gains.argmax())

    options = [list(range(len(entries)))]
    while options:
        chi2, kept, number = min(map(fitted, options))
        _, values = least_squares(np.vstack([own[kept], columns[number]]), target)
        yield chi2, [entries[i] for i in kept], number, values
        places = sorted({entries[i].place for i in kept})
        options = [[i for i in kept if entries[i].place != place] for place in places]


def _families(record: CompressedRecord, selection: ModelSearch, equation: int) -> Iterator[_Family]:
    runs = selection.fitter.runs
    dictionary = selection.rows.dictionary
    u, scale = dictionary.fields[equation], record.scale[equation]
    time, length, *_ = record.units
    unit = scale / time**record.time_order
    low = min(jet[Factor(u)].min() for _, jet in runs)
    high = max(jet[Factor(u)].max() for _, jet in runs)
    if not high > low:
        return

    def in_units(points: Array) -> Array:
        return scale * (low + (high - low) * (points + 1) / 2) + record.levels.get(u, 0)

    roles = [_roles(rows, jet, u, low, high, record.units[1:]) for rows, jet in runs]
    for role in roles[0]:
        columns = np.hstack([own[role] for own in roles])
        yield from _functions(columns, role, u, in_units, unit / scale ** (role != "{}"))
    if record.time_order == 1 and dictionary.dimension == 1:
        mixed = np.hstack([rows.test(jet[Factor(u)], "xx", in_time=1) for rows, jet in runs])
        cost = TERM_COST + 4 * SYMBOL_COST
        kind = "a derivative in time on the right side"
        # With a negative coefficient it is ill posed, and only repeats u_t on the strongest mode.
        yield _Family(
            mixed[None, None],
            cost,
            kind,
            lambda _, c: f"{c[0] * length**2:.3g} {u}_xxt",
            positive=True,
        )
    if record.periodic == (True,):
        orders = _POWERS[_POWERS > 0]
        columns = np.hstack([_fractional(rows, jet[Factor(u)], orders) for rows, jet in runs])

        def written(number: int, c: Array) -> str:
            order = orders[number]
            return f"{c[0] * unit / scale * length**order:.3g} |∂x|^{order:.3g} {u}"

        yield _Family(
            columns[:, None], FUNCTION_COST + SHAPE_COST, "a fractional derivative", written
        )


def _roles(
    rows: WeakForm, jet: Jet, u: str, low: float, high: float, lengths: Array
) -> dict[str, Array]:
    """The rows of each mode of a function of u as a rate, a speed or a diffusivity."""
    position = 2 * (jet[Factor(u)] - low) / (high - low) - 1
    modes: Array = np.moveaxis(chebyshev.chebvander(position, _MODES - 1), -1, 0).astype(float)
    axes = dict(zip(SPACE_AXES, lengths, strict=False)) if rows.dictionary.order else {}
    slopes = {a: rows.differentiate(jet[Factor(u)], a) / size for a, size in axes.items()}
    roles = {"{}": rows.test(modes)} | {f"{{}} {u}_{a}": rows.test(modes * slopes[a]) for a in axes}
    if rows.dictionary.order > 1:
        name = " + ".join(f"({{0}} {u}_{a})_{a}" for a in axes)
        roles[name] = np.sum([rows.test(modes * slopes[a], a) / axes[a] for a in axes], axis=0)
        curvature = sum(rows.differentiate(slopes[a], a) / axes[a] for a in axes)
        name = " + ".join(f"{{0}} {u}_{a}{a}" for a in axes)
        roles[name] = rows.test(modes * curvature)
    return roles


def _functions(
    modes: Array, role: str, u: str, in_units: Callable[[Array], Array], unit: float
) -> Iterator[_Family]:
    """In one role: the usual functions with one constant inside, and then any smooth one."""
    points = chebyshev.chebpts1(4 * _MODES)
    values = in_units(points)
    constants = _RATIOS * abs(values).max()
    shapes = [shape(values, constants[:, None]) for shape in _SHAPES.values()]
    curves = np.vstack([*shapes, np.maximum(abs(values), constants[0]) ** _POWERS[:, None]])
    names = [(text, k) for text in _SHAPES for k in constants] + [("{u}^{k}", p) for p in _POWERS]
    weights = chebyshev.chebfit(points, curves.T, _MODES - 1).T
    first, *further = role.split(" + ")  # in a plane, a diffusivity stands for a term of each axis
    symbols, kind = SYMBOL_COST * first.count("x"), f"a function of {u}"
    cost = FUNCTION_COST + symbols + (TERM_COST + symbols) * len(further)

    def named(number: int, c: Array) -> str:
        text, k = names[number]
        return role.format(f"{unit * c[0]:.3g} " + text.format(u=u, k=f"{k:.3g}"))

    def tabulated(_: int, c: Array) -> str:
        shown = np.linspace(-0.9, 0.9, 5)
        pairs = zip(in_units(shown), unit * chebyshev.chebval(shown, c), strict=True)
        table = ", ".join(f"f({at:.3g}) = {value:.3g}" for at, value in pairs)
        return f"{role.format(f'f({u})')}, with {table}"

    def curve(series: Array) -> dict[str, Any]:
        heights = unit * chebyshev.chebval(points, series)
        return {"term": role.format(f"f({u})"), "field": u, "at": values, "values": heights}

    whole = chebyshev.chebfit(points, np.vander(values, 5), _MODES - 1).T
    as_term = cost - FUNCTION_COST + TERM_COST + 4 * SYMBOL_COST
    yield _Family((whole @ modes)[:, None], as_term, "", named)
    yield _Family(
        (weights @ modes)[:, None],
        cost + SHAPE_COST,
        kind,
        named,
        lambda number, c: curve(c[0] * weights[number]),
    )
    for count in (_MODES // 2, _MODES):
        yield _Family(
            modes[None, :count], cost + SHAPE_COST * count, kind, tabulated, lambda _, c: curve(c)
        )


def _fractional(rows: WeakForm, values: Array, orders: Array) -> Array:
    """The rows of |∂x|^order of the values, on a periodic axis."""
    axis = rows.data.axes[1]
    modes = along(axis.on_nodes.T * axis.weights, values, -1)
    sizes = np.linalg.norm(axis.derivative @ axis.on_nodes, axis=0)
    sizes /= np.linalg.norm(axis.on_nodes, axis=0)
    return rows.test(along(axis.on_nodes, modes * sizes ** orders[:, None, None], -1))
