"""Every method on the same few trials, also those that are on no leaderboard."""

import pandas as pd

from identbench.analysis.cells import excuse
from identbench.analysis.phrases import MISSING, fraction, level, listed
from identbench.analysis.statistics import attempted, recovery
from identbench.report.run import Chapter, Run, entered
from identbench.report.tables import Table

_CELL = ["method", "variant", "dictionary", "pde", "convention", "noise", "nsr"]


def chapter(run: Run) -> Chapter:
    exhibit = run.table(
        "every-method",
        _table(run, run.of_experiments("table2")),
        "Every method on the same trials",
        "Recovered/attempted trials with white noise, also of the methods that are on no track. "
        "A reconstruction was written without its article at hand. The CSV file has each level "
        "by itself, with its 95% Wilson interval and median E_in.",
    )
    introduction = "This experiment is small, and enters no rank."
    return Chapter("More methods", [exhibit], introduction=introduction)


def _table(run: Run, trials: pd.DataFrame) -> Table:
    """A row for each entry, and a column for each equation, over all levels."""
    if trials.empty:
        return Table(["Entry"], [])
    trials, entries = entered(trials)
    levels = listed(map(level, sorted(set(trials["nsr"]))))
    equations = sorted(set(trials["pde"]))
    body = []
    for key, entry in entries.items():
        own = trials[trials["entry"] == key]
        body.append([entry.label, *(_recovered(own[own["pde"] == pde]) for pde in equations)])
    header = ["Entry", *(run.names[pde] for pde in equations)]
    errors = attempted(trials).groupby(_CELL)["e_in"].median().rename("median_e_in")
    numbers = recovery(trials, _CELL).join(errors, on=_CELL)
    return Table(header, body, numbers, notes=[f"The trials are at {levels} noise."])


def _recovered(fits: pd.DataFrame) -> str:
    if attempted(fits).empty:
        return excuse(fits) if len(fits) else MISSING
    (cell,) = recovery(fits, ["entry"]).itertuples()
    return fraction(cell)
