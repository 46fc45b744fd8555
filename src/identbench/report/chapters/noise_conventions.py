"""What the three conventions of noise do to σ, and to the comparison of methods."""

from itertools import product

import pandas as pd

from identbench.analysis.agreement import FEWEST_TRIALS
from identbench.analysis.cells import excuse
from identbench.analysis.phrases import MISSING, level, listed, percent, rounded
from identbench.analysis.statistics import attempted, paired, recovery
from identbench.noise import noise_sigma
from identbench.report.chapters.conventions_figure import LOOKS, conventions_figure
from identbench.report.entries import Entry
from identbench.report.run import Chapter, Run, entered
from identbench.report.tables import Row, Section, Table, TableCell

CONVENTIONS = list(LOOKS)
SIGMA_LEVEL = 0.1


def chapter(run: Run) -> Chapter:
    rows, entries = entered(run.of_experiments("conventions"))
    sigmas = _sigmas(run)
    exhibits = [
        run.table(
            "conventions-sigma",
            _sigma_table(run, sigmas),
            f"What “{level(SIGMA_LEVEL)} noise” means",
            "The noise's σ under each convention, and its ratio to that under std. An equation "
            "with a new start for each trial is shown for its first.",
            folded=True,
        ),
        run.figure(
            "conventions-recovery",
            conventions_figure(rows, entries, run.names, sigmas),
            "The comparison under each convention",
            "Above, the mean over the entries at each nominal level. Below, each entry's mean over "
            "the levels. The three conventions scale the same draws of noise; the titles give σ "
            "as a multiple of that under std, for the field where it is greatest.",
        ),
        run.table(
            "conventions-recovery",
            _table(run, rows, entries),
            "The comparison under each convention, in numbers",
            "Recovered/attempted trials; the CSV file has the failures and intervals. Bold differs "
            "from std by McNemar's exact test at 5%, not corrected for the number of cells.",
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
    shown = set(run.of_experiments("conventions", "leaderboard")["pde"])
    rows = [
        (
            pde,
            name,
            u.mean(),
            *(noise_sigma(u, convention, SIGMA_LEVEL) for convention in CONVENTIONS),
        )
        for pde, clean in run.clean.items()
        if pde in shown
        for name, u in clean.fields.items()
    ]
    table = pd.DataFrame(rows, columns=["pde", "field", "mean", *CONVENTIONS])
    return table.assign(
        rms_to_std=table["rms"] / table["std"], centered_to_std=table["centered"] / table["std"]
    ).sort_values("rms_to_std", ascending=False, kind="stable")


def _sigma_table(run: Run, sigmas: pd.DataFrame) -> Table:
    header = [
        "Equation",
        "Field",
        "Mean",
        *(f"σ, {c}" for c in CONVENTIONS),
        "rms/std",
        "centered/std",
    ]
    rows = [
        [
            run.names[row["pde"]],
            row["field"],
            f"{row['mean']:z.2f}",
            *(rounded(row[convention], 3) for convention in CONVENTIONS),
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
        each = (
            f"{percent(means.loc[(pde, nsr), c])}% under {c}" for c in CONVENTIONS if c in means
        )
        text += (
            " Of the equations fitted under each convention, the entries' mean recovery differs "
            f"most on {run.names[pde]} at {level(nsr)} noise: {listed(each)}."
        )
    return [text]


def _table(run: Run, rows: pd.DataFrame, entries: dict[str, Entry]) -> Table:
    columns = list(product(sorted(set(rows["nsr"])), CONVENTIONS))
    body: list[Row | Section] = []
    for pde, panel in rows.groupby("pde"):
        body.append(Section(run.names[pde]))
        for key, entry in entries.items():
            own = panel[panel["entry"] == key]
            if own["expressible"].any():
                body.append([entry.label, *(_cell(own[own["nsr"] == n], c) for n, c in columns)])
    numbers = recovery(
        rows, ["pde", "nsr", "method", "variant", "dictionary", "tuned", "convention"]
    )
    return Table(["Entry", *(f"{level(nsr)} {name}" for nsr, name in columns)], body, numbers)


def _cell(own: pd.DataFrame, convention: str) -> str | TableCell:
    rows = own[own["convention"] == convention]
    if attempted(rows).empty:
        return excuse(rows) if len(rows) else MISSING
    (cell,) = recovery(rows, ["pde"]).itertuples()
    test = paired(rows.assign(convention="std"), own[own["convention"] == "std"])
    return TableCell(f"{cell.recovered}/{cell.trials}", bold=test.ahead() or test.behind())
