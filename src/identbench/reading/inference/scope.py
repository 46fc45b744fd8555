"""Data that no evolution equation in one or two Cartesian space axes describes."""

import re
from collections.abc import Sequence

import numpy as np

from identbench.errors import InputError
from identbench.reading.hints import Hints
from identbench.reading.inference.coordinates import as_coordinate, doubt
from identbench.reading.limits import MIN_POINTS
from identbench.reading.names import stem
from identbench.reading.variables import Variable, listed

_RADIUS = re.compile(r"(?i)(rr?|rho|radius|radii)(_?(s|grid))?")
_ANGLE = re.compile(r"(?i)(th|theta|phi|[θφϕ]|angle|azimuth)(_?(s|grid|deg|rad))?")

NO_SPACE = (
    "the data have no space axis, and ordinary differential equations are not supported; supply "
    "a field at several positions"
)


def three_space_axes(coordinates: Sequence[Variable]) -> InputError:
    return InputError(
        f"there are three space axes ({listed([c.name for c in coordinates])}), and only one or "
        "two are supported; save a plane in which the third does not matter"
    )


def refuse_polar(variables: Sequence[Variable], hints: Hints) -> None:
    """Beside a radius, θ may also be a temperature or a moisture, which is then no axis."""
    arrays = [variable for variable in variables if variable.shape]
    radii = [array for array in arrays if _RADIUS.fullmatch(stem(array.name))]
    if not radii or "y" in hints.coordinates or any(array.name == "x" for array in arrays):
        return
    for angle in (array for array in arrays if _ANGLE.fullmatch(stem(array.name)) and array.varies):
        if any(len(array.shape) > 1 for array in arrays):
            line, others = as_coordinate(angle), (v for v in arrays if len(v.shape) > 1)
            is_axis = line and any(line.variable.size in own.shape for own in others)
        else:  # the columns of a table
            is_axis = MIN_POINTS * len(np.unique(angle.values)) <= angle.size or angle.unit == "rad"
        if is_axis:
            raise InputError(
                f"{radii[0].name} and {angle.name} form a polar grid, which is not supported; "
                "interpolate onto x and y, or save the mean over the angle as a profile in radius"
            )


def out_of_scope(variables: Sequence[Variable], hints: Hints) -> InputError | None:
    """The deeper cause, if any, for which these variables have no layout."""
    usable = [variable for variable in variables if variable.shape and variable.name != "T"]
    times, places = (
        [v for v in usable if doubt(v, axis) is not None or v.name == hints.coordinates.get(axis)]
        for axis in "tx"
    )
    arrays = [v for v in variables if v.shape and v not in times + places]
    if not (shape := max((array.shape for array in arrays), key=len, default=())):
        return None
    fitting = [place for place in places if set(place.shape) <= set(shape)]
    timed = times or hints.spaces("t") or any(stem(v.name).lower() == "dt" for v in variables)
    if len(fitting) > 2 and len(shape) >= 3 + bool(timed):
        return three_space_axes(fitting[:3])
    if not timed and len(shape) <= len(fitting) and (len(shape) > 1 or len(arrays) == 1):
        return InputError(
            "the data have no time axis, and a steady field is not supported; supply frames over "
            f"time or, if the times go by another name, give it with {hints.option('t')}"
        )
    if len(times) == 1 and not places and times[0].size in shape and times[0].varies:
        few = np.prod(shape) < MIN_POINTS * times[0].size
        if few and len(np.unique(times[0].values)) == times[0].size:
            return InputError(f"{NO_SPACE}, and name them with {hints.option('x')}")
    return None
