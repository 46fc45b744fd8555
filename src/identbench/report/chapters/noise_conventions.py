"""What the three conventions of noise do to σ, and to the comparison of methods."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from identbench.analysis.agreement import FEWEST_TRIALS
from identbench.analysis.cells import excuse, on_the_same_trials
from identbench.analysis.phrases import MISSING, level, listed, percent, rounded, with_interval
from identbench.analysis.statistics import attempted, paired, recovery
from identbench.noise import noise_sigma
from identbench.report.entries import Entry
from identbench.report.escaping import for_figure
from identbench.report.run import Chapter, Run, entered
from identbench.report.style import GREY, legend_below, new_figure, no_trials
from identbench.report.tables import Cell, Row, Section, Table
from identbench.study.trials import of_experiment

MARKERS = {"std": "o", "rms": "s", "centered": "^"}
SIGMA_LEVEL = 0.1


def chapter(run: Run) -> Chapter:
    rows, entries = entered(on_the_same_trials(of_experiment(run.trials, "conventions")))
    sigmas = _sigmas(run)
    exhibits = [
        run.table(
            "conventions-sigma",
            _sigma_table(run, sigmas),
            f"What “{level(SIGMA_LEVEL)} noise” means",
            "The noise's σ under each convention, and its ratio to that under std. An equation "
            "with a new start for each trial is shown for its first.",
        ),
        run.figure(
            "conventions-recovery",
            _figure(run, rows, entries),
            "The comparison under each convention",
            "Exact recovery with 95% Wilson intervals. The three conventions scale the same "
            "draws of noise, and all entries have the same trials.",
        ),
        run.table(
            "conventions-recovery",
            _table(run, rows, entries),
            "The comparison under each convention, in numbers",
            "Recovered/attempted trials and [95% Wilson interval in percent]. Bold differs from "
            "std by McNemar's exact test at 5%, not corrected for the number of cells.",
            folded=True,
        ),
    ]
    introduction = (
        "Papers scale noise by the root mean square of the field about zero (rms), about its mean "
        "(std) or about the middle of its range (centered). Everything else here uses std, unless "
        "it says otherwise."
    )
    return Chapter("Noise conventions", exhibits, _findings(run, rows, sigmas), introduction)


def _sigmas(run: Run) -> pd.DataFrame:
    rows = [
        (pde, name, u.mean(), *(noise_sigma(u, convention, SIGMA_LEVEL) for convention in MARKERS))
        for pde, clean in run.clean.items()
        for name, u in clean.fields.items()
    ]
    table = pd.DataFrame(rows, columns=["pde", "field", "mean", *MARKERS])
    return table.assign(
        rms_to_std=table["rms"] / table["std"], centered_to_std=table["centered"] / table["std"]
    ).sort_values("rms_to_std", ascending=False, kind="stable")


def _sigma_table(run: Run, sigmas: pd.DataFrame) -> Table:
    header = ["Equation", "Field", "Mean", *(f"σ, {c}" for c in MARKERS), "rms/std", "centered/std"]
    rows = [
        [
            run.names[row["pde"]],
            row["field"],
            f"{row['mean']:z.2f}",
            *(rounded(row[convention], 3) for convention in MARKERS),
            f"{row['rms_to_std']:.2f}",
            f"{row['centered_to_std']:.2f}",
        ]
        for row in sigmas.to_dict("records")
    ]
    return Table(header, rows, sigmas, text_columns=2)


def _findings(run: Run, rows: pd.DataFrame, sigmas: pd.DataFrame) -> list[str]:
    if sigmas.empty:
        return []
    widest = sigmas.iloc[0]
    text = (
        f"At the same nominal level, rms noise is up to {widest['rms_to_std']:.1f} times as strong "
        f"as std noise (on {run.names[widest['pde']]})."
    )
    rates = recovery(rows, ["pde", "nsr", "entry", "convention"])
    rates = rates[rates["trials"] >= FEWEST_TRIALS]
    means = rates.groupby(["pde", "nsr", "convention"])["rate"].mean().unstack().dropna()
    if means.shape[1] > 1 and len(means):
        pde, nsr = (means.max(axis=1) - means.min(axis=1)).idxmax()
        each = (f"{percent(means.loc[(pde, nsr), c])}% under {c}" for c in MARKERS if c in means)
        text += (
            " Of the equations fitted under each convention, the entries' mean recovery differs "
            f"most on {run.names[pde]} at {level(nsr)} noise: {listed(each)}."
        )
    return [text]


def _table(run: Run, rows: pd.DataFrame, entries: dict[str, Entry]) -> Table:
    body: list[Row | Section] = []
    for (pde, nsr), panel in rows.groupby(["pde", "nsr"]):
        body.append(Section(f"{run.names[pde]}, {level(nsr)} noise"))
        for key, entry in entries.items():
            own = panel[panel["entry"] == key]
            if len(own):
                body.append([entry.label, *(_cell(own, convention) for convention in MARKERS)])
    numbers = recovery(
        rows, ["pde", "nsr", "method", "variant", "dictionary", "tuned", "convention"]
    )
    return Table(["Entry", *MARKERS], body, numbers)


def _cell(own: pd.DataFrame, convention: str) -> str | Cell:
    rows = own[own["convention"] == convention]
    if attempted(rows).empty:
        return excuse(rows) if len(rows) else MISSING
    (cell,) = recovery(rows, ["pde"]).itertuples()
    test = paired(rows.assign(convention="std"), own[own["convention"] == "std"])
    return Cell(with_interval(cell), bold=test.ahead() or test.behind())


def _figure(run: Run, rows: pd.DataFrame, entries: dict[str, Entry]) -> Figure:
    panels = rows.groupby(["pde", "nsr"])
    figure = new_figure(1.2 + 0.34 * len(entries), max(7.2, 2 + 1.3 * len(panels)))
    if rows.empty:
        no_trials(figure.subplots())
        return figure
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, ((pde, nsr), panel) in zip(row, panels, strict=True):
        trials = panel["trial"].nunique()
        axes.set_title(f"{for_figure(run.names[pde], 22)}\n{level(nsr)} noise, n = {trials}")
        _panel(axes, panel, entries)
    row[0].set_yticks(range(len(entries)), [entry.legend for entry in entries.values()])
    row[0].set_ylim(len(entries) - 0.5, -0.5)
    legend_below(figure, [Line2D([], [], label=c, ls="none", **_look(c, GREY)) for c in MARKERS])
    return figure


def _panel(axes: Axes, rows: pd.DataFrame, entries: dict[str, Entry]) -> None:
    places = {key: y for y, key in enumerate(entries)}
    rates = recovery(rows, ["entry", "convention"])
    for cell in rates.itertuples():
        y = places[cell.entry] + 0.27 * (list(MARKERS).index(cell.convention) - 1)
        colour = entries[cell.entry].colour
        axes.plot([cell.low, cell.high], [y, y], color=colour, lw=0.7)
        axes.plot(cell.rate, y, **_look(cell.convention, colour))
    for key, own in rows[~rows["entry"].isin(rates["entry"])].groupby("entry"):
        axes.text(50, places[key], excuse(own), ha="center", va="center", size=7, color=GREY)
    for y in range(0, len(entries), 2):
        axes.axhspan(y - 0.5, y + 0.5, color="#F4F4F4", lw=0, zorder=0)
    axes.set(xlim=(-6, 106), xticks=[0, 50, 100], xlabel="Exact recovery (%)")
    axes.tick_params(axis="y", length=0)


def _look(convention: str, colour: str) -> dict[str, Any]:
    face = colour if convention == "std" else "white"
    return {"marker": MARKERS[convention], "color": colour, "markerfacecolor": face, "mew": 0.8}
