"""A folder with a numbered file for each frame."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from identbench.errors import InputError
from identbench.reading.frames import NUMBER, stacked, timed
from identbench.reading.limits import MAX_VARIABLES, MIN_FRAMES, check_count
from identbench.reading.masks import is_mask_name
from identbench.reading.names import role
from identbench.reading.record import concerning
from identbench.reading.variables import Variable, held, listed

Opener = Callable[[Path], AbstractContextManager[list[Variable]]]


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
        own = stacked({path.name: partial(opened, path) for path in frames.values()})
        for variable in own if len(series) > 1 else ():
            if variable.name == "u":
                variable.name = pattern.partition("#")[0].strip("_- .") or "u"
        variables += [v for v in own if v.name not in {other.name for other in variables}]
    for path in paths:
        if path.suffix == ".npy" and (role(path.stem) or is_mask_name(path.stem)):
            with concerning(path.name), opened(path) as (array, *_):
                variables.append(held(path.stem, array.values))
    return timed(variables, np.array(list(numbers)), notes)


def _series(paths: list[Path]) -> dict[str, dict[float, Path]]:
    """The longest series of files, by the pattern of their names and then by number."""
    series: dict[str, dict[float, Path]] = defaultdict(dict)
    for path in paths:
        if numbers := list(NUMBER.finditer(path.stem)):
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
