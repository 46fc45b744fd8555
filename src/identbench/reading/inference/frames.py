"""Frames that are stored apart, as files or as groups, joined along an axis of time."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from identbench.errors import InputError
from identbench.reading.inference.coordinates import doubt
from identbench.reading.limits import MIN_FRAMES, check_size
from identbench.reading.names import is_run, role
from identbench.reading.notes import concerning, note
from identbench.reading.variables import Variable, beside, held, listed, unnamed
from identbench.terms import AXES, SPACE_AXES

Frame = Callable[[], AbstractContextManager[list[Variable]]]  # opens it
Frames = Mapping[str, Frame]  # in their order, by name

NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]?\d+)?")
_NUMBERED = re.compile(rf"(\D*)({NUMBER.pattern})")
_FRAME_WORD = re.compile(r"(?i)(t|time|(time.?)?step|frame|snap(shot)?|iter(ation)?|cycle)[\W_]*")


def _in_memory(variables: list[Variable]) -> Frame:
    return lambda: nullcontext(variables)


def stacked(frames: Frames, times: Variable) -> list[Variable]:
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
            replace(v, load=v.values.copy) for v in usable if re.fullmatch(f"d[{AXES}]", v.name)
        ]
    if any(variable.heading is not None for variable in usable):  # text is parsed only once
        tables = {name: _loaded(name, frame) for name, frame in frames.items()}
        lengths = [max(column.size for column in table) for table in tables.values()]
        frames = {name: _in_memory(table) for name, table in tables.items()}
        if len(set(lengths)) > 1:  # points that were traced anew in each frame
            columns = [
                held(v.name, np.hstack(_values(frames, v, False)), unit=v.unit) for v in usable
            ]
            return timed(columns, held("t", np.repeat(times.values, lengths), unit=times.unit))

    def stack(own: Variable) -> Variable:
        shape, dims = (len(frames), *own.shape), ("t", *(own.dims or unnamed(len(own.shape))))
        details: dict = {"unit": own.unit, "role": own.role}
        return Variable(own.name, shape, lambda: np.stack(_values(frames, own)), dims, **details)

    return [_fixed(stack(own)) for own in usable if own.shape or _is_time(own)] + steps


def _loaded(name: str, frame: Frame) -> list[Variable]:
    with concerning(name), frame() as columns:
        return [column for column in columns if not column.is_empty or not column.fault]


def _values(frames: Frames, first: Variable, alike: bool = True) -> list[NDArray]:
    values = []
    for name, frame in frames.items():
        with concerning(name), frame() as contents:
            own = next((variable for variable in contents if variable.name == first.name), None)
            if own is None or (alike and own.shape != first.shape):
                raise InputError(f"it has {listed(contents)}, but the first frame has {first}")
            values.append(own.stored)
    return values


def timed(variables: list[Variable], times: Variable) -> list[Variable]:
    """Without stored times, the frames' names tell them, and show which frames were dropped."""
    if any(map(_is_time, variables)):
        return variables
    step = next((v for v in variables if v.name == "dt" and v.unit != "frames"), None)
    if step and not times.unit:
        counts = (times.values - times.values[0]) / np.diff(times.values).min()
        return [*variables, held("t", step.values * counts, dims=("t",), unit=step.unit)]
    note(f"t is the {'time' if times.unit else 'number'} in each frame's name [--t, --dt]")
    return [*variables, times]


def with_groups_stacked(variables: list[Variable]) -> list[Variable]:
    """step_1/u, step_2/u, ... or u/1, u/2, ... as one field u, if they are frames."""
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
    if not _is_frame(groups[numbers[0]], words.pop(), shared):
        return variables
    frames = {paths[number]: _in_memory(groups[number]) for number in numbers}
    note(f"the frames are {listed(list(frames), 2)}")
    stacks = stacked(frames, times := held("t", np.array(numbers), dims=("t",)))
    return timed(beside(stacks, shared), times)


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


def _fixed(stack: Variable) -> Variable:
    """A coordinate that every frame repeats is kept once."""
    is_space = any(doubt(stack, axis) is not None for axis in SPACE_AXES)
    if not is_space or (stack.values != stack.values[0]).any():
        return stack
    fixed = stack.part(stack.name, 0, 0)
    fixed.dims = () if fixed.dims == unnamed(len(fixed.dims)) else fixed.dims
    return fixed
