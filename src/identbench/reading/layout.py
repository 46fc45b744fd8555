"""Which variable of a run is what."""

from dataclasses import dataclass, field
from math import prod

from identbench.reading.hints import Hints
from identbench.reading.variables import Placement, Variable


@dataclass(frozen=True)
class Layout:
    """Each coordinate is an axis of the fields, or else gives every sample its time or place."""

    fields: dict[str, Variable]  # by the name in equations
    coordinates: dict[str, Variable | None]  # None where the user gave the spacing or the values
    shape: tuple[int, ...]  # of the first field, as stored
    order: str  # of its axes, such as "xt"; empty for samples
    places: dict[Variable, Placement]  # of the variables that are spread over that shape
    hints: Hints  # the user's options, completed by those that state this layout
    inputs: dict[str, Variable] = field(default_factory=dict)
    mask: Variable | None = None
    reasons: list[str] = field(default_factory=list)
    frames: tuple[int, int] | None = None  # the part of the axis t, where it holds several runs

    @property
    def size(self) -> int:
        return prod(self.shape) * (len(self.fields) + len(self.inputs))
