"""A long table, with a row for each sample in any order: on a grid, or else scattered."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, prod

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading import choices, masks, names
from identbench.reading.choices import Selection
from identbench.reading.coordinates import doubt, three_space_axes
from identbench.reading.hints import Hints
from identbench.reading.limits import MIN_FRAMES, MIN_SAMPLES, check_points, check_size
from identbench.reading.moving import spans_a_plane
from identbench.reading.variables import FIELD, FLAGS, Variable, held, listed, named

_GRID = 0.25  # the share of a grid's points that the rows must cover, to be taken as that grid


@dataclass(frozen=True)
class _Grid:
    levels: list[NDArray]  # by axis
    places: NDArray  # of each row, in the flattened grid
    covered: int  # distinct places

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.levels))

    @property
    def is_drawn(self) -> bool:
        """Whether the rows leave as many points out as random draws, which repeat some, would."""
        points = prod(self.shape)
        left_out, by_chance = 1 - self.covered / points, exp(-len(self.places) / points)
        return left_out > max(0.02, 0.8 * by_chance)

    def arranged(self, values: NDArray) -> NDArray:
        whole = np.full(prod(self.shape), np.nan, dtype=np.result_type(values, np.float32))
        whole[self.places] = values
        return whole.reshape(self.shape)


def is_long_table(variables: Sequence[Variable]) -> bool:
    """Whether these are a text table's columns, or vectors of one length that could be."""
    if any(variable.lines is not None for variable in variables):
        return True
    shapes = Counter(variable.shape for variable in variables if variable.shape)
    return all(len(shape) == 1 for shape in shapes) and max(shapes.values(), default=0) >= 3


def columns_of(variables: Sequence[Variable]) -> list[Variable]:
    """The vectors of the commonest length."""
    shapes = Counter(variable.shape for variable in variables if variable.shape)
    usual = max(shapes, key=lambda shape: (shapes[shape], shape), default=None)
    return [variable for variable in variables if variable.shape == usual]


def select_columns(variables: Sequence[Variable], hints: Hints, notes: list[str]) -> Selection:
    columns = columns_of(variables)
    fields, mask = choices.stated_fields(variables, hints), masks.stated_mask(variables, hints)
    inputs = {name: own for name, (own, _) in choices.stated_inputs(variables, hints).items()}
    axes = _axis_columns(variables, list(fields.values()), hints)
    for column in (*axes.values(), *fields.values(), *inputs.values(), *filter(None, [mask])):
        if column.fault:
            raise InputError(f"the column {column.name} cannot be used: {column.fault}")
        if column not in columns:
            raise InputError(
                f"{column} does not go with {columns[0]}; give a value for each sample"
            )
    rest = [c for c in columns if c not in (*axes.values(), *fields.values(), *inputs.values())]
    mask = mask or masks.find_mask(rest, hints)
    rest = [column for column in rest if column is not mask]
    candidates = list(fields.values()) or _candidates(variables, rest)

    grid = _grid_of(axes, rest, hints)
    if not fields:  # a frame number or a sensor's height is not a field
        varying = [c for c in candidates if _varies_both_ways(c, axes, grid)] or candidates
        alone = len(varying) == 1 and varying[0].name.isdigit()
        fields = {"u": varying[0]} if alone else choices.by_name(varying, hints)
    choices.check_choice(fields, inputs, hints)
    used = (*axes.values(), *fields.values(), *inputs.values(), mask)
    if unused := [variable.name for variable in variables if variable not in used]:
        notes.append(f"columns not used: {listed(unused)}" + ("" if hints.python else " [--field]"))
    idle = [c for c in rest if c not in used and _varies(c) and not names.is_auxiliary(c.name, [])]
    choices.mention(fields, idle, hints, notes)
    sources = [f"{name} from {c.name}" for name, c in (axes | fields).items() if c.name != name]
    if sources and not hints.python:
        notes.append(f"columns: {', '.join(sources)} [--t, --x, --y, --field]")

    def arranged(column: Variable) -> NDArray:
        values = _checked(column, np.isinf, "infinite")
        return grid.arranged(values) if grid else values

    if grid:
        _note_missing(grid, notes)
    values = {name: arranged(column) for name, column in fields.items()}
    if mask:
        values = masks.masked(values, mask.name, arranged(mask), hints, notes)
    return Selection(
        values,
        {name: arranged(column) for name, column in inputs.items()},
        dict(zip(axes, grid.levels if grid else [c.values for c in axes.values()], strict=True)),
        {name: column.unit for name, column in (fields | inputs).items() if column.unit},
        {a: column.unit for a, column in axes.items() if column.unit and not hints.spaces(a)},
        notes,
    )


def _candidates(variables: Sequence[Variable], rest: list[Variable]) -> list[Variable]:
    if declared := [column for column in rest if column.role == FIELD]:
        return declared
    others = [column.name for column in rest]
    numbers = [column for column in rest if column.role != FLAGS]
    likely = [c for c in numbers if not names.is_auxiliary(c.name, others)] or numbers
    for column in variables:
        if column.fault and (not likely or names.is_solution(column.name)):
            raise InputError(f"the column {column.name} cannot be used: {column.fault}")
    if not likely:
        raise InputError(f"the table has only {listed(variables)}; add a column for the field")
    return likely


def _axis_columns(
    variables: Sequence[Variable], fields: list[Variable], hints: Hints
) -> dict[str, Variable]:
    chosen = {axis: named(variables, name) for axis, name in hints.coordinates.items()}
    for axis in "txy":
        if axis in chosen:
            continue
        free = [v for v in variables if v not in fields and v not in chosen.values()]
        rated = [(d, v) for v in free if (d := doubt(v, axis)) is not None]
        if axis == "y":  # y or z may as well be the field, or a constant
            spare = len([v for v in free if v.shape]) > (not fields)
            rated = [(d, v) for d, v in rated if spare and v.shape and _is_an_axis(v, chosen)]
        rated = [(d, v) for d, v in rated if v.shape] or rated
        best = [v for d, v in rated if d == min(d for d, _ in rated)]
        if axis == "y" and not best:
            continue
        if len(best) != 1:
            raise InputError(
                f"cannot tell which of the columns {listed([v.name for v in best or variables])} "
                f"is {axis}; head the columns t, x and u, or name them with {hints.option('t')} "
                f"and {hints.option('x')}"
            )
        chosen[axis] = best[0]
    if len(set(chosen.values())) < len(chosen) or set(fields) & set(chosen.values()):
        raise InputError("one column is named for two purposes; give each its own")
    return dict(sorted(chosen.items()))


def _is_an_axis(column: Variable, others: dict[str, Variable]) -> bool:
    """Whether it places fixed sensors, or the other coordinates alone leave points in doubt."""
    if any(other.shape != column.shape for other in others.values()) or not _varies(column):
        return False
    levels = len(np.unique(column.values))
    if column.role or levels * MIN_SAMPLES <= column.size:
        return True
    if levels * MIN_FRAMES <= column.size and doubt(column, "y") == 0:
        x, y = np.unique([others["x"].values.real, column.values.real], axis=1)
        if len(x) * MIN_FRAMES <= column.size and spans_a_plane(held("x", x), held("y", y)):
            return True
    grid = _covered_grid([_coordinate(other) for other in others.values()])
    return grid is None or 2 * grid.covered < column.size


def _checked(column: Variable, is_bad: np.ufunc, fault: str) -> NDArray:
    bad = np.flatnonzero(is_bad(column.values))
    if bad.size:
        raise InputError(
            f"{column.name} is {fault} in {column.place(bad[0])} ({bad.size:,} such value(s) in "
            "all); correct or remove these rows"
        )
    return column.values


def _coordinate(column: Variable) -> NDArray:
    _checked(column, np.isinf, "infinite")
    return _checked(column, np.isnan, "empty or NaN").real


def _grid_of(axes: dict[str, Variable], rest: list[Variable], hints: Hints) -> _Grid | None:
    """The grid that the rows lie on, or None for scattered samples."""
    grid = _covered_grid([_coordinate(column) for column in axes.values()])
    if grid is None or grid.covered < len(grid.places):
        further = [c for c in rest if (c.role or names.role(c.name)) == "space" and _varies(c)]
        if "y" in axes and further:
            raise three_space_axes([axes["x"], axes["y"], further[0]])
        if grid and not grid.is_drawn:
            raise _duplicates(grid, axes, hints)
        return None
    for axis, length in zip(axes, grid.shape, strict=True):
        check_points(axis, length)
    check_size("the table's grid", grid.shape)
    return grid


def _covered_grid(coordinates: list[NDArray]) -> _Grid | None:
    """0.3 and 0.30000001 are one level, unless that puts two rows at one point."""
    distinct = [np.unique(values) for values in coordinates]
    merged = [_merged(levels) for levels in distinct]
    best = None
    for levels in (
        [merged] if list(map(len, merged)) == list(map(len, distinct)) else [merged, distinct]
    ):
        shape, rows = tuple(map(len, levels)), len(coordinates[0])
        if rows < _GRID * prod(shape):
            return best if best and rows - best.covered > 0.4 * rows else None
        indices = [
            np.searchsorted(a, b, "right") - 1 for a, b in zip(levels, coordinates, strict=True)
        ]
        places = np.ravel_multi_index(indices, shape)
        best = _Grid(levels, places, int(np.count_nonzero(np.bincount(places))))
        if best.covered == rows:
            break
    return best


def _merged(levels: NDArray) -> NDArray:
    gaps = np.diff(levels.astype(float))
    return levels[np.r_[True, gaps > 0.02 * np.quantile(gaps, 0.9)]] if len(gaps) else levels


def _duplicates(grid: _Grid, axes: dict[str, Variable], hints: Hints) -> InputError:
    rows = np.argsort(grid.places, kind="stable")
    twice = np.flatnonzero(np.diff(grid.places[rows]) == 0)
    first, second = rows[twice[0] : twice[0] + 2]
    point = ", ".join(f"{axis} = {column.values[first]:.10g}" for axis, column in axes.items())
    runs = "pass them to identify_runs" if hints.python else "name their column with --run-column"
    return InputError(
        f"duplicate rows: {axes['t'].place(first)} and {axes['t'].place(second)} are both at "
        f"{point} ({twice.size:,} duplicate(s) in all); keep one row for each point, with enough "
        f"digits to tell the points apart or, if there are several runs, {runs}"
    )


def _note_missing(grid: _Grid, notes: list[str]) -> None:
    if missing := prod(grid.shape) - grid.covered:
        cut_off = "; they are the last, so the file may be cut off"
        notes.append(
            f"{missing:,} of the grid's {prod(grid.shape):,} points have no row"
            + (cut_off if grid.places.max() < grid.covered else "")
        )


def _varies(column: Variable) -> bool:
    try:
        return _changes(column.values.real.astype(float), 0)
    except InputError:  # text among its numbers matters only if it is used
        return False


def _changes(values: NDArray, axis: int) -> bool:
    return bool((np.fmax.reduce(values, axis) > np.fmin.reduce(values, axis)).any())


def _varies_both_ways(column: Variable, axes: dict[str, Variable], grid: _Grid | None) -> bool:
    values = column.values.real + column.values.imag
    if grid:
        frames = grid.arranged(values).reshape(grid.shape[0], -1)
        return _changes(frames, 0) and _changes(frames, 1)
    time, *space = (axis.values for axis in axes.values())
    return _varies(column) and not any(_is_fixed_by(values, keys) for keys in ([time], space))


def _is_fixed_by(values: NDArray, keys: list[NDArray]) -> bool:
    """Whether many samples share their keys with another, and then their value too."""
    order = np.lexsort(keys)
    shared = np.all([np.diff(key[order]) == 0 for key in keys], axis=0)
    return bool(shared.mean() > 0.5 and (np.diff(values[order])[shared] == 0).all())
