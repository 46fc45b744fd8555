"""Every number that the page can show of a board. The page itself computes no statistic."""

from typing import Any

import pandas as pd

from identbench.analysis.phrases import level, percent
from identbench.report.boards import tables
from identbench.report.boards.board import Board
from identbench.report.boards.conditions import condition_name, conditions
from identbench.report.boards.findings import best_entries, scope
from identbench.report.entries import Entry
from identbench.report.tables import cells

CURVES_SHOWN = 4  # until the reader chooses
TYPES = (
    "The type, also given as (S) or (W), is that of the entry's dictionary. Type-S has products of "
    "derivatives, such as u*u_x. Type-W has derivatives of products, such as (u^2)_x; it is the "
    "smaller, and cannot express every equation."
)
ALL = ""  # in place of an equation or a condition


def views(board: Board) -> dict[str, Any]:
    """Every list that is by entry has the order of the ranks."""
    if not board.ranked:
        return {"entries": [], "parts": {}, "exceptions": tables.exceptions(board)}
    seen = list(conditions(board.trials).itertuples())
    names = {condition.Index: condition_name(condition) for condition in seen}
    further = tables.scores_columns(board)
    return {
        "scope": scope(board),
        "entries": [_entry(key, entry, key in board.parts) for key, entry in board.ranked.items()],
        "curves": best_entries(board)[:CURVES_SHOWN],
        "equations": [{"name": name, "label": label} for name, label in board.equations.items()],
        "conditions": [
            {"name": names[c.Index], "label": c.label, "series": c.series, "level": level(c.nsr)}
            for c in seen
        ],
        "columns": [
            _column(board, column) | {"further": column in further}
            for column in tables.standings_columns(board) + further
        ],
        "selections": _selections(board, names),
        "pairs": [
            [[cell.text, cell.bold] for cell in cells(row)[1:]] for row in tables.pair_rows(board)
        ],
        "exceptions": tables.exceptions(board),
        "definitions": [tables.RANKING, *tables.definitions(board), TYPES],
        "further": " ".join([tables.SCORES, *tables.scores_table(board).notes]),
        "parts": {key: views(part) for key, part in board.parts.items()},
    }


def _entry(key: str, entry: Entry, met_a_part: bool) -> dict[str, Any]:
    suffix, *marks = entry.qualifiers.split(", ")
    marks += ["part of the track"] * met_a_part
    look = {"colour": entry.colour, "shape": entry.place, "variant": entry.rank}
    return {"key": key, "label": entry.label, "name": entry.name + suffix, "marks": marks} | look


def _column(board: Board, column: tables.Column) -> dict[str, Any]:
    rows = [board.summary.loc[key] for key in board.ranked]
    order = [column.order(row) if column.order else row[column.name] for row in rows]
    places = pd.Series([v.casefold() if isinstance(v, str) else v for v in order], dtype=object)
    return {
        "name": column.name,
        "heading": column.heading,
        "texts": list(map(column.text, rows)),
        "order": [None if pd.isna(place) else int(place) for place in places.rank(method="min")],
    }


def _selections(board: Board, names: dict[int, str]) -> dict[str, dict[str, list]]:
    """By equation and condition, each of which may be ALL, what every entry did there.

    That is why it has no fit, or else: its recovery on its own and on the common problems, each
    with its interval, and the numbers of fits recovered, failed and attempted.
    """
    found: dict[str, dict[str, list]] = {}
    place = {key: number for number, key in enumerate(board.ranked)}
    ranked = board.cells[board.cells["entry"].isin(place)]
    for by in ([], ["pde"], ["condition"], ["pde", "condition"]):
        own, common = (_percentages(board.recovery(by, common=c)) for c in (False, True))
        groups = ranked.groupby(["entry", *by])
        table = groups[["recovered", "failed", "trials"]].sum().join(groups["state"].first())
        for row in table.reset_index().to_dict("records"):
            at = tuple(row[column] for column in ["entry", *by])
            counts = [row["recovered"], row["failed"], row["trials"]]
            of_equation = found.setdefault(row.get("pde", ALL), {})
            condition = names[row["condition"]] if "condition" in by else ALL
            entries = of_equation.setdefault(condition, ["not run"] * len(place))
            entries[place[row["entry"]]] = (
                [own[at], common.get(at), *counts] if row["trials"] else row["state"]
            )
    return found


def _percentages(rates: pd.DataFrame) -> dict[tuple, list[int]]:
    rows = rates.reset_index().itertuples(index=False)
    return {row[:-3]: [int(percent(value)) for value in row[-3:]] for row in rows}
