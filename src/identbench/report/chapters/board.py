"""The leaderboard's numbers, which its tables and figures share."""

from functools import cached_property

import pandas as pd

from identbench.analysis.cells import (
    INEXPRESSIBLE,
    RUN,
    by_equation,
    cells,
    common_ground,
    metric_columns,
)
from identbench.analysis.contests import round_robin, standings
from identbench.report.run import Run, entered
from identbench.study.trials import of_experiment

USUAL_LEVEL = 0.1
NEVER = -1.0  # the reach of an entry that is reliable at no level, where a median needs a number


class Board:
    """The cells, contests and standings of the experiment `leaderboard` in a run."""

    def __init__(self, run: Run) -> None:
        rows = of_experiment(run.trials, "leaderboard")
        conventions = set(rows["convention"])
        self.convention = "std" if "std" in conventions else min(conventions, default="std")
        rows, entries = entered(rows[rows["convention"] == self.convention])
        self.metrics = {name: run.metrics.get(name, name) for name in metric_columns(rows)}
        self.cells = cells(rows)
        self.tiles = by_equation(self.cells)
        self.common = common_ground(self.cells)
        self.contests = round_robin(rows)
        self.standings = standings(rows, self.contests)
        self.entries = {key: entries[key] for key in self.standings.index}  # best first
        self.levels = sorted(set(rows["nsr"]))
        self.level = min(self.levels, key=lambda nsr: abs(nsr - USUAL_LEVEL), default=USUAL_LEVEL)
        # Equations that every dictionary expresses come first, and the simplest first of those.
        general = set(self.cells.loc[self.cells["state"] == INEXPRESSIBLE, "pde"])
        order = sorted(
            set(rows["pde"]),
            key=lambda pde: (pde in general, len(run.clean[pde].space), run.names[pde]),
        )
        self.equations = {pde: run.names[pde] for pde in order}

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The standings, with each entry's figures on its own equations and on the common ones."""
        own = self.cells[self.cells["state"] == RUN].groupby("entry")
        reach = by_equation(self.common)["reach"].fillna(NEVER).groupby("entry")
        usual = self.common[self.common["nsr"] == self.level].groupby("entry")
        common = self.common.groupby("entry")
        table = self.standings.assign(
            equations=own["pde"].nunique(),
            failed=own["failed"].sum(),
            rate=own["rate"].mean(),
            common_rate=common["rate"].mean(),
            common_reach=reach.quantile(0.5, interpolation="lower").where(lambda r: r != NEVER),
            common_cpu_seconds=common["cpu_seconds"].median(),
            **{f"median_{name}": usual[f"{name}_median"].median() for name in self.metrics},
        )
        counts = ["equations", "failed"]
        table[counts] = table[counts].fillna(0).astype(int)
        return table

    def identities(self, keys: pd.Series | pd.Index) -> pd.DataFrame:
        """The columns that name these entries in a CSV file."""
        named = [self.entries[key] for key in keys]
        return pd.DataFrame(
            [(e.label, e.method, e.variant, e.kind) for e in named],
            columns=["label", "method", "variant", "dictionary"],
        )
