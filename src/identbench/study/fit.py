"""Step 3: one method, with all its variants, on one equation in one convention."""

import json
import os
from itertools import groupby
from pathlib import Path
from typing import Any

from identbench.problem import Problem
from identbench.runner.outcome import Outcome
from identbench.runner.sandbox import Sandbox
from identbench.seeds import method_seed
from identbench.study.observe import Observations

PATIENCE = 3  # fits in a row that may hang or crash, in one cell or at a job's start
_STORED = ("status", "reason", "cpu_seconds", "equations", "standard_errors", "r2", "warnings")


def run(job: dict[str, Any]) -> bytes:
    observations = Observations(Path(job["clean"]), Path(job["noise"]))
    cells = job["cells"]
    # Trial by trial, so that a method that fails at one noise level soon meets the others.
    order = sorted(
        (trial, cell["nsr"], cell["dictionary"], index)
        for index, cell in enumerate(cells)
        for trial in range(*cell["trials"])
    )
    rows = []
    with Sandbox(Path(job["adapter"]), **job["limits"]) as sandbox:
        patient = _Patient(sandbox)
        for (trial, nsr, dictionary), group in groupby(order, key=lambda fit: fit[:3]):
            problem = observations.draw(nsr, trial).pose(dictionary)
            record = observations.records[nsr, trial]
            truth = problem.dictionary.express(job["truth"])
            for *_, index in group:
                if truth is None:
                    outcome = Outcome("unsupported", f"{dictionary} cannot express the equation")
                elif job["fault"]:
                    outcome = Outcome("error", f"cannot be imported: {job['fault']}")
                else:
                    seed = method_seed(job["seed"], trial)
                    outcome = patient.fit(index, problem, cells[index]["parameters"], seed)
                noise = {"sigma": record["sigma"], "checksum": record["checksum"]}
                answer = {name: getattr(outcome, name) for name in _STORED}
                rows.append({"cell": index, "trial": trial, "truth": truth, **noise, **answer})
    return json.dumps({"rows": rows, "cpu_seconds": sum(os.times()[:4])}).encode()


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
