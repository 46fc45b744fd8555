"""An array that a file declares. It is loaded only when it is needed and of a bearable size."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.limits import MAX_FIELDS, check_size, dimensions

NUMERIC = "iufcMm"  # kinds of dtype, with dates and durations


@dataclass(eq=False)
class Variable:
    name: str  # with its place in the file: "run/u", "data.u", "U{1}"
    shape: tuple[int, ...] = ()  # axes of length one are dropped
    load: Callable[[], Any] | None = None
    dims: tuple[str, ...] = ()  # the names of its axes, where the format has them
    unit: str = ""
    role: str = ""  # the axis that the file declares it to be the coordinate of
    fault: str = ""  # why it cannot be read
    lines: NDArray | None = None  # of a table's column, the line that each value is on

    def __post_init__(self) -> None:
        self.dims = tuple(d for d, n in zip(self.dims, self.shape, strict=False) if n != 1)
        self.shape = tuple(int(n) for n in self.shape if n != 1)

    def __str__(self) -> str:
        return f"{self.name} ({self.fault or dimensions(self.shape)})"

    @cached_property
    def values(self) -> NDArray:
        """The numbers, with NaN for masked ones, and dates as seconds since the earliest."""
        if self.load is None:
            raise InputError(f"{self.name} cannot be used: {self.fault}")
        check_size(str(self), self.shape)
        values = self.load()
        if np.ma.is_masked(values) and values.dtype.kind in "iufc":
            values = np.where(values.mask, np.nan, values.data)
        values = np.asarray(values)
        if values.dtype.kind in "Mm":
            self.unit = "s"
            values = (values - np.nanmin(values)) / np.timedelta64(1, "s")
        return values.reshape(self.shape)


def held(name: str, values: NDArray, **details: Any) -> Variable:
    """A variable that is in memory already."""
    if values.dtype.kind not in NUMERIC:
        return Variable(name, fault="not numbers")
    return Variable(name, values.shape, lambda: values, **details)


def cell_array(name: str, cells: Sequence[Variable]) -> list[Variable]:
    """A few cells stand for themselves; many of one shape are snapshots, and are stacked."""
    if len(cells) > MAX_FIELDS and all(c.shape and c.shape == cells[0].shape for c in cells):
        shape = (len(cells), *cells[0].shape)
        return [Variable(name, shape, lambda: np.stack([cell.values for cell in cells]))]
    return list(cells)


def listed(variables: Sequence[object], most: int = 8) -> str:
    more = f" and {len(variables) - most:,} more" if len(variables) > most else ""
    return ", ".join(map(str, variables[:most])) + more or "nothing"


def named(variables: Sequence[Variable], name: str) -> Variable:
    """The variable that the user means: by its whole name, its end, or in another letter case."""
    tests: list[Callable[[str], bool]] = [
        lambda own: own == name.removeprefix("/"),
        lambda own: own.endswith((f"/{name}", f".{name}")),
        lambda own: own.casefold() == name.casefold(),
    ]
    for test in tests:
        found = [variable for variable in variables if test(variable.name)]
        if len(found) > 1:
            raise InputError(f"{name!r} could be any of {listed(found)}; give the whole name")
        if found and found[0].fault:
            raise InputError(f"{found[0].name} cannot be used: {found[0].fault}")
        if found:
            return found[0]
    raise InputError(f"there is no variable {name!r}; choose from {listed(variables, 20)}")
