"""One method among the entries of a track: its ranks, its paired tests, and their figures."""

from pathlib import Path

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from identbench.analysis.contests import contest
from identbench.analysis.phrases import MISSING, counted, p_value, percent, signed
from identbench.analysis.statistics import CONDITION
from identbench.escaping import for_figure, for_markdown
from identbench.files import write_text
from identbench.report.boards.board import Board
from identbench.report.boards.conditions import conditions
from identbench.report.boards.figures import heat_map
from identbench.report.boards.tables import RANKING, SCORES, scores_table, standings_table
from identbench.report.cases import equation_label
from identbench.report.pages.markdown_page import shown
from identbench.report.run import Run
from identbench.report.style import new_figure, no_trials
from identbench.report.sweeps import empty_figure
from identbench.report.tables import Row, Section, Table
from identbench.scoring import load_metrics

OUTCOMES = {1: "ahead", 0: "undecided", -1: "behind"}


class Placing(Board):
    """The method's rows, ranked together with the published ones of all other methods."""

    def __init__(self, method: str, own: pd.DataFrame, published: pd.DataFrame) -> None:
        trials = pd.concat([published[published["method"] != method], own], ignore_index=True)
        names = {pde: equation_label(pde) for pde in set(trials["pde"])}
        super().__init__(trials, names, {name: m.label for name, m in load_metrics().items()})
        self.own = [key for key, entry in self.ranked.items() if entry.method == method]

    def findings(self) -> list[str]:
        """A sentence for each of the method's entries."""
        rivals = counted(len(self.ranked), "entry", "entries")
        return [
            f"{self.entries[key].label} ranks {self.rank(key)} of {rivals}: "
            f"ahead of {row['ahead']:.0f} and behind {row['behind']:.0f} by paired tests. It "
            f"recovers {percent(row['rate'])}% on {counted(int(row['equations']), 'equation')}."
            for key, row in self.summary.loc[self.own].iterrows()
        ]


def write_placing(placing: Placing, title: str, notes: list[str], folder: Path) -> None:
    """README.md in the folder shows all that is written there."""
    run = Run(folder, placing.trials, pdes={}, clean={}, metrics={})
    exhibits = [
        run.table("standings", standings_table(placing, placing.own), "Standings", RANKING),
        run.table(
            "paired-tests",
            _tests(placing),
            "Paired tests",
            "A match is one trial of one equation, under all its conditions. The lead is in points "
            "of mean recovery, on the data that both attempted. The p-value is that of an exact "
            "sign-flip test in which equations weigh the same, corrected by Holm's rule over all "
            "pairs of entries. The outcome is also undecided if the weighted matches and the lead "
            "point opposite ways.",
        ),
        run.table("scores", scores_table(placing, placing.own), "Further scores", SCORES),
        run.figure(
            "recovery",
            heat_map(placing, placing.own),
            "Recovery by equation and by condition",
            "The entries stand in the order of their ranks. Above, means over the conditions. "
            "Below, means over the equations that the entry attempted.",
        ),
        run.figure(
            "leads",
            _leads(placing),
            "Leads by condition",
            "The lead over each rival in points of mean recovery, on the data that both attempted.",
        ),
    ]
    parts = [f"# {for_markdown(title)}", *map(for_markdown, [*placing.findings(), *notes])]
    parts += [shown(exhibit, depth=2) for exhibit in exhibits]
    write_text(folder / "README.md", "\n\n".join(parts) + "\n")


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


def _leads(placing: Placing) -> Figure:
    panels = {key: _leads_of(placing, key) for key in placing.own}
    if not panels:
        return empty_figure()
    height = sum(1.3 + 0.2 * len(leads) for leads in panels.values())
    figure = new_figure(height, max(5.5, 3.3 + 0.35 * len(placing.conditions)))
    for axes, (key, leads) in zip(
        figure.subplots(len(panels), squeeze=False).flat, panels.items(), strict=True
    ):
        axes.set_title(placing.entries[key].legend)
        if leads.empty:
            no_trials(axes, "No rival attempted the same data")
            continue
        names = [for_figure(label, 40) for label in placing.conditions.values()]
        sns.heatmap(
            leads,
            annot=leads.map(signed, na_action="ignore").fillna(MISSING),
            fmt="",
            linewidths=1,
            xticklabels=names,
            yticklabels=[placing.entries[rival].legend for rival in leads.index],
            cbar_kws={"label": "Lead (points)"},
            vmin=-100,
            vmax=100,
            cmap="RdBu",
            ax=axes,
        )
        axes.set(xlabel="", ylabel="")
        axes.tick_params(length=0, labelrotation=0)
        axes.set_xticklabels(names, rotation=35, ha="right", rotation_mode="anchor")
    return figure


def _leads_of(placing: Placing, key: str) -> pd.DataFrame:
    """By rival and condition."""
    rivals, leads = placing.meetings(key).index, {}
    for number, condition in conditions(placing.trials)[CONDITION].iterrows():
        rows = placing.trials[(placing.trials[CONDITION] == condition).all(axis=1)]
        own, *others = (rows[rows["entry"] == entry] for entry in (key, *rivals))
        leads[number] = [100 * contest(own, other).lead for other in others]
    return pd.DataFrame(leads, rivals)
