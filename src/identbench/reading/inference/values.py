"""What only a run's loaded values tell: whether they are complex, and which axes are periodic."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.problem import Array, Fields, is_even
from identbench.reading.hints import Hints
from identbench.reading.inference.periodicity import examine
from identbench.reading.notes import note

_ROUND_OFF = 1e-4  # of an imaginary part, relative to the range of the real part


def real_parts(arrays: dict[str, NDArray], hints: Hints) -> tuple[Fields, dict[str, str]]:
    """Copies in double precision, and for each the name of the array that it is a part of."""
    parts, wholes, option = {}, {}, hints.option("imaginary")
    for name, values in arrays.items():
        own = {name: values.real}
        if values.dtype.kind == "c":
            values = np.where(np.isnan(values), complex(np.nan, np.nan), values)
            largest = np.nanmax(abs(values.imag))
            round_off = largest <= _ROUND_OFF * (np.nanmax(values.real) - np.nanmin(values.real))
            if hints.imaginary == "drop" or (hints.imaginary is None and round_off):
                note(f"the imaginary part of {name}, at most {largest:.2g}, is dropped [{option}]")
                own = {name: values.real}
            else:
                note(f"{name} is complex, and becomes {name}_re and {name}_im [{option}]")
                own = {f"{name}_re": values.real, f"{name}_im": values.imag}
        for part in own:
            if part != name and part in arrays:
                raise InputError(f"a part of the complex {name} would be {part} too; rename one")
            parts[part], wholes[part] = np.array(own[part], float, order="C"), name
    return parts, wholes


def periodic_axes(
    arrays: Fields, grid: dict[str, Array], known: Mapping[str, bool | None], hints: Hints
) -> tuple[bool, ...]:
    """`known` is what the file says. A repeated end point is taken out of `arrays` and `grid`."""
    space, answers = "".join(grid)[1:], []
    stated = zip(space, *(hints.per_axis(n, space) for n in ("periodic", "endpoint")), strict=True)
    for place, (axis, given, endpoint) in enumerate(stated, 1):
        if given is False and endpoint:
            raise InputError(f"{axis} cannot repeat its end point unless periodic; drop one option")
        if any(values.ndim == 1 for values in arrays.values()) or not is_even(grid[axis]):
            if given or endpoint:
                note(f"{axis} is not taken as periodic, as only an even axis can be")
            answers.append(False)
            continue
        expected = known.get(axis) if given is None and not endpoint else given
        periodic, repeated = examine(arrays.values(), place, expected, endpoint)
        if given is None:
            note(f"{axis} is {'' if periodic else 'not '}periodic [{hints.option('periodic')}]")
        if repeated:
            grid[axis] = grid[axis][:-1]
            arrays |= {name: np.delete(values, -1, place) for name, values in arrays.items()}
            option = hints.option("endpoint")
            note(f"the last point of {axis} repeats the first, and is dropped [{option}]")
        answers.append(periodic)
    return tuple(answers)
