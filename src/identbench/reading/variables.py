"""An array that a file declares. It is loaded only when it is needed and of a bearable size."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.limits import MAX_FIELDS, MIN_FRAMES, check_size, dimensions
from identbench.reading.names import split_unit

NUMERIC = "biufcMm"  # kinds of dtype, with truth values, dates and durations

# Roles: a field by the file's own word, truth values, cells of text, and the side of a pixel.
FIELD, FLAGS, WORDS, PIXEL = "field", "flags", "words", "pixel"
RUN, COMPONENT, CELLS = "run", "component", "cells"  # names of axes that are neither time nor space

Index = tuple[int | slice, ...]
Placement = tuple[int, ...]  # for each of a variable's axes, the field's axis that it is


@dataclass(eq=False)
class Variable:
    name: str  # with its place in the file: "run/u", "data.u", "U{1}"
    shape: tuple[int, ...] = ()  # axes of length one are dropped
    load: Callable[[], Any] | None = None
    dims: tuple[str, ...] = ()  # the names of its axes, where the format has them
    unit: str = ""
    role: str = ""  # what the file declares it to be: the coordinate of an axis, or a role above
    fault: str = ""  # why it cannot be read
    lines: NDArray | None = None  # of a table's column, the line that each value is on
    read: Callable[[Index], Any] | None = None  # loads a part, where the format can
    periodic: bool | None = None  # of a coordinate, where the file says
    heading: str | None = None  # of a table's column, as written
    since: str = ""  # of times, the date that they count from, where the file says
    cut: tuple[tuple[int, str], ...] = ()  # the axes of runs and fields that it was taken from

    def __post_init__(self) -> None:
        self.dims = tuple(d for d, n in zip(self.dims, self.shape, strict=False) if n != 1)
        self.shape = tuple(int(n) for n in self.shape if n != 1)

    def __str__(self) -> str:
        return f"{self.name} ({self.fault or dimensions(self.shape)})"

    @property
    def size(self) -> int:
        return prod(self.shape)

    def part(self, name: str, axis: int, index: int, letter: str = "") -> "Variable":
        """The slice at this index of an axis, still unloaded. `letter` is the axis's in --axes."""

        def read(key: Index) -> Any:
            key = (*key[:axis], index, *key[axis:])
            return self.read(key) if self.read else self.values[key]

        shape = self.shape[:axis] + self.shape[axis + 1 :]
        dims = self.dims[:axis] + self.dims[axis + 1 :]
        load, cut = partial(read, (slice(None),) * len(shape)), ((axis, letter), *self.cut)
        return replace(self, name=name, shape=shape, load=load, dims=dims, read=read, cut=cut)

    def axes_as_stored(self, order: str) -> str:
        """Its own axes, with those for runs and fields that it was taken from."""
        for axis, letter in self.cut:
            order = order[:axis] + letter + order[axis:]
        return order

    def spread(self, places: Placement, shape: tuple[int, ...]) -> NDArray:
        """The values, repeated along the axes of a field that they do not depend on."""
        lengths = [length if place in places else 1 for place, length in enumerate(shape)]
        return np.broadcast_to(self.values.transpose(np.argsort(places)).reshape(lengths), shape)

    def place(self, row: int | np.integer) -> str:
        """Where a value of a table's column stands in its file."""
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def rows(self, rows: NDArray) -> "Variable":
        """These rows of a table's column, or these places along an array's first axis."""
        lines = None if self.lines is None else self.lines[rows]
        shape = (len(rows), *self.shape[1:])
        return replace(self, shape=shape, load=lambda: self.stored[rows], lines=lines, read=None)

    @cached_property
    def stored(self) -> NDArray:
        """What the file holds, with NaN for masked numbers."""
        if self.load is None:
            raise InputError(f"{self.name} cannot be used: {self.fault}")
        check_size(str(self), self.shape)
        values = self.load()
        if np.ma.is_masked(values) and values.dtype.kind in "biufc":
            values = np.where(values.mask, np.nan, values.data)
        return np.asarray(values).reshape(self.shape)

    @cached_property
    def values(self) -> NDArray:
        """The same, with dates and durations as seconds since the earliest."""
        if self.stored.dtype.kind in "Mm":
            return (self.stored - np.nanmin(self.stored)) / np.timedelta64(1, "s")
        return self.stored

    @property
    def is_empty(self) -> bool:
        try:
            return self.role != "t" and bool(np.isnan(self.values).all())
        except InputError:
            return bool(self.fault)

    @property
    def varies(self) -> bool:
        try:
            return self.size > 1 and bool(np.nanmax(self.values) > np.nanmin(self.values))
        except InputError:  # a fault matters only if the variable is used
            return False


def held(name: str, values: NDArray, **details: Any) -> Variable:
    """A variable that is in memory already."""
    if values.dtype.kind not in NUMERIC:
        return Variable(name, fault="not numbers")
    return Variable(name, values.shape, lambda: values, **typed(values.dtype) | details)


def typed(dtype: np.dtype) -> dict[str, Any]:
    """What the type of its values says about a variable."""
    if dtype.kind in "Mm":
        return {"unit": "s"}
    return {"role": FLAGS} if dtype.kind == "b" else {}


def sliceable(
    name: str, shape: tuple[int, ...], read: Callable[[Index], Any], **details: Any
) -> Variable:
    """A variable of which `read` loads any part, given an index for each axis of `shape`."""

    def read_squeezed(key: Index) -> Any:
        given = iter(key)
        return read(tuple(0 if length == 1 else next(given) for length in shape))

    everything = (slice(None),) * len(shape)
    return Variable(name, shape, lambda: read(everything), read=read_squeezed, **details)


def cell_array(name: str, cells: Sequence[Variable]) -> list[Variable]:
    """A few cells stand for themselves; many of one shape are snapshots, and are stacked."""
    own = cells[0].shape if cells else ()
    many = len(cells) >= (MIN_FRAMES if len(own) == 1 else MAX_FIELDS + 1)
    if not (many and own and all(cell.shape == own for cell in cells)):
        return list(cells)
    dims = (CELLS, *unnamed(len(own)))
    return [Variable(name, (len(cells), *own), lambda: np.stack([c.values for c in cells]), dims)]


def unnamed(count: int) -> tuple[str, ...]:
    """Names that say nothing, for the other axes of an array of which one is known."""
    return tuple(f"#{number + 1}" for number in range(count))


def listed(variables: Sequence[object], most: int = 8) -> str:
    more = f" and {len(variables) - most:,} more" if len(variables) > most else ""
    return ", ".join(map(str, variables[:most])) + more or "nothing"


def named(variables: Sequence[Variable], name: str) -> Variable:
    """The variable that the user means: by its whole name, its end, or in another letter case."""
    tests: list[Callable[[str], bool]] = [
        lambda own: own == name.removeprefix("/"),
        lambda own: own.endswith((f"/{name}", f".{name}")),
        lambda own: own.casefold() == name.casefold(),
        lambda own: own == split_unit(name)[0],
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
