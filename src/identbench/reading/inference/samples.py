"""The layout of samples that each have their time and place: a long table, or moving points."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading import names
from identbench.reading.gridding import covered_grid
from identbench.reading.hints import Hints
from identbench.reading.inference import roles
from identbench.reading.inference.coordinates import doubt
from identbench.reading.inference.masks import is_mask
from identbench.reading.inference.moving import moving_layout, spans_a_plane
from identbench.reading.inference.scope import NO_SPACE, three_space_axes
from identbench.reading.layout import Layout
from identbench.reading.limits import MIN_FRAMES, MIN_SAMPLES
from identbench.reading.notes import note
from identbench.reading.variables import FIELD, FLAGS, Placement, Variable, held, listed, named
from identbench.terms import AXES


def is_long_table(variables: Sequence[Variable]) -> bool:
    """Whether these are a table's columns, or vectors of one length that could be."""
    if any(variable.lines is not None or variable.heading for variable in variables):
        return True
    shapes = Counter(variable.shape for variable in variables if variable.shape)
    return all(len(shape) == 1 for shape in shapes) and max(shapes.values(), default=0) >= 3


def columns_of(variables: Sequence[Variable]) -> list[Variable]:
    """The vectors of the commonest length."""
    shapes = Counter(variable.shape for variable in variables if variable.shape)
    usual = max(shapes, key=lambda shape: (shapes[shape], shape), default=None)
    return [variable for variable in variables if variable.shape == usual]


def sample_layout(variables: Sequence[Variable], hints: Hints) -> Layout | None:
    """None if the coordinates are the axes of arrays."""
    fields = roles.stated_fields(variables, hints)
    places: dict[Variable, Placement]
    if is_long_table(variables):
        axes, order = _axis_columns(variables, list(fields.values()), hints), "s"
        model, places = axes["t"], dict.fromkeys(axes.values(), (0,))
    elif moving := moving_layout(variables, list(fields.values()), hints):
        axes, places, model, order, hints = moving
    else:
        return None
    fitting = {v: own[-1] for v in variables if v.shape and (own := roles.placements(v, model))}
    for column in (*axes.values(), *fields.values()):
        if column.fault:
            raise InputError(f"the column {column.name} cannot be used: {column.fault}")
        if not roles.placements(column, model) or not column.shape:
            raise InputError(f"{column} does not go with {model}; give a value for each sample")

    def flat(variable: Variable) -> NDArray:
        return variable.spread((fitting | places)[variable], model.shape).ravel()

    taken = [*axes.values(), *fields.values(), *roles.taken(variables, hints)]
    rest = [variable for variable in fitting if variable not in taken]
    time, *space = coordinates = [flat(variable).real for variable in axes.values()]
    states = not fields and all(own.name.lower() in ("y", "z", "v") for own in rest)
    if states and rest and _is_a_track(time, space[0]):
        raise InputError(NO_SPACE)
    depths = [own for own in rest if (own.role or names.role(own.name)) == "space" and own.varies]
    if "y" in axes and depths and not _is_one_grid(coordinates):
        raise three_space_axes([axes["x"], axes["y"], depths[0]])
    if not fields:
        whole = [v for v in rest if v.size == model.size and (hints.mask or not is_mask(v))]
        if len(likely := _candidates(variables, whole)) > 1:  # a frame's number is no field
            free = [v for v in likely if not any(_is_fixed_by(flat(v), k) for k in ([time], space))]
            likely = [variable for variable in free if variable.varies] or likely
        alone = len(likely) == 1 and likely[0].name.isdigit()
        fields = {"u": likely[0]} if alone else roles.by_name(likely, hints)
    if renamed := [f"{name} from {own.name}" for name, own in fields.items() if own.name != name]:
        note(f"fields: {', '.join(renamed)}" + ("" if hints.python else " [--field]"))
    places |= {field: fitting[field] for field in fields.values()}
    layout = Layout(fields, dict(axes), model.shape, "", places, hints)
    return roles.completed(layout, variables, order)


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
    for axis in (axis for axis in AXES if axis not in chosen):
        free = [v for v in variables if v not in fields and v not in chosen.values()]
        rated = [(d, v) for v in free if (d := doubt(v, axis)) is not None]
        if axis == "y":  # y or z may as well be the field, or a constant
            spare = len([v for v in free if v.shape]) > (not fields)
            rated = [(d, v) for d, v in rated if spare and v.shape and _is_an_axis(v, chosen)]
        elif not rated and (count := len(hints.points.get(axis, ()))):  # the sensors' numbers
            rated = [(0, v) for v in free if v.varies and len(np.unique(v.values)) == count]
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
    if any(other.shape != column.shape for other in others.values()) or not column.varies:
        return False
    levels = len(np.unique(column.values))
    if column.role or levels * MIN_SAMPLES <= column.size:
        return True
    if levels * MIN_FRAMES <= column.size and doubt(column, "y") == 0:
        x, y = np.unique([others["x"].values.real, column.values.real], axis=1)
        if len(x) * MIN_FRAMES <= column.size and spans_a_plane(held("x", x), held("y", y)):
            return True
    return not _is_one_grid([other.values.real for other in others.values()], 0.5)


def _is_one_grid(coordinates: list[NDArray], share: float = 1) -> bool:
    """Whether the samples lie on a grid, with at least this share of them at distinct points."""
    grid = covered_grid([np.nan_to_num(values) for values in coordinates])
    return grid is not None and grid.covered >= share * len(grid.places)


def _is_fixed_by(values: NDArray, keys: Sequence[NDArray]) -> bool:
    """Whether many samples share their keys with another, and then their value too."""
    order = np.lexsort(keys)
    order = order[~np.isnan(values[order])]
    shared = np.all([np.diff(key[order]) == 0 for key in keys], axis=0)
    return bool(shared.mean() > 0.5 and (values[order][1:] == values[order][:-1])[shared].all())


def _is_a_track(time: NDArray, x: NDArray) -> bool:
    """Whether x is a smooth function of time, as a state of an ODE is."""
    order = np.argsort(time)
    return bool(np.diff(time[order]).all() and np.diff(x[order]).std() < 0.5 * x.std())
