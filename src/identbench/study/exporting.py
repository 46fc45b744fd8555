"""Writes what an adapter would be handed as files, which any language can read."""

import csv
import io
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import savemat

from identbench.equations import load_pde
from identbench.errors import InputError
from identbench.files import atomic, write_text
from identbench.problem import Fields, Problem
from identbench.seeds import method_seed
from identbench.study import entrant
from identbench.study.config import Config
from identbench.study.jobs import DataSet, Submission
from identbench.study.observe import NoisyData
from identbench.study.problem_names import ProblemName
from identbench.study.submissions import NO_ROW
from identbench.terms import AXES, SPACE_AXES
from identbench.trial import Trial

LISTING = "problems.csv"


class Export:
    """The problems are those on which a table of answers would be scored.

    Attributes:
        plans: By track. Their data must be made before `write`.
        problems: By the name of their file, in an order that tells nothing.
    """

    def __init__(
        self, folder: Path, suffix: str, config: Config, published: Mapping[str, pd.DataFrame]
    ) -> None:
        self._folder, self._seed = folder, int(config["seed"])
        blank = Submission(
            "export",
            folder,
            "",
            about={},
            seed=self._seed,
            tracks=tuple(published),
            replies={data: NO_ROW for own in entrant.problems(published).values() for data in own},
        )
        self.plans = {
            track: entrant.plan_entries([blank.name], config, track, rows, [blank])
            for track, rows in published.items()
        }
        problems = {}
        for track, plan in self.plans.items():
            for job in plan.fits.values():
                for asked in job.cells:
                    for data in (DataSet.of(asked.cell, trial) for trial in asked.trials):
                        file = f"{ProblemName.of(track, self._seed, data)}.{suffix}"
                        problems[file] = data, asked.cell.dictionary, job
        self.problems = dict(sorted(problems.items()))
        if not self._listed() <= problems.keys():
            raise InputError(f"{folder / LISTING} lists other problems; name another folder")

    def write(self, advance: Callable[[int], object], *, fill_gaps: bool) -> int:
        """Returns the bytes written. The listing comes last, so a folder with one is whole."""
        observed, pde, rows = cache(NoisyData), cache(load_pde), []
        for file, (data, dictionary, job) in self.problems.items():
            observations = observed(Path(job.clean), Path(job.noise))
            clean = observations.clean(data.trial)
            noisy = observations.noisy(data.noise, data.sampling, data.nsr, data.trial)
            seed = method_seed(self._seed, data.trial)
            trial = Trial.of(pde(data.pde), clean, noisy, dictionary, seed)
            problem = trial.problem_for(() if fill_gaps else ("gaps",))
            _save(self._folder / file, _arrays(problem))
            rows.append({"problem": Path(file).stem, "file": file} | _told(problem, seed))
            advance(1)
        text = io.StringIO()
        table = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
        table.writeheader()
        table.writerows(rows)
        write_text(self._folder / LISTING, text.getvalue())
        return sum((self._folder / file).stat().st_size for file in self.problems)

    def _listed(self) -> set[str]:
        with suppress(OSError):
            lines = (self._folder / LISTING).read_text("utf-8", "replace").splitlines()
            return {row.get("file") or "" for row in csv.DictReader(lines)}
        return set()


def _of_run(name: str, index: int) -> str:
    return f"{name}_run{index + 1}" if index else name


def _arrays(problem: Problem) -> Fields:
    arrays = {}
    for index, run in enumerate(problem.runs):
        axes = dict(zip(AXES, (run.t, *run.space), strict=False))
        for name, values in (dict(sorted((run.fields | run.inputs).items())) | axes).items():
            arrays[_of_run(name, index)] = np.ascontiguousarray(values, float)
    return arrays


def _told(problem: Problem, seed: int) -> dict[str, object]:
    """What an adapter knows beside the arrays."""
    dictionary = problem.dictionary
    periodic = [
        _of_run(axis, index)
        for index, run in enumerate(problem.runs)
        for axis, wraps in zip(SPACE_AXES, run.periodic, strict=False)
        if wraps
    ]
    return {
        "fields": " ".join(dictionary.fields),
        "inputs": " ".join(dictionary.inputs),
        "axes": " ".join(AXES[: 1 + dictionary.dimension]),
        "periodic": " ".join(periodic),
        "runs": len(problem.runs),
        "order": dictionary.order,
        "degree": dictionary.degree,
        "functions": " ".join(dictionary.functions),
        "rng_seed": seed,
    }


def _save(path: Path, arrays: Fields) -> None:
    """Uncompressed, or a file's size would tell its noise."""
    with atomic(path) as part, part.open("wb") as stream:
        if path.suffix == ".mat":
            savemat(stream, arrays, oned_as="column")
        else:
            np.savez(stream, **arrays)  # type: ignore[arg-type]
