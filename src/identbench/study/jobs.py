"""The jobs of a run, and the plan that holds them.

A job's repr, with the code that it runs, decides its work file's name. A field that is left out of
the repr must therefore have no bearing on the result.
"""

import pickle
import sys
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import count
from math import nan
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from identbench.adapters import Adapter
from identbench.noise import WHITE
from identbench.runner.limits import Limits
from identbench.sampling import WHOLE
from identbench.study import store

STEP = [sys.executable, "-P", "-m", "identbench.study"]  # the command that runs a job
TICK = "one more fit"  # the line that it prints for each, if asked
ELSEWHERE = "run-elsewhere"  # the variant of every submission


class Cell(NamedTuple):
    method: str
    variant: str
    dictionary: str
    pde: str
    convention: str
    nsr: float
    noise: str = WHITE
    sampling: str = WHOLE
    paper_start: bool = False  # the one start of the paper's trials, in place of the file's own


class DataSet(NamedTuple):
    pde: str
    paper_start: bool
    convention: str
    noise: str
    sampling: str
    nsr: float
    trial: int

    @classmethod
    def of(cls, cell: Cell, trial: int) -> "DataSet":
        return cls(
            cell.pde, cell.paper_start, cell.convention, cell.noise, cell.sampling, cell.nsr, trial
        )


class Condition(NamedTuple):
    """How a trajectory is measured."""

    noise: str
    sampling: str
    nsr: float


class Reply(NamedTuple):
    """A row of a table of answers."""

    place: str  # the file and line
    equation: str = ""
    seconds: float = nan
    r2: float = nan
    verdict: str = "unjudged"
    warning: str = ""
    profiles: str = ""  # the file of the coefficients that vary
    checksum: str = ""  # of that file
    fault: str = ""  # why the row cannot be read


@dataclass(frozen=True, kw_only=True)
class Submission(Adapter):
    """A method that ran elsewhere, on the problems that `identbench export` wrote."""

    about: dict[str, str]  # its name, authors, citation, code and hardware, as far as given
    seed: int
    tracks: tuple[str, ...]
    replies: dict[DataSet, Reply]  # for every data set on which it is scored

    def trials(self, cell: Cell) -> int:
        return next(n for n in count() if DataSet.of(cell, n) not in self.replies)

    def within(self, cells: Collection[Cell]) -> Self:
        met = (DataSet.of(cell, n) for cell in cells for n in range(self.trials(cell)))
        return replace(self, replies={data: self.replies[data] for data in met})


@dataclass(frozen=True, kw_only=True)
class Job:
    step: ClassVar[str]  # the module that runs it, and the folder of its work file

    seed: int
    pde: str
    paper_start: bool
    sources: dict[str, str] = field(repr=False)  # the checksum of each file of code behind it

    @property
    def size(self) -> int:
        """In steps of a progress bar."""
        return 1


@dataclass(frozen=True, kw_only=True)
class GenerateJob(Job):
    step = "generate"

    starts: int


@dataclass(frozen=True, kw_only=True)
class NoiseJob(Job):
    step = "observe"

    convention: str
    clean: str  # the work file
    observations: list[tuple[Condition, int]]  # with their numbers of trials


@dataclass(frozen=True)
class CellTrials:
    """The trials that a job fits in one cell."""

    cell: Cell
    trials: range
    parameters: dict[str, Any]
    forecasts: int  # the answers of so many of the cell's trials are solved from another start
    experiments: dict[str, int] = field(repr=False)  # the number of trials that each takes
    tuned: bool = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class FitJob(Job):
    step = "fit"

    adapter: Adapter = field(repr=False)  # its file is among the sources
    fault: str  # the adapter's, which may be that its packages cannot be installed
    environment: dict[str, str] | None  # the versions in its own, if it has one
    limits: Limits
    clean: str  # the two work files
    noise: str
    cells: list[CellTrials]
    submission: Submission | None = None  # its replies take the place of fits

    @property
    def size(self) -> int:
        return sum(len(cell.trials) for cell in self.cells)


@dataclass(frozen=True)
class KeptRows:
    """The published rows that a run takes over; see kept.py."""

    file: Path
    digest: str
    statuses: dict[str, int]
    runs: list[dict[str, Any]]


J = TypeVar("J", bound=Job)


@dataclass(frozen=True)
class Plan:
    """The jobs are keyed by their work files, and each comes after those that it needs."""

    config: dict[str, Any]
    jobs: dict[str, Job]
    paper: list[str]  # the fit files that the paper's items need
    kept: KeptRows | None = None

    def of(self, kind: type[J]) -> dict[str, J]:
        return {file: job for file, job in self.jobs.items() if isinstance(job, kind)}

    @property
    def fits(self) -> dict[str, FitJob]:
        return self.of(FitJob)

    def write(self, file: Path) -> None:
        """Every run writes its plan anew, so only the code that pickled it reads it."""
        store.write_bytes(file, pickle.dumps(self), compress=True)

    @classmethod
    def read(cls, file: Path) -> Self:
        return pickle.loads(store.read_bytes(file))
