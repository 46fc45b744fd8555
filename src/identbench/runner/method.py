"""The one way to run a method apart: for the study, `compare`, `tune`, `check` and `identify`."""

from collections.abc import Mapping
from typing import Any

from identbench.adapters import HANDLES, Adapter
from identbench.runner.limits import Limits
from identbench.runner.outcome import Outcome
from identbench.runner.sandbox import Sandbox
from identbench.text import one_line
from identbench.trial import Trial


class MethodRunner(Sandbox):
    """A sandbox that knows what its adapter declares. Every fit ends in an Outcome."""

    def __init__(self, adapter: Adapter, limits: Limits, *, quiet: bool = True) -> None:
        super().__init__(
            adapter.path, cpu_seconds=limits.cpu_seconds, memory_mb=limits.memory_mb, quiet=quiet
        )
        # What a broken file handles is unknown, so it fails on every form.
        self._handles = HANDLES if adapter.fault else adapter.handles
        if adapter.fault:
            reason = one_line(f"cannot be imported: {adapter.fault}")
            self._import_failure = Outcome("error", reason)

    def obstacle(self, trial: Trial) -> str:
        """Why the method cannot express the trial's equation. Empty if it can."""
        return trial.obstacle(self._handles)

    def on_trial(
        self, trial: Trial, parameters: Mapping[str, Any], *, more: bool = False
    ) -> Outcome:
        if obstacle := self.obstacle(trial):
            return Outcome("unsupported", obstacle)
        return self.fit(trial.problem_for(self._handles), parameters, trial.method_seed, more=more)
