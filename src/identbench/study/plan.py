"""Groups the cells into jobs. A work file's name holds a digest of all that it rests on."""

from collections.abc import Iterable
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from identbench.adapters import Adapter
from identbench.errors import InputError
from identbench.noise import WHITE
from identbench.runner.environments import environment_of
from identbench.runner.limits import Limits
from identbench.sampling import WHOLE
from identbench.study.config import Config
from identbench.study.design import Demand, Study
from identbench.study.digests import Sources, digest
from identbench.study.jobs import (
    Cell,
    CellTrials,
    FitJob,
    GenerateJob,
    Job,
    NoiseJob,
    Plan,
    Submission,
)
from identbench.study.store import WORK
from identbench.text import one_line

PARTS = ("paper", "beyond")  # the fits that the paper's items need, and the rest

_HERE = Path(__file__).parent


def make_plan(
    config: Config,
    sources: Sources,
    to_fit: dict[Cell, set[int]] | None = None,
    submissions: Iterable[Submission] = (),
) -> Plan:
    """With `to_fit`, only those trials of those cells are fitted."""
    study = Study.of(config, submissions)
    jobs, cells = _Jobs(study, sources, to_fit), study.cells()
    for pde, paper_start in sorted({(cell.pde, cell.paper_start) for cell in cells}):
        jobs.clean(pde, paper_start)  # the report draws them, whoever is fitted
    fits = {}
    for part in PARTS:
        wanted = sorted(
            (cell for cell in cells if jobs.trials(cell, cells[cell], part)), key=_job_of
        )
        groups = ({cell: cells[cell] for cell in group} for _, group in groupby(wanted, _job_of))
        fits[part] = [jobs.fit(group, part) for group in groups]
    shown = {key: value for key, value in config.items() if key != "presets"}
    return Plan(shown, jobs.by_output, fits["paper"])


class _Data(NamedTuple):
    """The data of one job.

    Whole data with white noise are `plain`. They have jobs of their own, so that a change to
    another kind of noise leaves their fits alone.
    """

    pde: str
    paper_start: bool
    convention: str
    plain: bool

    @property
    def name(self) -> str:
        name = f"{_equation_name(self.pde, self.paper_start)}.{self.convention}"
        return name if self.plain else f"{name}.other-noises"


class _Jobs:
    """Each step's method adds a job, and those it depends on, and returns its output file."""

    def __init__(self, study: Study, sources: Sources, to_fit: dict[Cell, set[int]] | None) -> None:
        self._study, self._sources, self._to_fit = study, sources, to_fit
        self._environment = cache(lambda method: _environment(study.adapters[method]))
        self._seed = int(study.config["seed"])
        self.by_output: dict[str, Job] = {}

    def trials(self, cell: Cell, demand: Demand, part: str) -> range:
        asked = demand.of(part)
        if self._to_fit is None:
            return asked
        lacking = self._to_fit.get(cell, set()).intersection(asked)
        return range(min(lacking), max(lacking) + 1) if lacking else range(0)

    def clean(self, name: str, paper_start: bool) -> str:
        job = GenerateJob(
            seed=self._seed,
            pde=name,
            paper_start=paper_start,
            sources=self._sources.behind(_HERE / "generate.py", self._study.pdes[name].path),
            starts=self._study.starts(name, paper_start),
        )
        return self._add(_equation_name(name, paper_start), job)

    def noise(self, data: _Data, part: str) -> str:
        observations = [
            (condition, trials)
            for condition, trials in self._study.observations(
                data.pde, data.paper_start, data.convention, part
            )
            if _is_plain(condition.noise, condition.sampling) == data.plain
        ]
        noises = {self._study.noises[condition.noise].path for condition, _ in observations}
        job = NoiseJob(
            seed=self._seed,
            pde=data.pde,
            paper_start=data.paper_start,
            sources=self._sources.behind(_HERE / "observe.py", *noises),
            convention=data.convention,
            clean=self.clean(data.pde, data.paper_start),
            observations=observations,
        )
        return self._add(data.name, job)

    def fit(self, cells: dict[Cell, Demand], part: str) -> str:
        study = self._study
        method, data = _job_of(next(iter(cells)))
        adapter, submission = study.adapters[method], study.submissions.get(method)
        fault, environment = self._environment(method)
        job = FitJob(
            seed=self._seed,
            pde=data.pde,
            paper_start=data.paper_start,
            sources=self._sources.behind(_HERE / "fit.py")
            | ({} if submission else self._sources.behind_adapter(adapter.path)),
            adapter=adapter,
            fault=fault,
            environment=environment,
            limits=Limits(**study.config["limits"]),
            clean=self.clean(data.pde, data.paper_start),
            noise=self.noise(data, part),
            cells=[
                CellTrials(
                    cell,
                    self.trials(cell, demand, part),
                    study.parameters(cell),
                    demand.forecasts,
                    demand.experiments,
                    tuned=study.is_tuned(cell),
                )
                for cell, demand in cells.items()
            ],
            submission=submission.within(cells) if submission else None,
        )
        return self._add(f"{method}/{data.name}.{part}", job)

    def _add(self, name: str, job: Job) -> str:
        file = str(
            WORK / job.step / f"{name}.{digest(repr(job), self._sources.digest(job.sources))}.gz"
        )
        self.by_output[file] = job
        return file


def _environment(adapter: Adapter) -> tuple[str, dict[str, str] | None]:
    """The fault and the versions. Installing now spares the jobs the network."""
    if adapter.fault or not adapter.own_environment:
        return one_line(adapter.fault), None
    try:
        own = environment_of(adapter.path)
    except InputError as error:
        return str(error), None
    return "", own.versions if own else None


def _job_of(cell: Cell) -> tuple[str, _Data]:
    plain = _is_plain(cell.noise, cell.sampling)
    return cell.method, _Data(cell.pde, cell.paper_start, cell.convention, plain)


def _is_plain(noise: str, sampling: str) -> bool:
    return (noise, sampling) == (WHITE, WHOLE)


def _equation_name(pde: str, paper_start: bool) -> str:
    return f"{pde}.paper-start" if paper_start else pde
