"""What the report is made of: the run that it reads, and the chapters that it shows."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from identbench.equations import Pde
from identbench.problem import Trajectory
from identbench.report.entries import Entry, entries
from identbench.report.style import save
from identbench.report.tables import Table, write_table


@dataclass(frozen=True)
class Exhibit:
    """A table, or else the figure at `stem`. All texts are plain."""

    title: str
    caption: str
    stem: str = ""  # its files in the results folder, if it has any, without their suffixes
    table: Table | None = None
    folded: bool = False  # long: shown on request

    @property
    def files(self) -> list[str]:
        suffixes = ["md", "csv", "tex"] if self.table else ["png", "pdf"]
        return [f"{self.stem}.{suffix}" for suffix in suffixes if self.stem]


@dataclass(frozen=True)
class Chapter:
    """A part of the report, which the pages lay out."""

    title: str
    exhibits: list[Exhibit]
    findings: list[str] = field(default_factory=list)  # the weightiest first
    introduction: str = ""


@dataclass(frozen=True, eq=False)
class Run:
    """The trials to report, the equations that they rest on, and the folder to write to."""

    folder: Path
    trials: pd.DataFrame
    pdes: dict[str, Pde]
    clean: dict[str, Trajectory]  # each equation's first trajectory
    metrics: dict[str, str]  # labels by column

    @cached_property
    def names(self) -> dict[str, str]:
        """Each equation's label, with its file's name if another has the same."""
        labels = [pde.label for pde in self.pdes.values()]
        return {
            name: f"{pde.label} [{name}]" if labels.count(pde.label) > 1 else pde.label
            for name, pde in self.pdes.items()
        }

    def of_experiments(self, *names: str) -> pd.DataFrame:
        """The trials that any of these asks for."""
        tags = self.trials["experiments"]
        return self.trials[tags.isin([t for t in tags.unique() if set(names) & set(t.split())])]

    def figure(
        self, name: str, figure: Figure, title: str, caption: str, *, folded: bool = False
    ) -> Exhibit:
        save(figure, self.folder / "figures" / name)
        return Exhibit(title, caption, f"figures/{name}", folded=folded)

    def table(
        self, name: str, table: Table, title: str, caption: str, *, folded: bool = False
    ) -> Exhibit:
        write_table(replace(table, caption=f"{title}. {caption}"), self.folder / "tables" / name)
        return Exhibit(title, caption, f"tables/{name}", table, folded)


def entered(trials: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, Entry]]:
    """The rows with a column `entry`, and the entries by its values."""
    key = trials["method"] + "/" + trials["variant"] + "/" + trials["dictionary"].str[:1]
    found = {f"{e.method}/{e.variant}/{e.kind}": e for e in entries(trials)}
    return trials.assign(entry=key), found
