"""Single trials of the study, run outside the workflow, for the checks that guard its results."""

from collections.abc import Mapping
from contextlib import ExitStack
from functools import cache
from typing import Any, Self

from identbench.problem import Trajectory
from identbench.runner.outcome import Outcome
from identbench.runner.sandbox import Sandbox
from identbench.scoring import load_metrics
from identbench.seeds import method_seed
from identbench.study.config import resolve
from identbench.study.design import Cell, Design


class Refitter(ExitStack):
    """Uses today's code and configuration. `changes` are laid over every fit's parameters."""

    def __init__(self, seed: int, changes: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        self._seed, self._changes = seed, dict(changes or {})
        self.design = Design.of(resolve({})[0])
        self._metrics = load_metrics()
        self._sandbox, self._clean = cache(self._open_sandbox), cache(self._solve)

    def __enter__(self) -> Self:
        return self

    def fit(self, cell: Cell, trial: int) -> tuple[Outcome, dict[str, float | bool]]:
        """The outcome, and its scores by metric."""
        pde = self.design.pdes[cell.pde]
        clean = self._clean(cell.pde, trial if pde.new_start_each_trial else 0)
        noisy = pde.observe(clean, self._seed, cell.convention, cell.nsr, trial)
        problem = noisy.pose(cell.dictionary)
        parameters = self.design.parameters(cell) | self._changes
        outcome = self._sandbox(cell.method).fit(
            problem, parameters, method_seed(self._seed, trial)
        )
        truth = problem.dictionary.express(pde.truth) or pde.truth
        scores = {
            name: m(outcome.equations, truth, outcome.r2) for name, m in self._metrics.items()
        }
        return outcome, scores

    def _open_sandbox(self, method: str) -> Sandbox:
        limits = self.design.config["limits"]
        return self.enter_context(Sandbox(self.design.adapters[method].path, **limits))

    def _solve(self, pde: str, start: int) -> Trajectory:
        return self.design.pdes[pde].clean(self._seed, start)
