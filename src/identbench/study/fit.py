"""Step 3: one method, with all its variants, on one equation in one convention."""

import json
import os
from collections.abc import Callable
from dataclasses import asdict, replace
from itertools import groupby, product
from pathlib import Path
from typing import Any

from identbench.equations import load_pde
from identbench.problem import Drawn
from identbench.runner.method import MethodRunner
from identbench.runner.outcome import Outcome
from identbench.seeds import method_seed
from identbench.study import store
from identbench.study.jobs import DataSet, FitJob
from identbench.study.observe import NoisyData
from identbench.study.replies import outcome_of
from identbench.trial import Trial

PATIENCE = 3  # fits in a row that may hang or crash, in one cell or at a job's start
_STORED = ("status", "reason", "cpu_seconds", "standard_errors", "warnings", "verdict")
_DIGITS = 6  # of a stored coefficient; models with hundreds of terms make up most of the table


def run(job: FitJob, tick: Callable[[], None]) -> tuple[bytes, store.Code]:
    """The rows, and the user's code that the adapter ran. `tick` is called after each fit."""
    pde, observations = load_pde(job.pde), NoisyData(Path(job.clean), Path(job.noise))
    # Trial by trial, so that a method that fails at one noise level soon meets the others.
    order = sorted(
        (number, cell.noise, cell.sampling, cell.nsr, cell.dictionary, index)
        for index, asked in enumerate(job.cells)
        for cell, number in product([asked.cell], asked.trials)
    )
    rows = []
    with MethodRunner(replace(job.adapter, fault=job.fault), job.limits) as runner:
        patient = _Patient(runner)
        for (number, noise, sampling, nsr, dictionary), group in groupby(order, lambda f: f[:-1]):
            runs = observations.clean(number), observations.noisy(noise, sampling, nsr, number)
            trial = Trial.of(pde, *runs, dictionary, method_seed(job.seed, number))
            record = observations.records[noise, sampling, nsr, number]
            shared = {key: record[key] for key in ("trial", "sigma", "checksum")}
            shared["expressible"] = not runner.obstacle(trial)
            variants = [index for *_, index in group]
            for index in variants:
                asked = job.cells[index]
                if job.submission and shared["expressible"]:
                    reply = job.submission.replies[DataSet.of(asked.cell, number)]
                    outcome = outcome_of(reply, trial.problem_for(job.submission.handles))
                else:
                    more = index != variants[-1]
                    outcome = patient.fit(index, trial, asked.parameters, more=more)
                answer = _answer(outcome, trial)
                if number < asked.forecasts and outcome.status != "unsupported":
                    from identbench.study.forecast import forecast_error  # most jobs need no solver

                    unseen = observations.clean(number + 1)[0]
                    answer["forecast_error"] = forecast_error(answer["equations"], unseen)
                rows.append({"cell": index, **shared, **answer})
                tick()
    content = json.dumps({"rows": rows, "cpu_seconds": sum(os.times()[:4])})
    return content.encode(), runner.files


def _answer(outcome: Outcome, trial: Trial) -> dict[str, Any]:
    """Profiles would fill the disk. Their comparison with the truth is all that metrics need."""
    equations = {
        key: {term: float(f"{value:.{_DIGITS}g}") for term, value in side.items()}
        for key, side in outcome.equations.items()
    }
    comparisons = trial.compare(replace(outcome, equations=equations))
    varies = any(outcome.profiles.values()) or bool(trial.pde.variation)
    return {
        **{name: getattr(outcome, name) for name in _STORED},
        "equations": equations,
        "comparisons": {key: asdict(comparison) for key, comparison in comparisons.items()},
        "varies": varies or isinstance(trial.clean[0], Drawn),  # from trial to trial
    }


class _Patient:
    """Stops waiting for a method that keeps hanging or crashing, and records the rest as lost."""

    def __init__(self, runner: MethodRunner) -> None:
        self._runner = runner
        self._streaks: dict[int, list[Outcome]] = {}  # by cell: the latest fits, if they were lost
        self._answered = False

    def fit(self, cell: int, trial: Trial, parameters: dict[str, Any], *, more: bool) -> Outcome:
        if self._runner.obstacle(trial):  # it never reaches the method
            return self._runner.on_trial(trial, parameters)
        streak = self._streaks.setdefault(cell, [])
        # Once the method has answered, one cell's troubles say nothing about another's.
        lost = streak if self._answered else [o for s in self._streaks.values() for o in s]
        if len(lost) >= PATIENCE:
            return Outcome(
                lost[-1].status, f"not tried after {PATIENCE} in a row: {lost[-1].reason}"
            )
        outcome = self._runner.on_trial(trial, parameters, more=more)
        if self._runner.running or not self._runner.importable:
            self._answered = True
            streak.clear()
        else:
            streak.append(outcome)
        return outcome
