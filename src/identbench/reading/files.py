"""Reads files and folders: runs of one equation, or the fields of one run as NAME=FILE."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from identbench.errors import InputError
from identbench.reading.formats.opening import frame_files, opened
from identbench.reading.hints import Hints
from identbench.reading.inference.folders import folder_variables
from identbench.reading.inference.runs import as_one_run, layouts_of
from identbench.reading.inference.tables import arranged
from identbench.reading.layout import Layout
from identbench.reading.notes import concerning
from identbench.reading.record import Record, joined
from identbench.reading.steps import record_of
from identbench.reading.variables import Variable
from identbench.terms import is_field_name


def read(path: Path, hints: Hints) -> Record:
    with concerning(path):
        return record_of(_layouts(path, hints), hints)


def read_all(paths: Sequence[Path], hints: Hints) -> Record:
    pairs = [str(path).partition("=") for path in paths if not os.path.exists(path)]  # noqa: PTH110
    if files := {name: Path(file) for name, _, file in pairs if file and is_field_name(name)}:
        if len(files) < len(paths):
            raise InputError("give each file a name of its own, as in u=FIRST q=SECOND, or none")
        return replace(record_of(_fields_apart(files, hints), hints), hints=hints)
    records = []
    for path in paths:
        records.append((str(path), read(path, hints)))
        whole = joined(records, hints)  # refuses a misfit, or too much, before more is read
    return whole


@contextmanager
def _layouts(path: Path, hints: Hints) -> Iterator[list[Layout]]:
    files = frame_files(path)
    if files is None or len(files) == 1:
        with opened(files[0] if files else path, hints) as variables:
            yield layouts_of(*arranged(variables, hints))
    else:
        yield layouts_of(folder_variables(files, partial(_frame, hints=hints)), hints)


@contextmanager
def _frame(path: Path, hints: Hints) -> Iterator[list[Variable]]:
    with opened(path, hints) as variables:
        yield arranged(variables, hints)[0]


@contextmanager
def _fields_apart(files: Mapping[str, Path], hints: Hints) -> Iterator[list[Layout]]:
    with ExitStack() as stack:
        layouts = {}
        for name, path in files.items():
            with concerning(path):
                layouts[name] = stack.enter_context(_layouts(path, replace(hints, inputs=())))
        yield [as_one_run(layouts, hints.inputs)]
