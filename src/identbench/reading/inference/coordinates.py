"""Finds the coordinates among the variables, and which axis of an array each belongs to."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from identbench.errors import InputError
from identbench.reading.axes import counted_on
from identbench.reading.hints import Hints
from identbench.reading.limits import MAX_FIELDS, MAX_VALUES, dimensions
from identbench.reading.names import role, stem, words
from identbench.reading.notes import note
from identbench.reading.variables import CELLS, Variable, listed, named
from identbench.terms import AXES

# The doubt in taking a variable of some role as the coordinate of an axis. The least is chosen.
_DOUBT = {"t": {"t": 0}, "x": {"x": 0, "space": 4, "y": 8}, "y": {"y": 0, "space": 4}}
_OWN_DIMENSION = 12  # a coordinate of unknown name, attached to the array by the file
_SPACING_ONLY = 16
_ELSEWHERE = 2  # in another group than the array
_LONGITUDES = {"lon", "lons", "long", "longitude", "longitudes", "rlon"}


class Coordinate(NamedTuple):
    variable: Variable  # one value per point, or a single one: the spacing
    doubt: int
    mesh: tuple[tuple[int, ...], int] | None = None  # the shape it was stored in, and its axis


class Ordering(NamedTuple):
    order: str  # the axes as stored, such as "xt"
    coordinates: dict[str, Variable | None]  # None where the user gave the spacing


def doubt(variable: Variable, axis: str) -> int | None:
    """How doubtful a coordinate of this axis the variable is by its name; None if it is none."""
    found = _DOUBT[axis].get(variable.role or role(variable.name))
    # Beside another time, T is a temperature.
    return found if found is None else found + (stem(variable.name) == "T")


def across_the_date_line(variable: Variable) -> Variable:
    """A longitude that counts on through its jump of 360°. Any other variable as it is."""
    in_degrees = variable.role == "x" and variable.unit.lower().startswith("deg")
    if not variable.shape or not (in_degrees or _LONGITUDES & set(words(variable.name))):
        return variable

    def load() -> np.ndarray:
        if (values := counted_on(variable.values, 360.0)) is not variable.values:
            note(f"{variable.name} jumps by 360°, and is counted on from there")
        return values

    return replace(variable, load=load, read=None)


def find_coordinates(variables: Sequence[Variable], hints: Hints) -> dict[str, list[Coordinate]]:
    """For each axis, the variables that might be its coordinate."""
    _mark_grid_cells(variables)
    chosen = {axis: named(variables, name) for axis, name in hints.coordinates.items()}
    free = [v for v in variables if not v.fault and v not in chosen.values()]
    found: dict[str, list[Coordinate]] = {}
    for axis in AXES:
        if axis in chosen:
            if (coordinate := as_coordinate(chosen[axis])) is None:
                raise InputError(
                    f"{chosen[axis]} cannot be the coordinate {axis}; give one value for each "
                    f"point, or the spacing with {hints.option('d' + axis)}"
                )
            found[axis] = [coordinate]
            continue
        rated = [(v, doubt(v, axis)) for v in free]
        found[axis] = [c for v, d in rated if d is not None and (c := as_coordinate(v, d))]
        if not found[axis] and not hints.spaces(axis):
            steps = [v for v in free if not v.shape and stem(v.name).lower() == f"d{axis}"]
            found[axis] = [Coordinate(v, _SPACING_ONLY) for v in steps]
        if axis != "t":
            found[axis] += [
                Coordinate(v, _OWN_DIMENSION)
                for v in free
                if [stem(d) for d in v.dims] == [stem(v.name)] and not (v.role or role(v.name))
            ]
    return found


def _mark_grid_cells(variables: Sequence[Variable]) -> None:
    """The weak-form codes keep the whole grid in one cell array: xs = {x, t} or {x, y, t}."""
    cells = [v for v in variables if re.fullmatch(r"(.*\W)?xs\{\d\}", v.name)]
    for cell, axis in zip(cells, {2: "xt", 3: "xyt"}.get(len(cells), ""), strict=False):
        cell.role = axis


def as_coordinate(variable: Variable, doubt: int = 0) -> Coordinate | None:
    """None unless it is a vector, or an array that repeats one."""
    if len(variable.shape) < 2:
        return Coordinate(variable, doubt) if variable.shape else None
    if not 0 < variable.size <= MAX_VALUES:
        return None
    for axis in range(len(variable.shape)):  # as made by meshgrid?
        lines = np.moveaxis(variable.values, axis, -1)
        line = lines[(0,) * (lines.ndim - 1)]
        if line[0] != line[-1] and (lines == line).all():
            dims = variable.dims[axis : axis + 1]
            vector = replace(variable, shape=line.shape, load=line.copy, dims=dims, read=None)
            return Coordinate(vector, doubt, (variable.shape, axis))
    return None


def orderings(array: Variable, found: dict[str, list[Coordinate]], hints: Hints) -> list[Ordering]:
    """The least doubtful ways to give each axis of the array a coordinate."""
    rank = len(array.shape)
    if rank not in (2, 3):
        return []
    orders = [hints.axes] if hints.axes else map("".join, permutations(AXES[:rank]))
    rated = []
    for order in orders:
        if len(order) != rank or not _agrees_with_names(array, order, hints):
            continue
        options = [_options(array, order, axis, found[axis], hints) for axis in order]
        for choice in product(*options):
            used = [variable.name for variable, _ in choice if variable]
            if len(set(used)) == len(used):
                coordinates = {axis: v for axis, (v, _) in zip(order, choice, strict=True)}
                rated.append((sum(doubt for _, doubt in choice), Ordering(order, coordinates)))
    least = min((doubt for doubt, _ in rated), default=0)
    return [ordering for doubt, ordering in rated if doubt == least]


def _agrees_with_names(array: Variable, order: str, hints: Hints) -> bool:
    if hints.axes:
        return True
    allowed = {"t": "t", "x": "x", "y": "y" if len(order) == 3 else "x", "space": "xy", "": AXES}
    return all(
        axis in allowed[role(dim)] or stem(dim) == hints.coordinates.get(axis)
        for dim, axis in zip(array.dims, order, strict=False)
    )


def _options(
    array: Variable, order: str, axis: str, candidates: list[Coordinate], hints: Hints
) -> list[tuple[Variable | None, int]]:
    group = array.name.removesuffix(stem(array.name))
    options: list[tuple[Variable | None, int]] = [
        (c.variable, c.doubt + (0 if c.variable.name.startswith(group) else _ELSEWHERE))
        for c in candidates
        if _fits(c, array, order, axis)
    ]
    if len(hints.points.get(axis, ())) in set(array.shape) - {0, array.shape[order.index(axis)]}:
        return []
    if hints.spaces(axis) and axis not in hints.coordinates:
        options.append((None, _SPACING_ONLY))
    return sorted(options, key=lambda option: option[1])[:4]


def _fits(coordinate: Coordinate, array: Variable, order: str, axis: str) -> bool:
    variable, place = coordinate.variable, order.index(axis)
    if not variable.shape:
        return True
    if variable.shape[0] != array.shape[place]:
        return False
    if variable.dims and array.dims:
        return variable.dims[0] == array.dims[place]
    if coordinate.mesh and coordinate.mesh[0] == array.shape:
        return coordinate.mesh[1] == place
    if coordinate.mesh and len(coordinate.mesh[0]) == len(order) - 1 and axis != "t":
        return coordinate.mesh[1] == order.replace("t", "").index(axis)
    return coordinate.doubt != _OWN_DIMENSION


def settle(array: Variable, options: list[Ordering], hints: Hints) -> Ordering:
    """The one ordering among equally good ones, or the question that would decide."""
    options = [o for o in options if not any(_is_renaming(o, other, hints) for other in options)]
    orders = sorted({option.order for option in options})
    if len(orders) > 1 and hints.python and AXES[: len(array.shape)] in orders:
        orders = [AXES[: len(array.shape)]]  # the documented order of `identify`
    if len(orders) > 1:
        raise InputError(
            f"the order of the axes of {array} is ambiguous, as the coordinates' lengths do not "
            f"tell; state it with {' or '.join(hints.option('axes', order) for order in orders)}"
        )
    first, *others = (option for option in options if option.order == orders[0])
    for other, axis in product(others, first.order):
        one, two = first.coordinates[axis], other.coordinates[axis]
        if one and two and not np.array_equal(one.values, two.values):
            raise InputError(
                f"both {one.name} and {two.name} could be the coordinate {axis}; choose with "
                f"{hints.option(axis, one.name)}"
            )
    return first


def _is_renaming(ordering: Ordering, other: Ordering, hints: Hints) -> bool:
    """Whether it is `other` with the letters x and y exchanged, and y stored first."""
    exchanged = ordering.order.translate(str.maketrans("xy", "yx"))
    if other.order != exchanged or ordering.order.index("x") < ordering.order.index("y"):
        return False
    if all(ordering.coordinates[a] is other.coordinates[b] is not None for a, b in ("xy", "yx")):
        return True
    x, y = (_spacing(ordering, axis, hints) for axis in "xy")
    return bool(np.isclose(x, y, rtol=1e-6, atol=0))


def _spacing(ordering: Ordering, axis: str, hints: Hints) -> float:
    if axis in hints.spans or axis in hints.points:
        return np.nan
    variable = ordering.coordinates[axis]
    if axis in hints.steps or variable is None:
        return hints.steps[axis]
    values = variable.values.real.astype(float)
    return float((values[-1] - values[0]) / (len(values) - 1) if values.ndim else values)


def mismatch(array: Variable, found: dict[str, list[Coordinate]], hints: Hints) -> str:
    """Why the array has no ordering, and what would give it one."""
    rank = len(array.shape)
    if hints.axes and len(hints.axes) != rank:
        return f"{array} has {rank} axes, not the {len(hints.axes)} stated; correct the axes"
    if array.dims == ("y", "x") and not hints.axes:
        return (
            f"{array} is a single picture, and a steady field is not supported; supply a stack of "
            "frames, or state --axes tx if time runs down it and --axes xt if it runs across"
        )
    shortest = int(np.argmin(array.shape or [0]))
    example = hints.option("axes", f"{AXES[:shortest]}c{AXES[shortest : rank - 1]}")
    components = f"an axis that counts fields is c, as in {example}, and one that counts runs is r"
    timed = any(time.variable.size in array.shape[1:] for time in found["t"])
    if CELLS in array.dims and rank > 2 and timed:
        return (
            f"the {array.shape[0]} cells of {array.name} exceed the limit of {MAX_FIELDS} fields; "
            f"save fewer or, if they are runs, give their axes, as in {hints.option('axes', 'rtx')}"
        )
    if rank not in (2, 3):
        counted = "only one axis" if rank == 1 else f"{rank} axes"
        return f"{array} has {counted}, but a field has t and x, or t, x and y; " + (
            f"three space axes are not supported; {components}"
            if rank > 3
            else "supply several times and positions, or a time and a position for each sample"
        )
    axes = AXES[:rank]
    missing = [axis for axis in axes if not found[axis] and not hints.spaces(axis)]
    if missing:
        steps = " ".join(
            hints.option(f"d{axis}") + ("" if hints.python else " STEP") for axis in missing
        )
        order = f" and the order of the axes: --axes {axes} if time is first, "
        order += f"or --axes {axes[1:]}t if it is last"
        return (
            f"{array} has no coordinate for {', '.join(missing)}; give it with "
            f"{' '.join(map(hints.option, missing))}, or give the spacing with {steps}"
            + (order if len(missing) > 1 and not hints.axes and not hints.python else "")
            + (f"; {components}" if rank == 3 and min(array.shape) < 10 else "")
        )
    known = [found[axis][0].variable for axis in axes if found[axis]]
    stated = hints.axes or ", ".join(array.dims)
    return (
        f"{array.name} has the shape {dimensions(array.shape)}{stated and ' and the axes '}{stated}"
        f", which does not match the coordinates {listed(known)}; supply one coordinate value "
        f"for each point, or the spacings with {hints.option('dt')} and {hints.option('dx')}"
    )
