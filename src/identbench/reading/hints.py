"""What the user states about the data, in place of what would be inferred."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from identbench.errors import InputError

AXES = "txy"
COMPONENTS = "c"  # in `axes`, an axis that counts fields
RUNS = "r"  # and one that counts runs
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}


@dataclass(frozen=True)
class Hints:
    fields: tuple[str, ...] = ()  # each VARIABLE or NAME=VARIABLE
    coordinates: Mapping[str, str] = field(default_factory=dict)  # variable by axis
    spans: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # first and last value
    steps: Mapping[str, float] = field(default_factory=dict)
    axes: str | None = None  # as stored, such as "xt"
    periodic: Any = None  # see `per_axis`
    endpoint: Any = None
    imaginary: str | None = None  # "drop" or "split"
    layout: str | None = None  # of a table: "long", "wide" or "matrix"
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    inputs: tuple[str, ...] = ()  # as `fields`, perhaps with axes: q(x)
    mask: str | None = None  # VARIABLE, VARIABLE=0 or VARIABLE=1 (the value that hides), or "none"
    run_column: str | None = None  # or "none"
    runs: tuple[int, int] | None = None  # the first and last to use, counted from 1
    python: bool = False  # given as keywords, not on the command line

    def __post_init__(self) -> None:
        if self.axes is not None and (
            not isinstance(self.axes, str)
            or sorted(self.axes.replace(COMPONENTS, "", 1).replace(RUNS, "", 1))
            not in (["t", "x"], ["t", "x", "y"])
        ):
            raise InputError(
                f"{self.option('axes', self.axes)} is not an order of axes; name t, x and, in 2D, "
                f"y once each, as in {self.option('axes', 'xt')}"
                + ("; three space axes are not supported" if "z" in str(self.axes) else "")
            )
        for axis, step in self.steps.items():
            if not (isinstance(step, Real) and isfinite(step) and float(step) > 0):
                raise InputError(f"{self.option('d' + axis, step)}: give a spacing above zero")
        for axis, (first, last) in self.spans.items():
            if axis in self.steps:
                raise InputError(f"give the range of {axis} or its spacing, not both")
            if not isfinite(last - first) or first == last:
                raise InputError(f"the range of {axis} needs two different, finite ends")
        if self.delimiter not in (None, *DELIMITERS) and (
            len(self.delimiter or "") != 1 or self.delimiter in ('"', "\n", "\r")
        ):
            raise InputError(
                f"the delimiter must be one character or one of {', '.join(DELIMITERS)}"
            )
        if self.runs and not 1 <= self.runs[0] <= self.runs[1]:
            raise InputError("--runs counts from 1, as in --runs 3 or --runs 1:20")
        if self.imaginary not in (None, "drop", "split"):
            raise InputError(f'imaginary must be "drop" or "split", not {self.imaginary!r}')

    def option(self, name: str, value: object = None) -> str:
        """An option, spelled as this user would write it."""
        if self.python:
            if name == "input":
                name, value = "inputs", value and [value]
            return f"{name}=" if value is None else f"{name}={value!r}"
        return f"--{name}" if value is None else f"--{name} {shlex.quote(str(value))}"

    def spaces(self, axis: str) -> bool:
        """Whether the user gave this axis its spacing."""
        return axis in self.steps or axis in self.spans

    def per_axis(self, name: str, space: str) -> list[bool | None]:
        """`periodic` or `endpoint` for each space axis; None where it is to be detected.

        They may be one answer for all axes, one for each, or the axes for which it is yes.
        """
        value = getattr(self, name)
        if isinstance(value, str):
            letters = {"all": space, "yes": space, "none": "", "no": ""}.get(value, value)
            if set(letters) <= set(space):
                return [axis in letters for axis in space]
        else:
            several = isinstance(value, list | tuple) or np.ndim(value) == 1
            answers = list(value) if several else [value] * len(space)
            if len(answers) == len(space) and all(a in (None, True, False) for a in answers):
                return [None if answer is None else bool(answer) for answer in answers]
        choices = "True, False or one of them for each" if self.python else "none or some of them"
        raise InputError(
            f"{self.option(name, value)} does not suit data with the space axes "
            f"{', '.join(space)}; give {choices}"
        )
