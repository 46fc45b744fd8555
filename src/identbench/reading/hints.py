"""What the user states about the data, in place of what would be inferred."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from identbench.errors import InputError
from identbench.terms import AXES

COMPONENTS, RUNS = "c", "r"  # in `axes`, an axis that counts fields and one that counts runs
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_CHOICES = {"imaginary": ("drop", "split"), "clock": ("dmy", "mdy", "ymd", "hm", "ms")}


@dataclass(frozen=True)
class Hints:
    layout: str | None = None  # of a table: "long", "wide" or "matrix"
    columns: tuple[str, ...] = ()  # of the sensors: names, patterns and ranges
    fields: tuple[str, ...] = ()  # each VARIABLE or NAME=VARIABLE
    inputs: tuple[str, ...] = ()  # likewise, perhaps with axes: q(x)
    coordinates: Mapping[str, str] = field(default_factory=dict)  # variable by axis
    spans: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # first and last value
    points: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # every value
    steps: Mapping[str, float] = field(default_factory=dict)
    axes: str | None = None  # as stored, such as "xt"
    mask: str | None = None  # VARIABLE, VARIABLE=0 or VARIABLE=1 (the value that hides), or "none"
    run_column: str | None = None  # or "none"
    runs: tuple[int, int] | None = None  # the first and last to use, counted from 1
    crop: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)  # numbers, dates or None
    bin: Mapping[str, int] = field(default_factory=dict)  # by axis; "" stands for all of space
    scale: Mapping[str, float] = field(default_factory=dict)
    periodic: Any = None  # see `per_axis`
    endpoint: Any = None
    imaginary: str | None = None
    clock: str | None = None  # the order of a date, or whether 12:30 is in hours or minutes
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    python: bool = False  # given as keywords, not on the command line

    def __post_init__(self) -> None:
        letters = str(self.axes).replace(COMPONENTS, "", 1).replace(RUNS, "", 1)
        if self.axes is not None and "".join(sorted(letters)) not in (AXES[:2], AXES):
            raise InputError(
                f"{self.option('axes', self.axes)} is not an order of axes; name t, x and, in 2D, "
                f"y once each, as in {self.option('axes', 'xt')}"
                + ("; three space axes are not supported" if "z" in letters else "")
            )
        sizes = [(f"d{axis}", step) for axis, step in self.steps.items()]
        for name, size in sizes + [("scale", factor) for factor in self.scale.values()]:
            if not (isinstance(size, Real) and isfinite(size) and float(size) > 0):
                raise InputError(f"{self.option(name, size)}: give a spacing or factor above zero")
        for axis, values in {**self.spans, **self.points}.items():
            if axis in self.steps:
                raise InputError(f"give the range or values of {axis}, or its spacing, not both")
            if not np.isfinite(values).all() or len(set(values)) < len(values):
                raise InputError(f"{axis} needs two different, finite ends, or a list of such")
        if not all(isinstance(n, int | np.integer) and n > 0 for n in self.bin.values()):
            raise InputError(f"{self.option('bin')} takes whole numbers of points, from 1 up")
        mark = "," if self.delimiter in (None, *DELIMITERS) else str(self.delimiter)
        if len(mark) != 1 or mark in '"\n\r':
            raise InputError(f"the delimiter must be one character or {', '.join(DELIMITERS)}")
        if self.runs and not 1 <= self.runs[0] <= self.runs[1]:
            raise InputError("--runs counts from 1, as in --runs 3 or --runs 1:20")
        for name, choices in _CHOICES.items():
            if (choice := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} must be {' or '.join(choices)}, not {choice!r}")

    def option(self, name: str, value: object = None) -> str:
        """An option, spelled as this user would write it."""
        if self.python:
            if name == "input":
                name, value = "inputs", value and [value]
            return f"{name}=" if value is None else f"{name}={value!r}"
        joint = "=" if str(value).startswith("-") else " "
        return f"--{name}" if value is None else f"--{name}{joint}{shlex.quote(str(value))}"

    def spaces(self, axis: str) -> bool:
        """Whether the user gave this axis its spacing or its values."""
        return axis in self.steps or axis in self.spans or axis in self.points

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
