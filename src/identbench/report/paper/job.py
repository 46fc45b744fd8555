"""What the makers of the paper's figures and tables share: their inputs and their outputs."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from identbench.analysis.paper import CONVENTION
from identbench.equations import load_pde
from identbench.problem import Trajectory
from identbench.report.captions import FIGURES, TABLES
from identbench.report.style import save
from identbench.report.tables import Table, write_table
from identbench.study.generate import read_starts
from identbench.study.trials import of_experiment, read_trials


@dataclass(frozen=True)
class PaperJob:
    """Where the items go, and the seed, trials and trajectories that they are made from."""

    results: Path
    seed: int = 0
    trials: Path | None = None
    solved: tuple[Path, ...] = ()  # the paper's starts, as the rule `generate` wrote and named them

    def all_trials(self) -> pd.DataFrame:
        assert self.trials is not None, "these items need --trials"
        return read_trials(self.trials)

    def experiment(self, name: str) -> pd.DataFrame:
        return of_experiment(self.all_trials(), name).reset_index(drop=True)

    def first_trial(self, pde: str, nsr: float = 0.0) -> Trajectory:
        """The data that the methods meet in trial 0 of the paper's experiments."""
        stored = next((file for file in self.solved if file.name.startswith(f"{pde}.")), None)
        return load_pde(pde).observe(_clean(pde, self.seed, stored), self.seed, CONVENTION, nsr, 0)

    def figure(self, number: int, figure: Figure) -> None:
        save(figure, self.results / FIGURES[number].stem)

    def table(self, number: int, table: Table) -> None:
        item = TABLES[number]
        captioned = replace(table, caption=f"{item.title}. {item.caption}")
        write_table(captioned, self.results / item.stem)


@cache
def _clean(pde: str, seed: int, stored: Path | None) -> Trajectory:
    return read_starts(stored)[0] if stored else load_pde(pde).as_in_paper().clean(seed)
