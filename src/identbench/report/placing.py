"""Some entries among those of a track: their ranks, their paired tests, and the figures."""

from pathlib import Path

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from identbench.analysis.contests import contest
from identbench.analysis.phrases import MISSING, counted, p_value, percent, signed
from identbench.analysis.statistics import CONDITION
from identbench.edition import bibtex
from identbench.escaping import for_figure, for_latex, for_markdown
from identbench.files import write_text
from identbench.report.boards.board import Board
from identbench.report.boards.conditions import conditions
from identbench.report.boards.figures import heat_map
from identbench.report.boards.tables import (
    INTERVALS,
    RANKING,
    SCORES,
    scores_table,
    standings_table,
)
from identbench.report.cases import equation_label
from identbench.report.curves import curves, curves_by_equation
from identbench.report.imprint import Imprint
from identbench.report.missed import write_missed
from identbench.report.pages.markdown_page import shown
from identbench.report.run import Exhibit, Run, entered
from identbench.report.style import new_figure, no_trials
from identbench.report.sweeps import empty_figure
from identbench.report.tables import Row, Section, Table
from identbench.scoring import load_metrics

OUTCOMES = {1: "ahead", 0: "undecided", -1: "behind"}
_CURVES = f"{INTERVALS} The entries stand side by side at each level, so that their intervals show."
_TESTS = (
    "A match is one trial of one equation, under all its conditions. The lead is in points of mean "
    "recovery, on the data that both attempted. The p-value is that of an exact sign-flip test in "
    "which equations weigh the same, corrected by Holm's rule over all pairs of entries. The "
    "outcome is also undecided if the weighted matches and the lead point opposite ways."
)


class Placing(Board):
    """Some rows of one's own, ranked together with those of the rivals."""

    def __init__(self, own: pd.DataFrame, rivals: pd.DataFrame) -> None:
        trials = pd.concat([part for part in (rivals, own) if len(part)], ignore_index=True)
        names = {pde: equation_label(pde) for pde in set(trials["pde"])}
        super().__init__(trials, names, {name: m.label for name, m in load_metrics().items()})
        self.own_trials = own
        keys = entered(own)[1]
        self.own = [key for key in self.ranked if key in keys]

    def findings(self) -> list[str]:
        """A sentence for each of one's own entries."""
        nothing = "Every problem was declined or cannot be expressed, so there is no rank."
        return list(map(self._finding, self.own)) or [nothing]

    def _finding(self, key: str) -> str:
        board, row = self.parts.get(key, self), self.summary.loc[key]
        count = counted(len(board.ranked) - len(board.parts), "entry", "entries")
        where = " on the part of the track that it met" * (key in self.parts)
        ground = "its" if board.same_ground or board.common.empty else "the common"
        rate, low, high = map(percent, self.first_rates.loc[key])
        return (
            f"{self.entries[key].label} ranks {board.rank(key)} of {count}{where}: ahead of "
            f"{row['ahead']:.0f} and behind {row['behind']:.0f} by paired tests. It recovers "
            f"{rate}% of {ground} problems (95% interval {low} to {high}), and attempted "
            f"{counted(int(row['equations']), 'equation')}."
        )


def write_placing(
    placing: Placing, title: str, notes: list[str], imprint: Imprint, folder: Path
) -> None:
    """README.md in the folder shows all that is written there."""
    run, own = Run(folder, placing.trials, pdes={}, clean={}, metrics={}), placing.own

    def table(name: str, content: Table, *words: str) -> Exhibit:
        return run.table(name, imprint.on_table(name, content), *words)

    def figure(name: str, content: Figure, *words: str) -> Exhibit:
        return run.figure(name, imprint.on_figure(content), *words)

    exhibits = [
        table("standings", standings_table(placing, own), "Standings", RANKING),
        figure("curves", curves(placing, own), "Recovery against noise", _CURVES),
        table("paired-tests", _tests(placing), "Paired tests", _TESTS),
        table("scores", scores_table(placing, own), "Further scores", SCORES),
        figure(
            "recovery",
            heat_map(placing, own),
            "Recovery by equation and by condition",
            "The entries stand in the order of their ranks. Above, means over the conditions. "
            "Below, means over the equations that the entry attempted.",
        ),
        figure(
            "leads",
            _leads(placing),
            "Leads by condition",
            "The lead over each rival in points of mean recovery, on the data that both attempted.",
        ),
    ]
    if placing.is_sweep and placing.ranked:
        words = "Recovery against noise, by equation", "With 95% Wilson intervals."
        exhibits.append(figure("curves-by-equation", curves_by_equation(placing, own), *words))
    write_missed(placing, placing.own_trials, imprint, folder)
    about = [
        f"{label}: " + "; ".join(f"{key}: {text}" for key, text in told.items() if key != "name")
        for label, told in imprint.elsewhere.items()
        if told.keys() - {"name"}
    ]
    parts = [
        f"# {for_markdown(title)}",
        "\n".join(f"- {for_markdown(text)}" for text in [*placing.findings(), *notes, *about]),
        "[The missed trials](missed.md) stand there with the true and the found equation.",
        *(shown(exhibit, depth=2) for exhibit in exhibits),
        "## To cite",
        for_markdown(imprint.sentence),
        f"```bibtex\n{bibtex()}```",
    ]
    write_text(folder / "README.md", "\n\n".join(parts) + "\n")
    write_text(
        folder / "citation.bib", f"% {for_latex(imprint.sentence).replace('@', ' at ')}\n{bibtex()}"
    )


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
