"""One method among the entries of a track: its ranks, its paired tests, and their figures."""

from functools import cached_property
from pathlib import Path

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identbench.analysis.contests import CELL, contest, round_robin, standings
from identbench.analysis.phrases import (
    MISSING,
    counted,
    level,
    p_value,
    percent,
    rank,
    signed,
)
from identbench.analysis.statistics import recovery
from identbench.files import write_text
from identbench.noise import WHITE
from identbench.report.cases import equation_label
from identbench.report.chapters.leaderboard import RANKING
from identbench.report.escaping import for_figure, for_markdown
from identbench.report.pages.markdown_page import shown
from identbench.report.run import Run, entered
from identbench.report.style import new_figure, no_trials
from identbench.report.tables import Cell, Row, Section, Table

OUTCOMES = {1: "ahead", 0: "undecided", -1: "behind"}
_TILES = {"fmt": "", "linewidths": 1, "xticklabels": True, "yticklabels": True}


class Placing:
    """The method's rows, ranked together with the published ones of all other methods."""

    def __init__(self, method: str, own: pd.DataFrame, published: pd.DataFrame) -> None:
        rivals = published[published["method"] != method]
        self.trials, entries = entered(pd.concat([rivals, own], ignore_index=True))
        self.contests = round_robin(self.trials)
        self.standings = standings(self.trials, self.contests)
        ranked = self.standings["rank"].dropna().index
        self.entries = {key: entries[key] for key in ranked}  # best first
        self.own = [key for key, entry in self.entries.items() if entry.method == method]
        self.cells = recovery(self.trials, ["entry", *CELL])

    @cached_property
    def summary(self) -> pd.DataFrame:
        cells = self.cells.groupby("entry")
        return self.standings.loc[list(self.entries), ["rank", "ahead", "behind"]].assign(
            equations=cells["pde"].nunique(),
            rate=cells["rate"].mean(),
            trials=cells["trials"].sum(),
            failed=cells["failed"].sum(),
        )

    def meetings(self, key: str) -> pd.DataFrame:
        """The contests of one entry, by rival, best rival first."""
        met = self.contests[self.contests["entry"] == key].set_index("rival")
        return met.loc[[rival for rival in self.entries if rival in met.index]]

    def findings(self) -> list[str]:
        """A sentence for each of the method's entries."""
        rivals = counted(len(self.entries), "entry", "entries")
        return [
            f"{self.entries[key].label} ranks {rank(self.standings['rank'], key)} of {rivals}: "
            f"ahead of {row['ahead']:.0f} and behind {row['behind']:.0f} by paired tests. It "
            f"recovers {percent(row['rate'])}% on {counted(int(row['equations']), 'equation')}."
            for key, row in self.summary.loc[self.own].iterrows()
        ]


def write_placing(placing: Placing, title: str, notes: list[str], folder: Path) -> None:
    """README.md in the folder shows all that is written there."""
    run = Run(folder, placing.trials, pdes={}, clean={}, metrics={})
    exhibits = [
        run.table(
            "standings",
            _standings(placing),
            "Standings",
            f"{RANKING} Recovery is the mean over the entry's own cells, so it compares only "
            "entries with the same equations.",
        ),
        run.table(
            "paired-tests",
            _tests(placing),
            "Paired tests",
            "A match is one trial of one equation, under all its noises. The lead is in points "
            "of mean recovery, on the data that both attempted. The p-value is the sign test's, "
            "corrected by Holm's rule over all pairs of entries. The outcome is also undecided "
            "if the matches and the lead point opposite ways.",
        ),
        run.figure(
            "recovery",
            _recovery(placing),
            "Recovery by equation",
            "Exact recovery in percent, averaged over the noises. Blank where nothing was tried.",
        ),
        run.figure(
            "leads",
            _leads(placing),
            "Leads by noise",
            "The lead over each rival in points of mean recovery, on the data that both attempted.",
        ),
    ]
    parts = [f"# {for_markdown(title)}", *map(for_markdown, [*placing.findings(), *notes])]
    parts += [shown(exhibit, depth=2) for exhibit in exhibits]
    write_text(folder / "README.md", "\n\n".join(parts) + "\n")


def _standings(placing: Placing) -> Table:
    header = ["Rank", "Entry", "Type", "Ahead of", "Behind", "Equations", "Recovery (%)"]
    rows: list[Row] = []
    for key, row in placing.summary.iterrows():
        entry = placing.entries[key]
        texts = [rank(placing.standings["rank"], key), entry.label, entry.kind]
        texts += [f"{row[count]:.0f}" for count in ("ahead", "behind", "equations")]
        texts += [percent(row["rate"]), f"{row['trials']:,.0f}", f"{row['failed']:,.0f}"]
        rows.append([Cell(text, bold=key in placing.own) for text in texts])
    numbers = placing.summary.reset_index(names="entry")
    numbers.insert(1, "label", [entry.label for entry in placing.entries.values()])
    return Table([*header, "Fits", "Failed"], rows, numbers, text_columns=3)


def _tests(placing: Placing) -> Table:
    rows: list[Row | Section] = []
    for key in placing.own:
        rows.append(Section(placing.entries[key].label))
        rows += [
            [
                *(placing.entries[met.Index].label, OUTCOMES[met.outcome], signed(met.lead)),
                *map(str, (met.matches, met.wins, met.losses)),
                p_value(met.p),
            ]
            for met in placing.meetings(key).itertuples()
        ]
    header = ["Rival", "Outcome", "Lead", "Matches", "Won", "Lost", "p"]
    numbers = placing.contests[placing.contests["entry"].isin(placing.own)]
    return Table(header, rows, numbers, text_columns=2)


def _recovery(placing: Placing) -> Figure:
    rates = placing.cells.pivot_table("rate", "entry", "pde").loc[list(placing.entries)]
    rates = rates[rates.count().sort_values(ascending=False, kind="stable").index]
    figure = new_figure(1.8 + 0.22 * len(rates), max(5.0, 2.8 + 0.3 * len(rates.columns)))
    axes = figure.subplots()
    sns.heatmap(
        rates.rename(columns=lambda pde: for_figure(equation_label(pde))),
        annot=rates.map(percent),
        cbar_kws={"label": "Exact recovery (%)"},
        vmin=0,
        vmax=100,
        cmap="YlGnBu",
        ax=axes,
        **_TILES,
    )
    _label(axes, placing, list(rates.index))
    return figure


def _leads(placing: Placing) -> Figure:
    panels = {key: _leads_of(placing, key) for key in placing.own}
    columns = max(len(leads.columns) for leads in panels.values())
    height = sum(1.1 + 0.2 * len(leads) for leads in panels.values())
    figure = new_figure(height, max(5.0, 2.8 + 0.35 * columns))
    for axes, (key, leads) in zip(
        figure.subplots(len(panels), squeeze=False).flat, panels.items(), strict=True
    ):
        axes.set_title(placing.entries[key].legend)
        if leads.empty:
            no_trials(axes, "No rival attempted the same data")
            continue
        sns.heatmap(
            leads,
            annot=leads.map(signed, na_action="ignore").fillna(MISSING),
            cbar_kws={"label": "Lead (points)"},
            vmin=-100,
            vmax=100,
            cmap="RdBu",
            ax=axes,
            **_TILES,
        )
        _label(axes, placing, list(leads.index))
    return figure


def _leads_of(placing: Placing, key: str) -> pd.DataFrame:
    """By rival, and by kind and level of noise."""
    rivals, leads = placing.meetings(key).index, {}
    for (noise, nsr), rows in placing.trials.groupby(["noise", "nsr"]):
        own, *others = (rows[rows["entry"] == entry] for entry in (key, *rivals))
        name = level(nsr) if noise == WHITE else f"{noise}, {level(nsr)}"
        leads[for_figure(name)] = [100 * contest(own, other).lead for other in others]
    return pd.DataFrame(leads, rivals)


def _label(axes: Axes, placing: Placing, keys: list[str]) -> None:
    axes.set(xlabel="", ylabel="")
    axes.tick_params(length=0)
    names = [label.get_text() for label in axes.get_xticklabels()]
    axes.set_xticklabels(names, rotation=45, ha="right", rotation_mode="anchor")
    labels = axes.set_yticklabels([placing.entries[key].legend for key in keys], rotation=0)
    for key, label in zip(keys, labels, strict=True):
        label.set_fontweight("bold" if key in placing.own else "normal")
