"""A leaderboard's standings, its contests, and every cell of it."""

from collections.abc import Callable, Collection
from typing import Any

import pandas as pd

from identbench.analysis.cells import RELIABLE
from identbench.analysis.phrases import (
    MISSING,
    counted,
    estimate,
    level,
    listed,
    reach,
    rounded,
    share,
    signed,
)
from identbench.report.boards.board import Board
from identbench.report.tables import Row, Table, TableCell

CSV_ONLY = {"tpr", "ppv", "e_out", "r2"}  # any other metric has a column in the standings

RANKING = (
    "Every two entries are compared on the data that both attempted, with equations weighing the "
    "same. One is ahead only if a paired test says so at 5%, corrected for the number of pairs. "
    "The rank counts the rivals that an entry is ahead of, less those that it is behind; “=” "
    "marks a shared rank. “Tuned” marks settings chosen for each problem on other data, and "
    "“reconstruction” a method that was written without its article at hand."
)

INTERVALS = (
    "Recovery is a mean over equations. Its 95% interval comes from resampling the equations and "
    "their trials. Two intervals may overlap where the paired test still decides."
)

SCORES = "Medians over the cells."

_Column = tuple[str, Callable[[Any], str]]  # a heading, and its text for a row of the summary


def standings_table(board: Board, bold: Collection[str] = ()) -> Table:
    """The entries with the keys in `bold` stand out. The CSV file has the scores too."""
    columns: list[_Column] = [
        ("Rank", lambda row: board.rank(row.name) + "†" * bool(board.overtaken(row.name))),
        ("Entry", lambda row: board.entries[row.name].label),
        ("Type", lambda row: board.entries[row.name].kind),
        *((heading, _recovery(prefix)) for prefix, heading in recovery_columns(board).items()),
        ("Equations", lambda row: f"{row['equations']:.0f} of {len(board.equations)}"),
        ("Ahead of", lambda row: f"{row['ahead']:.0f}"),
        ("Behind", lambda row: f"{row['behind']:.0f}"),
        ("Wrong, with no warning", lambda row: share(row["wrong_unwarned"], row["wrong"])),
        ("Right, with a warning", lambda row: share(row["right_warned"], row["recovered"])),
    ]
    note = "A warning is any message, or a verdict that doubts the answer."
    if board.summary["common_forecast_error"].notna().any():
        columns.append(("Forecast error (%)", _number("common_forecast_error")))
        note += (
            " The forecast error is that of the found equation, solved from a new start; 100% is "
            f"no better than predicting no change. It is a mean over {_ground(board)}."
        )
    notes = [*recovery_notes(board), note] if board.ranked else []
    if idle := [entry.label for key, entry in board.entries.items() if key not in board.ranked]:
        notes.append(f"These cannot express, or declined, every problem: {'; '.join(idle)}.")
    numbers = board.identities(board.summary.index).join(board.summary.reset_index(drop=True))
    return Table(*_laid_out(board, columns, bold), numbers, text_columns=3, notes=notes)


def recovery_columns(board: Board) -> dict[str, str]:
    """The headings of the rates in the standings, by the prefix of their columns in the summary."""
    if board.same_ground:
        return {"": "Recovery (%)"}
    common = {"common_": "Recovery on common problems (%)"} if len(board.common) else {}
    return common | {"": "Recovery on own problems (%)"}


def recovery_notes(board: Board) -> list[str]:
    """What the rates are of, and the reason for each rank that goes against the first of them."""
    notes = [INTERVALS]
    if not board.same_ground:
        common = f"The common problems are {_ground(board)}. " if len(board.common) else ""
        notes.append(
            f"{common}An entry's own problems are all that it attempted. They may be easier or "
            "harder than another's, so that rate need not follow the rank."
        )

    def record(key: str) -> str:
        ahead, behind = board.standings.loc[key, ["ahead", "behind"]]
        return f"{board.entries[key].label} (ahead of {ahead:.0f}, behind {behind:.0f})"

    notes += [
        f"† {record(key)} ranks above {listed(map(record, passed))} despite a lower rate. The rank "
        "counts significant wins, each on all problems that the two entries share."
        for key in board.ranked
        if (passed := board.overtaken(key))
    ]
    return notes


def _recovery(prefix: str) -> Callable[[Any], str]:
    return lambda row: estimate(*(row[prefix + name] for name in ("rate", "low", "high")))


def scores_table(board: Board, bold: Collection[str] = ()) -> Table:
    """The figures on the common cells, as far as this track has them."""
    columns: list[_Column] = [("Entry", lambda row: board.entries[row.name].label)]
    if len(board.common) and board.is_sweep:
        columns.append((f"{RELIABLE}% recovered", lambda row: reach(row["common_reach"])))
    usual = f" at {level(board.level)} noise" if board.is_sweep else ""
    metrics = {name: label for name, label in board.metrics.items() if name not in CSV_ONLY}
    columns += [(label + usual, _number(f"median_{name}")) for name, label in metrics.items()]
    columns.append(("CPU (s)", _number("common_cpu_seconds")))
    columns.append(("Failed fits", lambda row: f"{row['failed']:,.0f} of {row['trials']:,.0f}"))
    note = f"The figures are over {_ground(board)}; the failed fits are of the whole track."
    return Table(*_laid_out(board, columns, bold), notes=[note] if board.ranked else [])


def _laid_out(board: Board, columns: list[_Column], bold: Collection[str]) -> tuple[Row, list[Row]]:
    rows: list[Row] = [
        [TableCell(text(board.summary.loc[key]), bold=key in bold) for _, text in columns]
        for key in board.ranked
    ]
    return [heading for heading, _ in columns], rows


def _number(column: str) -> Callable[[Any], str]:
    return lambda row: rounded(row[column])


def _ground(board: Board) -> str:
    if board.common.empty:
        return "each entry's own equations, since none is common to all"
    cells, equations = len(board.common) // len(board.ranked), board.common["pde"].nunique()
    return (
        f"the {counted(cells, 'cell')}, on {counted(equations, 'equation')}, that all entries "
        "attempted"
    )


def pairs_table(board: Board) -> Table:
    cells = {
        (met.entry, met.rival): TableCell(signed(met.lead), bold=bool(met.outcome))
        for met in board.contests.itertuples()
    }
    rows: list[Row] = [
        [f"({n}) {entry.label}", *(cells.get((key, rival), MISSING) for rival in board.ranked)]
        for n, (key, entry) in enumerate(board.ranked.items(), 1)
    ]
    header = ["Entry", *(f"({n})" for n in range(1, len(rows) + 1))]
    labels = {key: entry.label for key, entry in board.entries.items()}
    return Table(header, rows, board.contests.replace({"entry": labels, "rival": labels}))


def every_cell(board: Board, track: str) -> pd.DataFrame:
    """The track's rows of leaderboard.csv."""
    highest = board.by_equation["reach"].where(lambda nsr: nsr.notna() & board.is_sweep)
    cells = (
        board.standings[["rank"]]
        .reset_index(names="entry")
        .merge(board.cells.sort_values(["pde", "condition"]), on="entry")
        .join(highest.rename(f"highest_nsr_at_{RELIABLE}"), on=["entry", "pde"])
    )
    named = board.identities(cells["entry"])
    named.insert(0, "track", track)
    return named.join(cells.drop(columns=["entry", "condition", "paper_start"]))
