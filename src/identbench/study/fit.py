"""Step 3: one method, with all its variants, on one equation in one convention."""

import json
import os
from dataclasses import asdict, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from identbench.adapters import HANDLES
from identbench.equations import load_pde
from identbench.problem import Drawn, Problem
from identbench.runner.outcome import Outcome
from identbench.runner.sandbox import Sandbox
from identbench.seeds import method_seed
from identbench.study.observe import Observations
from identbench.trial import Trial

PATIENCE = 3  # fits in a row that may hang or crash, in one cell or at a job's start
_STORED = ("status", "reason", "cpu_seconds", "standard_errors", "warnings", "verdict")
_DIGITS = 6  # of a stored coefficient; models with hundreds of terms make up most of the table


def run(job: dict[str, Any]) -> bytes:
    pde, cells = load_pde(job["pde"]), job["cells"]
    observations = Observations(Path(job["clean"]), Path(job["noise"]))
    # Trial by trial, so that a method that fails at one noise level soon meets the others.
    order = sorted(
        (number, cell["noise"], cell["sampling"], cell["nsr"], cell["dictionary"], index)
        for index, cell in enumerate(cells)
        for number in range(*cell["trials"])
    )
    rows = []
    with Sandbox(Path(job["adapter"]), **job["limits"]) as sandbox:
        patient = _Patient(sandbox)
        for (number, noise, sampling, nsr, dictionary), group in groupby(order, lambda f: f[:-1]):
            runs = observations.clean(number), observations.noisy(noise, sampling, nsr, number)
            trial = Trial.of(pde, *runs, dictionary, method_seed(job["seed"], number))
            # What a broken file handles is unknown, so it fails on every form.
            obstacle = trial.obstacle(HANDLES if job["fault"] else job["handles"])
            record = observations.records[noise, sampling, nsr, number]
            shared = {key: record[key] for key in ("trial", "sigma", "checksum")}
            for *_, index in group:
                if obstacle:
                    outcome = Outcome("unsupported", obstacle)
                elif job["fault"]:
                    outcome = Outcome("error", f"cannot be imported: {job['fault']}")
                else:
                    problem, parameters = (
                        trial.problem_for(job["handles"]),
                        cells[index]["parameters"],
                    )
                    outcome = patient.fit(index, problem, parameters, trial.method_seed)
                answer = _answer(outcome, trial)
                if number < cells[index]["forecasts"] and outcome.status != "unsupported":
                    from identbench.study.forecast import forecast_error  # most jobs need no solver

                    unseen = observations.clean(number + 1)[0]
                    answer["forecast_error"] = forecast_error(answer["equations"], unseen)
                rows.append({"cell": index, "expressible": not obstacle, **shared, **answer})
                if "tick" in job:  # somebody shows progress
                    print(job["tick"], flush=True)
    return json.dumps({"rows": rows, "cpu_seconds": sum(os.times()[:4])}).encode()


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

    def __init__(self, sandbox: Sandbox) -> None:
        self._sandbox = sandbox
        self._streaks: dict[int, list[Outcome]] = {}  # by cell: the latest fits, if they were lost
        self._answered = False

    def fit(self, cell: int, problem: Problem, parameters: dict[str, Any], seed: int) -> Outcome:
        streak = self._streaks.setdefault(cell, [])
        # Once the method has answered, one cell's troubles say nothing about another's.
        lost = streak if self._answered else [o for s in self._streaks.values() for o in s]
        if len(lost) >= PATIENCE:
            return Outcome(
                lost[-1].status, f"not tried after {PATIENCE} in a row: {lost[-1].reason}"
            )
        outcome = self._sandbox.fit(problem, parameters, seed)
        if self._sandbox.running or not self._sandbox.importable:
            self._answered = True
            streak.clear()
        else:
            streak.append(outcome)
        return outcome
