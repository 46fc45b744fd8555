"""Frames that are stored apart, as files or as groups, joined along an axis of time."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.coordinates import doubt
from identbench.reading.limits import MIN_FRAMES, check_size
from identbench.reading.names import is_run, role
from identbench.reading.record import concerning
from identbench.reading.variables import Variable, held, listed, unnamed

# In their order, by name: what opens each frame.
Frames = Mapping[str, Callable[[], AbstractContextManager[list[Variable]]]]

NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_NUMBERED = re.compile(rf"(\D*)({NUMBER.pattern})")
_FRAME_WORD = re.compile(r"(?i)(t|time|(time.?)?step|frame|snap(shot)?|iter(ation)?|cycle)[\W_]*")


def stacked(frames: Frames) -> list[Variable]:
    """The first frame's variables, with an axis of time before their own unless they are scales."""
    name, first = next(iter(frames.items()))
    with concerning(name), first() as contents:
        usable = [variable for variable in contents if not variable.fault]
        if any(map(_spans_time, usable)):
            raise InputError(
                "it holds several times, so it is no frame; name the files themselves to take them "
                "as runs or, for bare matrices of text, add --layout matrix"
            )
        largest = max((v.size for v in usable), default=0)
        check_size("the series of frames", (len(frames), largest))
        steps = [
            held(v.name, v.values, unit=v.unit) for v in usable if re.fullmatch("d[txy]", v.name)
        ]
    stacks = [
        Variable(
            v.name,
            (len(frames), *v.shape),
            partial(_values, frames, v),
            ("t", *(v.dims or unnamed(len(v.shape)))),
            v.unit,
            v.role,
        )
        for v in usable
        if v.shape or _is_time(v)
    ]
    return [_fixed(stack) for stack in stacks] + steps


def timed(variables: list[Variable], numbers: NDArray, notes: list[str]) -> list[Variable]:
    """Without stored times, the frames' numbers tell them, and show which frames were dropped."""
    if any(map(_is_time, variables)):
        return variables
    step = next((v for v in variables if v.name == "dt" and v.unit != "frames"), None)
    if step:
        times, unit = step.values * (numbers - numbers[0]) / np.diff(numbers).min(), step.unit
        return [*variables, held("t", times, dims=("t",), unit=unit)]
    notes.append("t is the number in each frame's name [--dt]")
    return [*variables, held("t", numbers, dims=("t",))]


def with_groups_stacked(
    variables: list[Variable], attributes: Callable[[str], list[Variable]], notes: list[str]
) -> list[Variable]:
    """step_1/u, step_2/u, ... or u/1, u/2, ... as one field u, if they are frames.

    `attributes` gives the numbers that are attached to a path, such as its time.
    """
    groups: dict[float, list[Variable]] = defaultdict(list)
    paths: dict[float, str] = {}
    shared, words = [], set()
    for variable in variables:
        if numbered := _numbered(variable.name):
            path, word, number, name = numbered
            groups[number].append(replace(variable, name=name))
            paths.setdefault(number, path)
            words.add(word)
        else:
            shared.append(variable)
    if len(groups) < MIN_FRAMES or len(words) > 1:
        return variables
    numbers = sorted(groups)

    def opened(number: float) -> AbstractContextManager[list[Variable]]:
        own = groups[number]
        return nullcontext(own if any(map(_is_time, own)) else own + attributes(paths[number]))

    with opened(numbers[0]) as first:
        if not _is_frame(first, words.pop(), shared):
            return variables
    frames = {paths[number]: partial(opened, number) for number in numbers}
    notes.append(f"the frames are {listed(list(frames), 2)}")
    stacks = stacked(frames)
    shared = [v for v in shared if v.name not in {stack.name for stack in stacks}]
    return timed(stacks + shared, np.array(numbers), notes)


def _numbered(name: str) -> tuple[str, str, float, str] | None:
    """For "out/step_3/u": the path "out/step_3", the word "step_", 3, and the name "out/u"."""
    parts = name.split("/")
    for place, part in enumerate(parts):
        if len(parts) > 1 and (match := _NUMBERED.fullmatch(part)) and not is_run(match[1]):
            rest = parts[:place] + parts[place + 1 :]
            return "/".join(parts[: place + 1]), match[1], float(match[2]), "/".join(rest)
    return None


def _is_frame(own: list[Variable], word: str, shared: list[Variable]) -> bool:
    """Numbered groups may also be runs or sensors."""
    own = [variable for variable in own if not variable.fault]
    if any(map(_spans_time, own)) or not any(variable.shape for variable in own):
        return False
    if _FRAME_WORD.fullmatch(word):
        return True
    space = {role(v.name) for v in own + shared if v.shape} & {"x", "y", "space"}
    is_timed = any(map(_is_time, own))
    if is_timed and not any(map(_spans_time, shared)):
        return True
    return not word and max(len(variable.shape) for variable in own) == len(space)


def _is_time(variable: Variable) -> bool:
    return doubt(variable, "t") == 0


def _spans_time(variable: Variable) -> bool:
    is_clock = variable.shape and _is_time(variable)
    return "t" in variable.dims or bool(is_clock and np.ptp(variable.values))


def _values(frames: Frames, first: Variable) -> NDArray:
    values = []
    for name, opened in frames.items():
        with concerning(name), opened() as contents:
            own = [v for v in contents if (v.name, v.shape) == (first.name, first.shape)]
            if not own:
                raise InputError(f"it has {listed(contents)}, but the first frame has {first}")
            values.append(own[0].values)
    return np.stack(values)


def _fixed(stack: Variable) -> Variable:
    """A coordinate that every frame repeats is kept once."""
    if all(doubt(stack, axis) is None for axis in "xy") or (stack.values != stack.values[0]).any():
        return stack
    fixed = stack.part(stack.name, 0, 0)
    fixed.dims = () if fixed.dims == unnamed(len(fixed.dims)) else fixed.dims
    return fixed
