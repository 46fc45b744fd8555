"""Single trials of the study, run outside the workflow, for tuning and for the checks in CI."""

from collections.abc import Mapping
from contextlib import ExitStack
from functools import cache, lru_cache
from typing import Any, Self

from identbench.runner.limits import Limits
from identbench.runner.method import MethodRunner
from identbench.runner.outcome import Outcome
from identbench.study.config import resolve
from identbench.study.design import Study
from identbench.study.jobs import Cell
from identbench.trial import Trial


class Refitter(ExitStack):
    """Uses today's code and configuration. `changes` are laid over every fit's parameters."""

    def __init__(self, seed: int, changes: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        self._seed, self._changes = seed, dict(changes or {})
        self.study = Study.of(resolve({})[0])
        self.runner = cache(self._open)
        # Fits of one trial share its filled gaps and, if they come in a row, their reusable work.
        self._draw = lru_cache(maxsize=16)(Trial.draw)

    def __enter__(self) -> Self:
        return self

    def fit(
        self, cell: Cell, trial: int, setting: Mapping[str, Any] | None = None
    ) -> tuple[Outcome, dict[str, float | bool]]:
        """The outcome, and its scores by metric. `setting` is laid over the cell's parameters."""
        drawn = self._trial(cell, trial)
        parameters = {**self.study.parameters(cell), **self._changes, **(setting or {})}
        outcome = self.runner(cell.method).on_trial(drawn, parameters, more=setting is not None)
        return outcome, drawn.scores(outcome)

    def recovers(self, cell: Cell, trial: int, outcome: Outcome) -> bool:
        """Whether the tracks count this outcome of the trial as recovered."""
        return all(fit.recovered for fit in self._trial(cell, trial).compare(outcome).values())

    def expresses(self, cell: Cell, trial: int) -> bool:
        """Whether the method, with the cell's dictionary, can express the trial's equation."""
        return not self.runner(cell.method).obstacle(self._trial(cell, trial))

    def _trial(self, cell: Cell, number: int) -> Trial:
        return self._draw(
            cell.pde,
            cell.nsr,
            cell.noise,
            seed=self._seed,
            number=number,
            dictionary=cell.dictionary,
            convention=cell.convention,
            sampling=cell.sampling,
            paper_start=cell.paper_start,
        )

    def _open(self, method: str) -> MethodRunner:
        limits = Limits(**self.study.config["limits"])
        return self.enter_context(MethodRunner(self.study.adapters[method], limits))
