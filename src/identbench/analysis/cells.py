"""The leaderboard's cells: one entry on one equation at one noise level."""

import numpy as np
import pandas as pd

from identbench.analysis.statistics import attempted, recovery
from identbench.study.trials import COLUMNS

KEYS = ["entry", "pde", "nsr"]
RUN, DECLINED, INEXPRESSIBLE = "run", "declined", "cannot express"
RELIABLE = 90  # percent recovered


def metric_columns(trials: pd.DataFrame) -> list[str]:
    """The metrics other than exact recovery, dropped-in ones too."""
    return [name for name in trials if name not in {*COLUMNS, "exact", "entry"}]


def on_the_same_trials(rows: pd.DataFrame) -> pd.DataFrame:
    """Other experiments add trials to some cells. This keeps those that all cells have."""
    cell = ["method", "variant", "dictionary", "convention", "noise", "pde", "nsr"]
    counts = rows.groupby(cell)["trial"].transform("size")
    return rows[rows["trial"] < counts.groupby([rows["pde"], rows["nsr"]]).transform("min")]


def excuse(fits: pd.DataFrame) -> str:
    """Why none of these fits was attempted."""
    return DECLINED if fits["expressible"].all() else INEXPRESSIBLE


def cells(trials: pd.DataFrame) -> pd.DataFrame:
    """Every cell of one noise convention, also those in which nothing could be attempted.

    Columns: KEYS, `state`, `tuned`, the count `declined`, those of `recovery`, the median
    `cpu_seconds`, and for each metric its `NAME_median` and `NAME_mean`.
    """
    declined = (trials["status"] == "unsupported") & trials["expressible"]
    groups = trials[[*KEYS, "tuned"]].assign(declined=declined).groupby(KEYS)
    table = groups.agg(tuned=("tuned", "any"), declined=("declined", "sum"))
    table = table.join(recovery(trials, KEYS).set_index(KEYS))
    counts = ["trials", "recovered", "failed"]
    table[counts] = table[counts].fillna(0).astype(int)
    states = [table["trials"] > 0, table["declined"] > 0]
    table.insert(0, "state", np.select(states, [RUN, DECLINED], INEXPRESSIBLE))

    fits = attempted(trials)
    keys = [fits[key] for key in KEYS]
    table["cpu_seconds"] = fits["cpu_seconds"].groupby(keys).median()
    for name in metric_columns(trials):
        values = fits[name].astype(float).groupby(keys)
        table[f"{name}_median"], table[f"{name}_mean"] = values.median(), values.mean()
    return table.reset_index()


def by_equation(cells: pd.DataFrame) -> pd.DataFrame:
    """Cells gathered over the noise levels, indexed by entry and equation.

    `rate` is the mean recovery. `reach` is the highest level with a reliable recovery, or NaN,
    and `patchy` says that some lower level falls short.
    """
    reliable = cells["rate"] >= RELIABLE
    short = (cells["state"] == RUN) & ~reliable
    table = (
        cells.assign(reach=cells["nsr"].where(reliable), short=cells["nsr"].where(short))
        .groupby(["entry", "pde"])
        .agg(
            state=("state", lambda states: RUN if RUN in set(states) else states.iloc[0]),
            tuned=("tuned", "any"),
            failed=("failed", "sum"),
            rate=("rate", "mean"),
            reach=("reach", "max"),
            short=("short", "min"),
            cpu_seconds=("cpu_seconds", "median"),
        )
    )
    return table.assign(patchy=table["short"] < table["reach"]).drop(columns="short")


def common_ground(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells of those equations and levels that every entry with any fit attempted."""
    run = cells[cells["state"] == RUN]
    return run[run.groupby(["pde", "nsr"])["entry"].transform("size") == run["entry"].nunique()]
