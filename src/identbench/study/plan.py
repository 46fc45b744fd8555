"""Groups the cells into jobs. A work file's name holds a digest of all that it rests on."""

from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from identbench.adapters import Adapter
from identbench.errors import InputError
from identbench.noise import WHITE
from identbench.runner.environments import environment_of
from identbench.sampling import WHOLE
from identbench.study.choices import TUNED
from identbench.study.config import Config
from identbench.study.design import Cell, Demand, Study
from identbench.study.digests import PACKAGE, Sources, digest
from identbench.text import one_line

WORK = Path("results/work")
PARTS = ("paper", "beyond")  # the fits that the paper's items need, and the rest

_HERE = Path(__file__).parent

# config, jobs by output file, fits: the fit files of each part, and perhaps kept: see published.py
Plan = dict[str, Any]


def make_plan(config: Config, sources: Sources, to_fit: dict[Cell, set[int]] | None = None) -> Plan:
    """With `to_fit`, only those trials of those cells are fitted."""
    study = Study.of(config)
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
    return {"config": shown, "jobs": jobs.by_output, "fits": fits}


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
        self.by_output: dict[str, dict[str, Any]] = {}

    def trials(self, cell: Cell, demand: Demand, part: str) -> range:
        asked = demand.of(part)
        if self._to_fit is None:
            return asked
        lacking = self._to_fit.get(cell, set()).intersection(asked)
        return range(min(lacking), max(lacking) + 1) if lacking else range(0)

    def clean(self, name: str, paper_start: bool) -> str:
        sources = self._sources.behind(self._study.pdes[name].path)
        starts = self._study.starts(name, paper_start)
        job = {"pde": name, "paper_start": paper_start, "starts": starts}
        return self._job("generate", _equation_name(name, paper_start), sources, job)

    def noise(self, data: _Data, part: str) -> str:
        observations = [
            (condition, trials)
            for condition, trials in self._study.observations(
                data.pde, data.paper_start, data.convention, part
            )
            if _is_plain(condition.noise, condition.sampling) == data.plain
        ]
        job = {
            "pde": data.pde,
            "convention": data.convention,
            "clean": self.clean(data.pde, data.paper_start),
            "observations": observations,
        }
        noises = {self._study.noises[condition.noise].path for condition, _ in observations}
        return self._job("observe", data.name, self._sources.behind(*noises), job)

    def fit(self, cells: dict[Cell, Demand], part: str) -> str:
        study = self._study
        method, data = _job_of(next(iter(cells)))
        adapter = study.adapters[method]
        noise = self.noise(data, part)
        job = {
            "method": method,
            "pde": data.pde,
            "paper_start": data.paper_start,
            "convention": data.convention,
            "clean": self.by_output[noise]["clean"],
            "noise": noise,
            "limits": self._study.config["limits"],
            **self._environment(method),
            "handles": adapter.handles,
            "cells": [
                {
                    "variant": cell.variant,
                    "dictionary": cell.dictionary,
                    "nsr": cell.nsr,
                    "noise": cell.noise,
                    "sampling": cell.sampling,
                    "forecasts": demand.forecasts,
                    "parameters": study.parameters(cell),
                    "trials": _ends(self.trials(cell, demand, part)),
                }
                for cell, demand in cells.items()
            ],
        }
        worker = self._sources.behind(PACKAGE / "runner" / "worker.py")
        sources = worker | self._sources.behind_adapter(adapter.path)
        file = self._job("fit", f"{method}/{data.name}.{part}", sources, job)
        # These are added after the digest: the fits do not depend on them.
        self.by_output[file]["adapter"] = str(adapter.path)
        self.by_output[file]["notes"] = [
            {
                "experiments": demand.experiments,
                "label": one_line(adapter.label),
                "tuned": cell.variant == TUNED or bool(study.tuned(cell)),
            }
            for cell, demand in cells.items()
        ]
        return file

    def _job(self, step: str, name: str, sources: dict[str, str], job: dict[str, Any]) -> str:
        sources = sources | self._sources.behind(_HERE / f"{step}.py")
        job = {"step": step, "seed": int(self._study.config["seed"]), **job}
        file = str(WORK / step / f"{name}.{digest(job, self._sources.digest(sources))}.gz")
        self.by_output[file] = {**job, "sources": sources}
        return file


def _environment(adapter: Adapter) -> dict[str, Any]:
    """It is installed now, so that its versions enter the digest and no job needs the network."""
    if adapter.fault or not adapter.own_environment:
        return {"fault": one_line(adapter.fault)}
    try:
        own = environment_of(adapter.path)
    except InputError as error:
        return {"fault": str(error)}
    return {"fault": "", "environment": own and own.versions}


def _ends(trials: range) -> list[int]:
    return [trials.start, trials.stop]


def _job_of(cell: Cell) -> tuple[str, _Data]:
    plain = _is_plain(cell.noise, cell.sampling)
    return cell.method, _Data(cell.pde, cell.paper_start, cell.convention, plain)


def _is_plain(noise: str, sampling: str) -> bool:
    return (noise, sampling) == (WHITE, WHOLE)


def _equation_name(pde: str, paper_start: bool) -> str:
    return f"{pde}.paper-start" if paper_start else pde
