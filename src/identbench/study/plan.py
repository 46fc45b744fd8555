"""Groups the cells into jobs. A work file's name holds a digest of all that it rests on."""

from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from identbench.adapters import Adapter
from identbench.errors import InputError
from identbench.noise import WHITE
from identbench.runner.environments import environment_of
from identbench.study.config import Config
from identbench.study.design import Cell, Demand, Design
from identbench.study.digests import PACKAGE, Sources, digest
from identbench.text import one_line

WORK = Path("results/work")
PARTS = ("paper", "beyond")  # the fits that the paper's items need, and the rest

_HERE = Path(__file__).parent

# config, jobs by output file, fits: the fit files of each part, and perhaps kept: see published.py
Plan = dict[str, Any]


def make_plan(config: Config, sources: Sources, to_fit: dict[Cell, set[int]] | None = None) -> Plan:
    """With `to_fit`, only those trials of those cells are fitted."""
    design = Design.of(config)
    jobs, cells = _Jobs(design, sources, to_fit), design.cells()
    for pde in sorted({cell.pde for cell in cells}):
        jobs.clean(pde)  # the report draws them, whoever is fitted
    fits = {}
    for part in PARTS:
        wanted = sorted(
            (cell for cell in cells if jobs.trials(cell, cells[cell], part)), key=_job_of
        )
        groups = ({cell: cells[cell] for cell in group} for _, group in groupby(wanted, _job_of))
        fits[part] = [jobs.fit(group, part) for group in groups]
    shown = {key: value for key, value in config.items() if key != "presets"}
    return {"config": shown, "jobs": jobs.by_output, "fits": fits}


class _Jobs:
    """Each step's method adds a job, and those it depends on, and returns its output file."""

    def __init__(
        self, design: Design, sources: Sources, to_fit: dict[Cell, set[int]] | None
    ) -> None:
        self._design, self._sources, self._to_fit = design, sources, to_fit
        self._environment = cache(lambda method: _environment(design.adapters[method]))
        self.by_output: dict[str, dict[str, Any]] = {}

    def trials(self, cell: Cell, demand: Demand, part: str) -> range:
        asked = demand.of(part)
        if self._to_fit is None:
            return asked
        lacking = self._to_fit.get(cell, set()).intersection(asked)
        return range(min(lacking), max(lacking) + 1) if lacking else range(0)

    def clean(self, name: str) -> str:
        sources = self._sources.behind(self._design.pdes[name].path)
        job = {"pde": name, "starts": self._design.starts(name)}
        return self._job("generate", name, sources, job)

    def noise(self, pde: str, convention: str, white: bool, part: str) -> str:
        observations = self._design.observations(pde, convention, part)
        job: dict[str, Any] = {
            "pde": pde,
            "convention": convention,
            "clean": self.clean(pde),
            "observations": [o for o in observations if (o[0] == WHITE) == white],
        }
        sources = self._sources.behind(
            *{self._design.noises[o[0]].path for o in job["observations"]}
        )
        return self._job("observe", _data_name(pde, convention, white), sources, job)

    def fit(self, cells: dict[Cell, Demand], part: str) -> str:
        design = self._design
        method, pde, convention, white = _job_of(next(iter(cells)))
        adapter = design.adapters[method]
        noise = self.noise(pde, convention, white, part)
        job = {
            "method": method,
            "pde": pde,
            "convention": convention,
            "clean": self.by_output[noise]["clean"],
            "noise": noise,
            "limits": self._design.config["limits"],
            **self._environment(method),
            "handles": adapter.handles,
            "cells": [
                {
                    "variant": cell.variant,
                    "dictionary": cell.dictionary,
                    "nsr": cell.nsr,
                    "noise": cell.noise,
                    "parameters": design.parameters(cell),
                    "trials": _ends(self.trials(cell, demand, part)),
                }
                for cell, demand in cells.items()
            ],
        }
        worker = self._sources.behind(PACKAGE / "runner" / "worker.py")
        sources = worker | self._sources.behind_adapter(adapter.path)
        file = self._job(
            "fit", f"{method}/{_data_name(pde, convention, white)}.{part}", sources, job
        )
        # These are added after the digest: the fits do not depend on them.
        self.by_output[file]["adapter"] = str(adapter.path)
        self.by_output[file]["notes"] = [
            {
                "experiments": " ".join(demand.experiments),
                "label": one_line(adapter.label),
                "tuned": bool(design.tuned(cell)),
            }
            for cell, demand in cells.items()
        ]
        return file

    def _job(self, step: str, name: str, sources: dict[str, str], job: dict[str, Any]) -> str:
        sources = sources | self._sources.behind(_HERE / f"{step}.py")
        job = {"step": step, "seed": int(self._design.config["seed"]), **job}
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


def _job_of(cell: Cell) -> tuple[str, str, str, bool]:
    """White noise has jobs of its own, so that a change to another kind leaves its fits alone."""
    return cell.method, cell.pde, cell.convention, cell.noise == WHITE


def _data_name(pde: str, convention: str, white: bool) -> str:
    return f"{pde}.{convention}" if white else f"{pde}.{convention}.other-noises"
