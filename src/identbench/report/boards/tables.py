"""A leaderboard's standings, its contests, and every cell of it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from identbench.analysis.cells import RELIABLE
from identbench.analysis.phrases import (
    MISSING,
    counted,
    estimate,
    level,
    listed,
    percent,
    reach,
    rounded,
    share,
    signed,
)
from identbench.analysis.statistics import CELL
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


@dataclass(frozen=True)
class Column:
    """It sorts by the summary's column `name`, or by `order`. The functions take a row of it."""

    name: str
    heading: str
    text: Callable[[Any], str]
    order: Callable[[Any], Any] | None = None


def standings_table(board: Board, bold: Collection[str] = ()) -> Table:
    """The entries with the keys in `bold` stand out. The CSV file has the scores too."""
    numbers = board.identities(board.summary.index).join(board.summary.reset_index(drop=True))
    numbers["whole_track"] = ~board.summary.index.isin(board.parts)
    beside = [_beside_the_others(part, key) for key, part in board.parts.items()]
    notes = [*exceptions(board), *beside, *definitions(board)]
    return Table(*_laid_out(board, standings_columns(board), bold), numbers, 3, notes)


def standings_columns(board: Board) -> list[Column]:
    def rank(row: Any) -> str:
        return board.rank(row.name) + "†" * bool(board.overtaken(row.name))

    total = len(board.equations)
    columns = [
        Column("rank", "Rank", rank, lambda row: list(board.ranked).index(row.name)),
        _words("entry", "Entry", lambda row: board.entries[row.name].label),
        _words("type", "Type", lambda row: board.entries[row.name].kind),
        *_recoveries(board),
        Column("equations", "Equations", lambda row: f"{row['equations']:.0f} of {total}"),
        Column("ahead", "Ahead of", lambda row: f"{row['ahead']:.0f}"),
        Column("behind", "Behind", lambda row: f"{row['behind']:.0f}"),
        _share("wrong_unwarned", "wrong", "Wrong, with no warning"),
        _share("right_warned", "recovered", "Right, with a warning"),
    ]
    if board.summary["common_forecast_error"].notna().any():
        columns.append(_number("common_forecast_error", "Forecast error (%)"))
    return columns


def definitions(board: Board) -> list[str]:
    """What the columns of the standings mean."""
    if not board.ranked:
        return []
    notes = [INTERVALS]
    if not board.same_ground:
        common = f"The common problems are {_ground(board)}. " if len(board.common) else ""
        notes.append(
            f"{common}An entry's own problems are all that it attempted. They may be easier or "
            "harder than another's, so that rate need not follow the rank."
        )
    notes.append("A warning is any message, or a verdict that doubts the answer.")
    if board.summary["common_forecast_error"].notna().any():
        notes[-1] += (
            " The forecast error is that of the found equation, solved from a new start; 100% is "
            f"no better than predicting no change. It is a mean over {_ground(board)}."
        )
    return notes


def exceptions(board: Board) -> list[str]:
    """A word on each rank that goes against its rate, is of a part of the track, or is missing."""

    def record(key: str) -> str:
        ahead, behind = board.standings.loc[key, ["ahead", "behind"]]
        return f"{board.entries[key].label} (ahead of {ahead:.0f}, behind {behind:.0f})"

    notes = [
        f"† {record(key)} ranks above {listed(map(record, passed))} despite a lower rate. The rank "
        "counts significant wins, each on all problems that the two entries share."
        for key in board.ranked
        if (passed := board.overtaken(key))
    ]
    if len(board.ranked) > 1 and not board.standings["ahead"].any():
        notes.append("No paired test decides on these trials, so the entries share their rank.")
    if board.parts:
        notes.append(
            "An entry with its rank in brackets met only a part of the track. Its figures are of "
            "that part, where the tests have less power: it may have any place in the range."
        )
    if idle := [entry.label for key, entry in board.entries.items() if key not in board.ranked]:
        notes.append(f"These cannot express, or declined, every problem: {'; '.join(idle)}.")
    return notes


def _beside_the_others(part: Board, key: str) -> str:
    rates, met = part.first_rates, counted(part.summary["trials"][key], "data set")
    others = [f"{part.entries[k].label}: {percent(r)}" for k, r in rates["rate"].drop(key).items()]
    return (
        f"{part.entries[key].label} met {met}. On {_ground(part)} there, it "
        f"recovers {estimate(*rates.loc[key])}%. The others: {'; '.join(others) or 'none'}."
    )


def scores_table(board: Board, bold: Collection[str] = ()) -> Table:
    """The figures on the common cells, as far as this track has them."""
    columns = [_words("entry", "Entry", lambda row: board.entries[row.name].label)]
    note = f"The figures are over {_ground(board)}; the failed fits are of the whole track."
    if board.parts:
        note += " An entry that met only a part of the track has the figures of that part."
    laid_out = _laid_out(board, columns + scores_columns(board), bold)
    return Table(*laid_out, notes=[note] if board.ranked else [])


def scores_columns(board: Board) -> list[Column]:
    def reached(row: Any) -> str:
        return MISSING if row.name in board.parts else reach(row["common_reach"])

    def failed(row: Any) -> str:
        return f"{row['failed']:,.0f} of {row['trials']:,.0f}"

    has_reach = len(board.common) and board.is_sweep
    usual = f" at {level(board.level)} noise" if board.is_sweep else ""
    metrics = {name: label for name, label in board.metrics.items() if name not in CSV_ONLY}
    return [
        *([Column("common_reach", f"{RELIABLE}% recovered", reached)] if has_reach else []),
        *(_number(f"median_{name}", label + usual) for name, label in metrics.items()),
        _number("common_cpu_seconds", "CPU (s)"),
        Column("failed", "Failed fits", failed),
    ]


def _laid_out(board: Board, columns: list[Column], bold: Collection[str]) -> tuple[Row, list[Row]]:
    rows: list[Row] = [
        [TableCell(column.text(board.summary.loc[key]), bold=key in bold) for column in columns]
        for key in board.ranked
    ]
    return [column.heading for column in columns], rows


def _recoveries(board: Board) -> list[Column]:
    def column(prefix: str, heading: str) -> Column:
        names = [prefix + name for name in ("rate", "low", "high")]
        return Column(names[0], heading, lambda row: estimate(*row[names]))

    if board.same_ground:
        return [column("", "Recovery (%)")]
    own = column("", "Recovery on own problems (%)")
    common = column("common_", "Recovery on common problems (%)")
    return [common, own] if len(board.common) else [own]


def _words(name: str, heading: str, text: Callable[[Any], str]) -> Column:
    return Column(name, heading, text, text)


def _number(name: str, heading: str) -> Column:
    return Column(name, heading, lambda row: rounded(row[name]))


def _share(name: str, total: str, heading: str) -> Column:
    return Column(
        name,
        heading,
        lambda row: share(row[name], row[total]),
        lambda row: row[name] / row[total] if row[total] else None,
    )


def _ground(board: Board) -> str:
    if board.common.empty:
        return "each entry's own equations, since none is common to all"
    cells, equations = board.common.groupby(CELL).ngroups, board.common["pde"].nunique()
    entries = "all entries of the whole track" if board.parts else "all entries"
    where = f"{counted(cells, 'cell')}, on {counted(equations, 'equation')}"
    return f"the {where}, that {entries} attempted"


def pairs_table(board: Board) -> Table:
    header = ["Entry", *(f"({n})" for n in range(1, len(board.ranked) + 1))]
    labels = {key: entry.label for key, entry in board.entries.items()}
    numbers = board.contests.replace({"entry": labels, "rival": labels})
    return Table(header, pair_rows(board), numbers)


def pair_rows(board: Board) -> list[Row]:
    cells = {
        (met.entry, met.rival): TableCell(signed(met.lead), bold=bool(met.outcome))
        for met in board.contests.itertuples()
    }
    return [
        [f"({n}) {entry.label}", *(cells.get((key, rival), MISSING) for rival in board.ranked)]
        for n, (key, entry) in enumerate(board.ranked.items(), 1)
    ]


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
    named["whole_track"] = ~cells["entry"].isin(board.parts)
    return named.join(cells.drop(columns=["entry", "condition", "paper_start"]))
