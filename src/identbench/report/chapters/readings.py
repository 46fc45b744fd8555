"""Table 3's recovery rates with each of our readings of the paper undone, and with τ moved."""

import pandas as pd

from identbench.analysis.agreement import AGREES, DIFFERS, verdict
from identbench.analysis.phrases import MISSING, level, percent
from identbench.analysis.statistics import attempted
from identbench.report.run import Run
from identbench.report.tables import Row, Section, Table, TableCell

OURS, AS_WRITTEN = "Our readings, τ = 0.1", "Both: as written"
SETTINGS = {  # variant and convention
    OURS: ("default", "std"),
    "RMS noise": ("default", "rms"),
    "Column norms": ("column-norms", "std"),
    AS_WRITTEN: ("as-written", "rms"),
    "Equals discarded": ("discard-equal", "std"),
    "τ = 0.05": ("trim-0.05", "std"),
    "τ = 0.2": ("trim-0.2", "std"),
}


def readings_table(run: Run, published: pd.DataFrame) -> tuple[Table, list[str]]:
    """The table, and what it shows in a sentence. `published` holds Table 3's recovery rates."""
    rates = _rates(attempted(run.trials.query("method == 's-ident'")), published)
    header = ["Noise", "Paper", *SETTINGS]
    if rates.empty:
        return Table(header, [], rates), []
    body: list[Row | Section] = []
    for pde, own in rates.groupby("pde", sort=False):
        body.append(Section(run.names[pde]))
        for (nsr, paper), row in own.groupby(["nsr", "paper"]):
            cells = {
                cell.setting: TableCell(
                    f"{percent(cell.ours)} ({cell.trials})", cell.verdict == DIFFERS
                )
                for cell in row.itertuples()
            }
            body.append([level(nsr), percent(paper), *(cells.get(s, MISSING) for s in SETTINGS)])
    judged = rates[rates["verdict"].isin([AGREES, DIFFERS])].groupby("setting")["verdict"]
    agreeing = {setting: f"{sum(own == AGREES)} of {len(own)}" for setting, own in judged}
    gaps = (rates["ours"] - rates["paper"]).abs().groupby(rates["setting"]).mean()
    body += [
        Section("All equations"),
        ["Rates that agree", "", *(agreeing.get(setting, MISSING) for setting in SETTINGS)],
        ["Mean gap (points)", "", *(f"{gaps[s]:.1f}" if s in gaps else MISSING for s in SETTINGS)],
    ]
    findings = []
    if all(sum(rates["setting"] == setting) == len(published) for setting in (OURS, AS_WRITTEN)):
        findings.append(
            "Our S-IDENT rests on two readings that contradict the paper's text. With them, "
            f"Table 3's recovery rates are {gaps[OURS]:.0f} points from ours on average; with "
            f"the text taken literally, {gaps[AS_WRITTEN]:.0f}."
        )
    note = "A column with fewer trials is harder to tell from the paper; the mean gap is not."
    return Table(header, body, rates, notes=[note]), findings


def _rates(trials: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    cells = trials.groupby(["variant", "convention", "pde", "dictionary", "nsr"]).indices
    rates = []
    for value in published.itertuples():
        for setting, run_as in SETTINGS.items():
            rows = cells.get((*run_as, value.pde, value.dictionary, value.nsr), [])
            if len(ours := 100.0 * trials["exact"].iloc[rows]):
                judged = verdict("exact", value.mean, value.std, ours)
                rates.append(
                    (value.pde, value.nsr, value.mean, setting, ours.mean(), len(ours), judged)
                )
    columns = ["pde", "nsr", "paper", "setting", "ours", "trials", "verdict"]
    return pd.DataFrame(rates, columns=columns)
