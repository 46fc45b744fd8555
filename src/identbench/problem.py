"""Fields on a grid, and what a method is handed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from identbench.dictionary import Dictionary
from identbench.functions import BY_NAME
from identbench.terms import AXES, Equations, split_function

Array = NDArray[np.float64]
Fields = dict[str, Array]

_UNEVEN = 1e-6  # of the mean step


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Fields on a grid with ascending axes.

    Attributes:
        fields: Arrays of shape (t, x) or (t, x, y), by name.
        t: The times, of shape (t,).
        space: The coordinates (x,) or (x, y), each a vector.
        periodic: One answer per space axis. A periodic axis is even, and does not repeat its end.
        inputs: Arrays shaped like the fields, which stand on the right side and get no equation.

    Data with gaps hold NaN where nothing was measured, have uneven axes, or are scattered: then
    the fields and all coordinates are vectors with one entry per sample.
    """

    fields: Fields
    t: Array
    space: tuple[Array, ...]
    periodic: tuple[bool, ...]
    inputs: Fields = field(default_factory=dict, kw_only=True)

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis, time first."""
        return tuple(len(axis) for axis in (self.t, *self.space))

    @property
    def scattered(self) -> bool:
        """Whether the samples lie on no grid."""
        return any(values.ndim == 1 for values in self.fields.values())

    @property
    def has_gaps(self) -> bool:
        """Whether the data are anything but complete on an even grid."""
        if self.scattered or not all(map(is_even, (self.t, *self.space))):
            return True
        return any(np.isnan(values).any() for values in (self.fields | self.inputs).values())

    @property
    def steps(self) -> tuple[float, ...]:
        """The grid spacing of each axis, time first."""
        return tuple(float(a[-1] - a[0]) / (len(a) - 1) for a in (self.t, *self.space))

    @property
    def wraps(self) -> tuple[bool, ...]:
        """Whether each axis is periodic, time first."""
        return (False, *self.periodic)

    @property
    def coordinates(self) -> Fields:
        """t, x and any y, by name, as arrays that broadcast to the fields."""
        axes = (self.t, *self.space)
        return dict(zip(AXES, axes if self.scattered else np.ix_(*axes), strict=False))

    def only(self, *names: str) -> Self:
        """The same data with these fields alone."""
        return replace(self, fields={name: self.fields[name] for name in names})

    def pose(
        self,
        dictionary: str,
        *,
        functions: Iterable[str] = (),
        further_runs: Sequence["Trajectory"] = (),
        forms: Mapping[str, bool] | None = None,
    ) -> "Problem":
        """These data with a dictionary such as "S(6,4)", and further factors such as "sin(u)"."""
        parsed = Dictionary.parse(dictionary, self.fields, len(self.space), self.inputs, functions)
        return Problem(
            self.fields,
            self.t,
            self.space,
            self.periodic,
            parsed,
            inputs=self.inputs,
            further_runs=tuple(further_runs),
            forms=dict(forms or {}),
        )


@dataclass(frozen=True, eq=False)
class Drawn(Trajectory):
    """A solution of an equation that was drawn at random. `pose` leaves the `truth` behind."""

    truth: Equations = field(kw_only=True)


@dataclass(frozen=True, eq=False)
class Problem(Trajectory):
    """Noisy fields and the dictionary to explain them with: all that a method gets to see.

    Gaps, inputs, further runs and forced forms reach only a method that lists them in HANDLES.

    Attributes:
        dictionary: The candidate terms.
        further_runs: More trajectories of the same equation, each on its own grid.
        forms: Whether the user forces (True) or forbids (False) "second-order" and "varying".
            The method decides on a form that is not listed.
    """

    dictionary: Dictionary
    further_runs: tuple[Trajectory, ...] = field(default=(), kw_only=True)
    forms: dict[str, bool] = field(default_factory=dict, kw_only=True)

    @property
    def runs(self) -> tuple[Trajectory, ...]:
        """This trajectory, then the further ones."""
        return (self, *self.further_runs)

    @property
    def variables(self) -> Fields:
        """All that the terms are built from: the fields, the inputs, then the further factors."""
        given = self.fields | self.inputs
        values = {name: given[name] for name in self.dictionary.variables}
        for name in self.dictionary.functions:
            function, variable = split_function(name) or ("", "")
            values[name] = BY_NAME[function].value(given[variable])
        return values

    def on(self, run: Trajectory) -> "Problem":
        """The same dictionary, for one run alone."""
        grid = run.t, run.space, run.periodic
        return Problem(run.fields, *grid, self.dictionary, inputs=run.inputs, forms=self.forms)


def is_even(axis: Array) -> bool:
    """Whether a vector of coordinates has one spacing, up to round-off."""
    steps = np.diff(axis)
    round_off = 4 * np.spacing(abs(axis).max())
    return len(steps) < 2 or bool(np.ptp(steps) <= _UNEVEN * abs(steps.mean()) + round_off)
