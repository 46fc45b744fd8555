"""A folder with a numbered file for each frame."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.coordinates import doubt
from identbench.reading.limits import MAX_VARIABLES, MIN_FRAMES, check_count, check_size
from identbench.reading.masks import is_mask_name
from identbench.reading.names import role
from identbench.reading.record import concerning
from identbench.reading.variables import Variable, held, listed, unnamed

Opener = Callable[[Path], AbstractContextManager[list[Variable]]]

_NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def folder_variables(folder: Path, opened: Opener, notes: list[str]) -> list[Variable]:
    """The series u_1.npy, ... and v_1.npy, ... are fields; x.npy beside them is a coordinate."""
    paths = list(islice(folder.iterdir(), MAX_VARIABLES + 1))
    check_count("the folder", len(paths))
    paths = sorted(path for path in paths if path.is_file() and not path.name.startswith("."))
    series = _series(paths)
    numbers = next(iter(series.values())).keys()
    notes.append(f"the frames are the {len(numbers):,} files {listed(list(series))}")
    variables: list[Variable] = []
    for pattern, frames in series.items():
        if frames.keys() != numbers:
            raise InputError(
                f"the files {listed(list(series))} are not numbered alike; rename them"
            )
        own = _stacked(list(frames.values()), opened)
        for variable in own if len(series) > 1 else ():
            if variable.name == "u":
                variable.name = pattern.partition("#")[0].strip("_- .") or "u"
        variables += [v for v in own if v.name not in {other.name for other in variables}]
    for path in paths:
        if path.suffix == ".npy" and (role(path.stem) or is_mask_name(path.stem)):
            with concerning(path.name), opened(path) as (array, *_):
                variables.append(held(path.stem, array.values))
    return _timed(variables, np.array(list(numbers)), notes)


def _series(paths: list[Path]) -> dict[str, dict[float, Path]]:
    """The longest series of files, by the pattern of their names and then by number."""
    series: dict[str, dict[float, Path]] = defaultdict(dict)
    for path in paths:
        if numbers := list(_NUMBER.finditer(path.stem)):
            start, end = numbers[-1].span()
            frames = series[f"{path.name[:start]}#{path.name[end:]}"]
            if (other := frames.setdefault(float(numbers[-1][0]), path)) != path:
                raise InputError(f"{other.name} and {path.name} have the same number; remove one")
    longest = max(map(len, series.values()), default=0)
    if longest < MIN_FRAMES:
        raise InputError(
            f"this folder holds no series of {MIN_FRAMES} or more numbered frames, such as "
            "frame_001.png; name a data file, or several for several runs"
        )
    return {key: dict(sorted(own.items())) for key, own in series.items() if 2 * len(own) > longest}


def _stacked(paths: list[Path], opened: Opener) -> list[Variable]:
    """The first frame's variables, with an axis of time before their own unless they are scales."""
    with concerning(paths[0].name), opened(paths[0]) as contents:
        usable = [variable for variable in contents if not variable.fault]
        if any(map(_spans_time, usable)):
            raise InputError(
                "it holds several times, so it is no frame; name the files themselves to take them "
                "as runs or, for bare matrices of text, add --layout matrix"
            )
        check_size("the folder", (len(paths), max((v.size for v in usable), default=0)))
        steps = [
            held(v.name, v.values, unit=v.unit) for v in usable if re.fullmatch("d[txy]", v.name)
        ]
    stacks = [
        Variable(
            v.name,
            (len(paths), *v.shape),
            partial(_frames, paths, opened, v),
            ("t", *(v.dims or unnamed(len(v.shape)))),
            v.unit,
            v.role,
        )
        for v in usable
        if v.shape or doubt(v, "t") == 0
    ]
    return [_fixed(stack) for stack in stacks] + steps


def _spans_time(variable: Variable) -> bool:
    is_clock = variable.shape and doubt(variable, "t") == 0
    return "t" in variable.dims or bool(is_clock and np.ptp(variable.values))


def _frames(paths: list[Path], opened: Opener, first: Variable) -> NDArray:
    frames = []
    for path in paths:
        with concerning(path.name), opened(path) as contents:
            own = [v for v in contents if (v.name, v.shape) == (first.name, first.shape)]
            if not own:
                raise InputError(f"it has {listed(contents)}, but the first frame has {first}")
            frames.append(own[0].values)
    return np.stack(frames)


def _fixed(stack: Variable) -> Variable:
    """A coordinate that every frame repeats is kept once."""
    if all(doubt(stack, axis) is None for axis in "xy") or (stack.values != stack.values[0]).any():
        return stack
    fixed = stack.part(stack.name, 0, 0)
    fixed.dims = () if fixed.dims == unnamed(len(fixed.dims)) else fixed.dims
    return fixed


def _timed(variables: list[Variable], numbers: NDArray, notes: list[str]) -> list[Variable]:
    """Without stored times, the files' numbers tell them, and show which frames were dropped."""
    if any(doubt(variable, "t") == 0 for variable in variables):
        return variables
    step = next((v for v in variables if v.name == "dt" and v.unit != "frames"), None)
    if step:
        times, unit = step.values * (numbers - numbers[0]) / np.diff(numbers).min(), step.unit
        return [*variables, held("t", times, dims=("t",), unit=unit)]
    notes.append("t is the number in each file's name [--dt]")
    return [*variables, held("t", numbers, dims=("t",))]
