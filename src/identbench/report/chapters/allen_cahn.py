"""The paper's Allen–Cahn data: most likely solved with a = 0.25, and scored against 0.5."""

import json

import pandas as pd

from identbench.analysis.agreement import AGREES, DIFFERS
from identbench.analysis.paper import ALLEN_CAHN_PRINTED, ALLEN_CAHN_SOLVED
from identbench.analysis.phrases import MISSING, level, percent, rounded
from identbench.analysis.statistics import attempted
from identbench.dictionary import Dictionary
from identbench.equations import load_pde
from identbench.report.tables import Row, Section, Table, TableCell
from identbench.scoring import load_metrics

_CELL = ["dictionary", "strategy", "nsr"]

CAPTION = (
    "The paper prints u_t = 0.5 u_xx + u − u³. Its E_in of 16.80 at 1% noise is what an answer "
    "scores that is right but for half of one coefficient, so we infer that its data had 0.25. "
    "Every E_in here is against the printed 0.5. Bold differs from the paper. The paper's start "
    "is unknown, so the last columns have one trial from each of several other starts."
)


def as_published(trials: pd.DataFrame) -> pd.DataFrame:
    """The rows with a = 0.25 in the place of the printed equation's, and scored against that."""
    solved = trials[trials["pde"] == ALLEN_CAHN_SOLVED]
    printed, e_in = load_pde(ALLEN_CAHN_PRINTED).truth, load_metrics()["e_in"]
    errors = [
        e_in(json.loads(found), Dictionary.parse(dictionary).express(printed) or printed, {})
        for found, dictionary in zip(solved["equations"], solved["dictionary"], strict=True)
    ]
    others = trials[~trials["pde"].isin([ALLEN_CAHN_PRINTED, ALLEN_CAHN_SOLVED])]
    if solved.empty:
        return others
    return pd.concat([others, solved.assign(pde=ALLEN_CAHN_PRINTED, e_in=errors)])


def table(inferred: pd.DataFrame, printed: pd.DataFrame, starts: pd.DataFrame) -> Table:
    """The first two are the published values beside ours, and `starts` is a table of trials."""
    own = inferred[inferred["pde"] == ALLEN_CAHN_PRINTED]
    own = own.join(printed[["ours", "verdict"]].add_prefix("printed_"))
    numbers = own[own["metric"].isin(["exact", "e_in"])].join(_spread(starts), on=_CELL)
    body: list[Row | Section] = []
    for dictionary, rows in numbers.groupby("dictionary"):
        body.append(Section(f"Dictionary {dictionary}"))
        for (strategy, nsr), cell in rows.groupby(["strategy", "nsr"], sort=False):
            by_metric = cell.set_index("metric")
            rate, error = by_metric.loc["exact"], by_metric.loc["e_in"]
            body.append([str(strategy).capitalize(), level(nsr), *_cells(rate, error)])
    rates = own[own["metric"] == "exact"]
    notes = [
        f"With a = {a}, {sum(verdicts == AGREES)} of these {len(rates)} recovery rates agree."
        for a, verdicts in ((0.25, rates["verdict"]), (0.5, rates["printed_verdict"]))
        if verdicts.isin([AGREES, DIFFERS]).all()
    ]
    header = [
        *("Strategy", "Noise", "Recovery: paper", "a = 0.25", "a = 0.5"),
        *("E_in: paper", "a = 0.25", "a = 0.5", "Other starts: recovered", "E_in"),
    ]
    return Table(header, body, numbers, text_columns=2, notes=notes)


def _spread(starts: pd.DataFrame) -> pd.DataFrame:
    fits = attempted(as_published(starts))
    fits = fits.assign(strategy=fits["variant"].replace("default", "direct"))
    return fits.groupby(_CELL).agg(
        starts=("exact", "size"),
        starts_recovered=("exact", "sum"),
        starts_least_e_in=("e_in", "min"),
        starts_greatest_e_in=("e_in", "max"),
    )


def _cells(rate: pd.Series, error: pd.Series) -> list[str | TableCell]:
    cells: list[str | TableCell] = []
    for value, shown in ((rate, percent), (error, lambda number: rounded(number, 4))):
        cells += [
            shown(value["mean"]),
            TableCell(shown(value["ours"]), bold=value["verdict"] == DIFFERS),
            TableCell(shown(value["printed_ours"]), bold=value["printed_verdict"] == DIFFERS),
        ]
    if pd.isna(rate["starts"]):
        return [*cells, MISSING, MISSING]
    least, greatest = (rounded(error[f"starts_{end}_e_in"], 3) for end in ("least", "greatest"))
    recovered = f"{rate['starts_recovered']:.0f}/{rate['starts']:.0f}"
    return [*cells, recovered, f"{least} to {greatest}"]
