"""A leaderboard's numbers, which its tables and figures share."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import pandas as pd

from identbench.analysis.cells import (
    RUN,
    by_equation,
    cells,
    common_ground,
    gathered,
    metric_columns,
)
from identbench.analysis.contests import round_robin, standings
from identbench.analysis.phrases import rank
from identbench.analysis.resampling import mean_recovery
from identbench.analysis.statistics import CELL, CONDITION, attempted, mean_over_equations
from identbench.report.boards.conditions import conditions, is_sweep
from identbench.report.cases import is_drawn
from identbench.report.entries import Entry
from identbench.report.run import entered
from identbench.study.trials import DATA, recovered

USUAL_LEVEL = 0.1
WHOLE_TRACK = 0.75  # an entry with fewer trials than this share of the median met only a part
NEVER = -1.0  # the reach of an entry that is reliable at no level, where a median needs a number
COUNTS = ["trials", "recovered", "failed", "wrong", "wrong_unwarned", "right_warned"]


class Board:
    """The cells, contests and standings of one track's trials.

    Attributes:
        trials: Their `exact` is false too where coefficients do not vary as the true ones do.
        entries: By key, best first, and then those of `parts`.
        ranked: Those of them that attempted any fit.
        parts: For each entry that met only a part of the track, the board of that part. Its rank
            and contests are from there, and it moves no figure of any other entry.
        equations: Labels by name. Those that every entry expresses come first.
        conditions: The labels of the values of the cells' column `condition`.
        is_sweep: Whether the conditions are several levels of one noise, and nothing else.
        drawn: The equations of which each trial is a new draw.
        common: The cells that all ranked entries attempted, those of `parts` aside.
    """

    def __init__(
        self,
        trials: pd.DataFrame,
        names: Mapping[str, str],
        metrics: Mapping[str, str],
        known: Mapping[str, Entry] | None = None,
    ) -> None:
        """`names` and `metrics` have the labels of the equations and of the metrics.

        The entries in `known` keep their names and looks.
        """
        self.trials, entries = entered(trials.assign(exact=recovered(trials)))
        entries |= known or {}
        self.metrics = {name: metrics.get(name, name) for name in metric_columns(trials)}
        whole, parts = _split(self.trials)
        self.parts = {key: Board(rows, names, metrics, entries) for key, rows in parts.items()}
        self.contests = round_robin(whole)
        self.standings = standings(whole, self.contests)
        for key, part in self.parts.items():
            own = part.contests[(part.contests[["entry", "rival"]] == key).any(axis="columns")]
            self.contests = pd.concat([self.contests, own], ignore_index=True)
            self.standings = pd.concat([self.standings, part.standings.loc[[key]]])
        self.entries = {key: entries[key] for key in self.standings.index}
        self.ranked = {key: entries[key] for key in self.standings["rank"].dropna().index}

        seen = conditions(trials)
        self.conditions: dict[int, str] = seen["label"].to_dict()
        self.is_sweep = is_sweep(seen)
        self.levels = sorted(set(seen["nsr"]))
        self.level = min(self.levels, key=lambda nsr: abs(nsr - USUAL_LEVEL), default=USUAL_LEVEL)
        numbered = seen[CONDITION].reset_index(names="condition")
        self.cells = cells(self.trials).merge(numbered, on=CONDITION)
        self.common = common_ground(self.cells[~self.cells["entry"].isin(self.parts)])
        self.by_equation = by_equation(self.cells)
        self.by_condition = gathered(self.cells, "condition")
        for tiles in (self.by_equation, self.by_condition):
            tiles["partial"] |= tiles.index.isin(self.parts, level="entry")

        unable = self.cells[self.cells["inexpressible"] > 0].groupby("pde")["entry"].nunique()
        order = sorted(set(trials["pde"]), key=lambda pde: (unable.get(pde, 0), names[pde]))
        self.equations = {pde: names[pde] for pde in order}
        self.drawn = set(filter(is_drawn, order))

    def recovery(self, by: Sequence[str] = (), *, common: bool = False) -> pd.DataFrame:
        """`rate`, `low` and `high` by entry and `by`, which may name `pde` and `condition`.

        They are of each entry's own cells, or of the common ones.
        """
        keys = ["entry", *CELL]
        ground = (self.common if common else self.cells)[[*keys, "condition"]]
        fits = self.trials[[*keys, "trial", "status", "exact"]].merge(ground, on=keys)
        return mean_recovery(fits, ["entry", *by], self.drawn)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The standings, with each entry's figures on its own cells and on the common ones.

        If no cell is common to all, or the entry met only a part of the track, the metrics and
        the CPU time are of its own.
        """
        own = self.cells[self.cells["state"] == RUN]
        apart = own["entry"].isin(self.parts) | self.common.empty
        ground = own[apart | own.index.isin(self.common.index)]
        usual = ground[ground["nsr"] == self.level] if self.is_sweep else ground
        reach = by_equation(self.common)["reach"].fillna(NEVER).groupby("entry")
        reach = reach.quantile(0.5, interpolation="lower")
        table = self.standings.assign(
            equations=own.groupby("entry")["pde"].nunique(),
            **{name: own.groupby("entry")[name].sum() for name in COUNTS},
            **self.recovery(),
            **self.recovery(common=True).add_prefix("common_"),
            common_reach=reach.where((reach != NEVER) & self.is_sweep),
            common_forecast_error=mean_over_equations(ground, "forecast_error", "entry"),
            common_cpu_seconds=ground.groupby("entry")["cpu_seconds"].median(),
            **{f"median_{m}": usual.groupby("entry")[f"{m}_median"].median() for m in self.metrics},
        )
        counts = ["equations", *COUNTS]
        table[counts] = table[counts].fillna(0).astype(int)
        return table

    @property
    def same_ground(self) -> bool:
        """Whether all ranked entries attempted the same cells."""
        return len(self.common) == (self.cells["state"] == RUN).sum()

    @cached_property
    def first_rates(self) -> pd.DataFrame:
        """The `rate`, `low` and `high` that stand beside the ranks: common ones, if there are."""
        names = ["rate", "low", "high"]
        columns = [f"common_{name}" for name in names] if len(self.common) else names
        rates = self.summary.loc[list(self.ranked), columns].set_axis(names, axis="columns")
        for key, part in self.parts.items():
            rates.loc[key] = part.first_rates.loc[key]
        return rates

    def overtaken(self, key: str) -> list[str]:
        """The entries that rank below this one although the rate beside their rank is higher."""
        rates, ranks = self.first_rates["rate"], self.standings["rank"]
        rivals = [] if key in self.parts else [k for k in self.ranked if k not in self.parts]
        return [k for k in rivals if ranks[k] > ranks[key] and rates[k] > rates[key]]

    def rank(self, key: str) -> str:
        """On a part of the track it is in brackets, and names all places that are shared."""
        if key in self.parts:
            ranks = self.parts[key].standings["rank"]
            first, shared = int(ranks[key]), sum(ranks == ranks[key])
            return f"({first}–{first + shared - 1})" if shared > 1 else f"({first})"
        return rank(self.standings["rank"].drop(list(self.parts)), key)

    def meetings(self, key: str) -> pd.DataFrame:
        """The contests of one entry, by rival, best rival first."""
        met = self.contests[self.contests["entry"] == key].set_index("rival")
        return met.loc[[rival for rival in self.entries if rival in met.index]]

    def identities(self, keys: pd.Series | pd.Index) -> pd.DataFrame:
        """The columns that name these entries in a CSV file."""
        named = [self.entries[key] for key in keys]
        return pd.DataFrame(
            [(e.label, e.method, e.variant, e.kind) for e in named],
            columns=["label", "method", "variant", "dictionary"],
        )


def _split(trials: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The rows of the entries that were put to the whole track, and the part of each other one.

    A part has the entry's fits, and the rows of the former on the same data.
    """
    asked = trials.groupby("entry").size()
    few = trials["entry"].isin(asked.index[asked < WHOLE_TRACK * asked.median()])
    fits = dict(iter(attempted(trials[few]).groupby("entry")))
    whole = trials[~trials["entry"].isin(fits)]
    return whole, {
        key: pd.concat([whole.merge(own[DATA]), own], ignore_index=True).drop(columns="entry")
        for key, own in fits.items()
    }
