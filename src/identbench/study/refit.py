"""Single trials of the study, run outside the workflow, for the checks that guard its results."""

from collections.abc import Mapping
from contextlib import ExitStack
from functools import cache
from typing import Any, Self

from identbench.runner.outcome import Outcome
from identbench.runner.sandbox import Sandbox
from identbench.study.config import resolve
from identbench.study.design import Cell, Design
from identbench.trial import Trial


class Refitter(ExitStack):
    """Uses today's code and configuration. `changes` are laid over every fit's parameters."""

    def __init__(self, seed: int, changes: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        self._seed, self._changes = seed, dict(changes or {})
        self.design = Design.of(resolve({})[0])
        self._sandbox = cache(self._open_sandbox)

    def __enter__(self) -> Self:
        return self

    def fit(self, cell: Cell, trial: int) -> tuple[Outcome, dict[str, float | bool]]:
        """The outcome, and its scores by metric."""
        drawn = Trial.draw(
            cell.pde,
            cell.nsr,
            cell.noise,
            seed=self._seed,
            number=trial,
            dictionary=cell.dictionary,
            convention=cell.convention,
        )
        if obstacle := drawn.obstacle(self.design.adapters[cell.method].handles):
            outcome = Outcome("unsupported", obstacle)
        else:
            parameters = self.design.parameters(cell) | self._changes
            outcome = self._sandbox(cell.method).fit(drawn.problem, parameters, drawn.method_seed)
        return outcome, drawn.scores(outcome)

    def _open_sandbox(self, method: str) -> Sandbox:
        limits = self.design.config["limits"]
        return self.enter_context(Sandbox(self.design.adapters[method].path, **limits))
