"""Fields on a grid, and what a method is handed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from identbench.dictionary import Dictionary

Array = NDArray[np.float64]
Fields = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Fields with axes (t, x) or (t, x, y) on an even, ascending grid.

    `periodic` has one entry per space axis. A periodic axis does not repeat its end point.
    """

    fields: Fields
    t: Array
    space: tuple[Array, ...]
    periodic: tuple[bool, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) for axis in (self.t, *self.space))

    @property
    def steps(self) -> tuple[float, ...]:
        """The grid spacing of each axis, time first."""
        return tuple(float(a[-1] - a[0]) / (len(a) - 1) for a in (self.t, *self.space))

    @property
    def wraps(self) -> tuple[bool, ...]:
        """Whether each axis is periodic, time first."""
        return (False, *self.periodic)

    def pose(self, dictionary: str) -> "Problem":
        parsed = Dictionary.parse(dictionary, self.fields, len(self.space))
        return Problem(self.fields, self.t, self.space, self.periodic, parsed)


@dataclass(frozen=True, eq=False)
class Problem(Trajectory):
    """Noisy fields and the dictionary to explain them with: all that a method gets to see."""

    dictionary: Dictionary
