"""A leaderboard's cells: one entry on one equation under one condition."""

import numpy as np
import pandas as pd

from identbench.analysis.statistics import CELL, attempted, recovery
from identbench.study.trials import COLUMNS

KEYS = ["entry", *CELL]
RUN, DECLINED, INEXPRESSIBLE = "run", "declined", "cannot express"
RELIABLE = 90  # percent recovered
UNTROUBLED = ("explained", "unjudged")  # any other verdict is a warning


def metric_columns(trials: pd.DataFrame) -> list[str]:
    """The metrics other than exact recovery, dropped-in ones too."""
    return [name for name in trials if name not in {*COLUMNS, "exact", "entry"}]


def excuse(fits: pd.DataFrame) -> str:
    """Why none of these fits was attempted."""
    return DECLINED if fits["expressible"].all() else INEXPRESSIBLE


def cells(trials: pd.DataFrame) -> pd.DataFrame:
    """Every cell, also those in which nothing could be attempted.

    Columns: KEYS, `state`, `tuned`, the counts of `_events`, those of `recovery`, the median
    `cpu_seconds`, the number of `forecasts` and their mean `forecast_error`, and for each metric
    its `NAME_median` and `NAME_mean`.
    """
    table = _events(trials).groupby([trials[key] for key in KEYS]).sum()
    table.insert(0, "tuned", trials.groupby(KEYS)["tuned"].any())
    table = table.join(recovery(trials, KEYS).set_index(KEYS))
    counts = ["trials", "recovered", "failed"]
    table[counts] = table[counts].fillna(0).astype(int)
    states = [table["trials"] > 0, table["declined"] > 0]
    table.insert(0, "state", np.select(states, [RUN, DECLINED], INEXPRESSIBLE))

    metrics = metric_columns(trials)
    fits = attempted(trials).astype(dict.fromkeys(metrics, float)).groupby(KEYS)
    table["cpu_seconds"] = fits["cpu_seconds"].median()
    table["forecast_error"] = fits["forecast_error"].mean()
    for name in metrics:
        table[f"{name}_median"], table[f"{name}_mean"] = fits[name].median(), fits[name].mean()
    return table.reset_index()


def _events(trials: pd.DataFrame) -> pd.DataFrame:
    """What a cell counts beside recovery. A failed fit is no answer, right or wrong."""
    answered, exact = trials["status"] == "ok", trials["exact"].astype(bool)
    unsupported = trials["status"] == "unsupported"
    warned = ~trials["verdict"].isin(UNTROUBLED) | (trials["warnings"] != "[]")
    return pd.DataFrame(
        {
            "declined": unsupported & trials["expressible"],
            "inexpressible": ~trials["expressible"],
            "wrong": answered & ~exact,
            "wrong_unwarned": answered & ~exact & ~warned,
            "right_warned": answered & exact & warned,
            "forecasts": ~unsupported & trials["forecast_error"].notna(),
        }
    )


def gathered(cells: pd.DataFrame, by: str) -> pd.DataFrame:
    """Cells gathered into tiles, indexed by entry and the column `by`.

    `rate` is the mean recovery, and `partial` says that a cell with fits has trials without.
    """
    left_out = (cells["state"] == RUN) & (cells["declined"] + cells["inexpressible"] > 0)
    return (
        cells.assign(partial=left_out)
        .groupby(["entry", by])
        .agg(
            state=("state", lambda states: RUN if RUN in set(states) else states.iloc[0]),
            tuned=("tuned", "any"),
            partial=("partial", "any"),
            failed=("failed", "sum"),
            rate=("rate", "mean"),
            cpu_seconds=("cpu_seconds", "median"),
        )
    )


def by_equation(cells: pd.DataFrame) -> pd.DataFrame:
    """The tiles of `gathered` for each equation, with two more columns.

    `reach` is the highest level with a reliable recovery, or NaN, and `patchy` says that some
    lower level falls short.
    """
    reliable, tile = cells["rate"] >= RELIABLE, [cells["entry"], cells["pde"]]
    reach = cells["nsr"].where(reliable).groupby(tile).max()
    short = cells["nsr"].where((cells["state"] == RUN) & ~reliable).groupby(tile).min()
    return gathered(cells, "pde").assign(reach=reach, patchy=short < reach)


def common_ground(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells that every entry with any fit attempted.

    An entry that can express only some of a cell's drawn equations has met other problems there.
    """
    run = cells[cells["state"] == RUN]
    whole = run[run["inexpressible"] == 0]
    return whole[whole.groupby(CELL)["entry"].transform("size") == run["entry"].nunique()]
