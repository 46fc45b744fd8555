"""The runs that were read, with their units and what was inferred."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from identbench.errors import InputError
from identbench.problem import Trajectory
from identbench.reading.hints import Hints
from identbench.reading.limits import check_size
from identbench.reading.variables import listed


@dataclass(frozen=True)
class Record:
    trajectory: Trajectory  # read-only, and shares no memory with its source
    units: dict[str, str]  # by field and input
    axis_units: dict[str, str]
    notes: list[str]  # what was inferred
    further_runs: tuple[Trajectory, ...] = ()
    hints: Hints = field(default_factory=Hints)  # the options that read every run like this

    @property
    def runs(self) -> tuple[Trajectory, ...]:
        return (self.trajectory, *self.further_runs)


def joined(records: Sequence[tuple[str, Record]], given: Hints) -> Record:
    """Runs of one equation, each with a label. A note that holds for all is given once."""
    (first_label, first), sources = records[0], defaultdict(list)
    units: dict[str, str] = {}
    axis_units: dict[str, str] = {}
    for label, record in records:
        if _content(record) != _content(first):
            raise InputError(
                f"runs of one equation must hold the same fields, inputs and axes, but "
                f"{first_label} has {_content(first)} and {label} has {_content(record)}"
            )
        for text in dict.fromkeys(record.notes):
            sources[text].append(label)
        for shared, own in ((units, record.units), (axis_units, record.axis_units)):
            for name in (name for name in own if shared.setdefault(name, own[name]) != own[name]):
                raise InputError(
                    f"{name} is in {own[name]} in {label}, but in {shared[name]} in an earlier "
                    "run; convert the runs to the same units"
                )
    runs = [run for _, record in records for run in record.runs]
    sizes = [values.size for run in runs for values in (run.fields | run.inputs).values()]
    check_size("the set of runs", (sum(sizes),))
    notes = [
        text if len(labels) == len(records) else f"{listed(labels, 4)}: {text}"
        for text, labels in sources.items()
    ]
    others = [vars(record.hints) for _, record in records[1:]]
    agreed = {k: v for k, v in vars(first.hints).items() if all(o[k] == v for o in others)}
    return Record(runs[0], units, axis_units, notes, tuple(runs[1:]), replace(given, **agreed))


def renamed(record: Record, old: str, new: str) -> Record:
    """With another name for one field."""

    def keyed(values: Mapping[str, Any]) -> dict[str, Any]:
        return {new if name == old else name: own for name, own in values.items()}

    first, *others = (replace(run, fields=keyed(run.fields)) for run in record.runs)
    notes = [*record.notes, f"{old} is shown as {new}, except in JSON"]
    return Record(first, keyed(record.units), record.axis_units, notes, tuple(others), record.hints)


def _content(record: Record) -> str:
    run = record.trajectory
    return ", ".join([*run.fields, *run.inputs]) + f" in {len(run.space)}D"
