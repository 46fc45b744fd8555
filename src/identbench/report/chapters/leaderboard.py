"""The leaderboard: its tables, its own page and its findings."""

from typing import Any

import pandas as pd

from identbench.analysis.agreement import is_certain
from identbench.analysis.cells import RELIABLE, RUN
from identbench.analysis.phrases import (
    MISSING,
    counted,
    fraction,
    level,
    listed,
    percent,
    rank,
    reach,
    rounded,
    signed,
    with_interval,
)
from identbench.equations import Pde
from identbench.files import write_text
from identbench.report.chapters.board import Board
from identbench.report.chapters.leaderboard_figures import cost, heat_map
from identbench.report.run import Chapter, Exhibit, Run
from identbench.report.tables import Cell, Row, Section, Table, to_csv

CSV_ONLY = {"tpr", "ppv", "e_out", "r2"}  # any other metric has a column in the summary

RANKING = (
    "Every two entries are compared on the noisy data that both attempted. One is ahead only if "
    "a paired sign test says so at 5%, corrected for the number of pairs. The rank counts the "
    "rivals that an entry is ahead of, less those that it is behind; “=” marks a shared rank. "
    "“Tuned” marks an entry with a parameter set for some equations alone, and "
    "“reconstruction” a method that was written without its article at hand."
)


def chapter(run: Run) -> Chapter:
    board = Board(run)
    levels = listed(map(level, board.levels)) if board.levels else "no"
    exhibits = [
        run.figure(
            "leaderboard-heatmap",
            heat_map(board),
            "Recovery by method and equation",
            f"The large number is exact recovery in percent, averaged over {levels} noise "
            f"({board.convention} convention). The small one is the highest of these levels at "
            f"which {RELIABLE}% of the trials are recovered.",
        ),
        run.table(
            "leaderboard-summary",
            _summary(board),
            "Standings",
            f"{RANKING} Recovery is the mean over equations and noise levels.",
        ),
        run.figure(
            "leaderboard-cost",
            cost(board),
            "Recovery against cost",
            "Mean exact recovery and median CPU time of one fit. Within a panel, all entries "
            "have the same equations and noise levels.",
        ),
        run.table(
            "leaderboard-pairs",
            _pairs(board),
            "Head to head",
            "The row's lead over the column in points of mean recovery, on the data that both "
            "attempted. Bold is ahead (+) or behind (−) by the paired test.",
            folded=True,
        ),
    ]
    equations = [
        Exhibit(f"Every cell: {name}", _CELLS, table=_cells(board, run.pdes[pde]), folded=True)
        for pde, name in board.equations.items()
    ]
    write_text(run.folder / "leaderboard.csv", to_csv(Table([], [], _every_cell(board))))
    return Chapter("Leaderboard", exhibits + equations, _findings(board))


def _findings(board: Board) -> list[str]:
    ranked = board.summary.dropna(subset="rank")
    if ranked.empty:
        return []
    entries = counted(len(ranked), "entry", "entries")
    if not ranked["ahead"].any():
        return [f"Of {entries} on the leaderboard, none is ahead of another by the paired test."]
    leaders = ranked[ranked["rank"] == 1]
    best = leaders["equations"].idxmax()
    first, name = ranked.loc[best], board.entries[best].label
    if len(leaders) == 1:
        opening = f"{name} ranks first of {entries}. It"
    else:
        names = listed(board.entries[key].label for key in leaders.index)
        opening = f"{names} share the first rank of {entries}. {name}"
    findings = [
        f"{opening} is ahead of {first['ahead']:.0f} and behind {first['behind']:.0f} by paired "
        f"tests, and recovers {percent(first['rate'])}% on average over "
        f"{counted(int(first['equations']), 'equation')} at {level(board.levels[0])} to "
        f"{level(board.levels[-1])} noise."
    ]
    met = board.contests[board.contests["entry"] == best].set_index("rival")
    others = [k for k in ranked.index if board.entries[k].method != board.entries[best].method]
    for kind in "WS":
        rival = next((k for k in others if board.entries[k].kind == kind and k in met.index), None)
        if rival:
            findings.append(
                f"The best-ranked other method on Type-{kind} dictionaries is "
                f"{board.entries[rival].label}. On the data that both attempted, {name} "
                f"recovers {abs(met['lead'][rival]):.0f} points "
                f"{'less' if met['lead'][rival] < 0 else 'more'}, which is "
                f"{'significant' if met['outcome'][rival] else 'not significant'}."
            )
    return findings


def _summary(board: Board) -> Table:
    metrics = {name: label for name, label in board.metrics.items() if name not in CSV_ONLY}
    header = [
        *("Rank", "Entry", "Type", "Ahead of", "Behind", "Equations", "Recovery (%)"),
        *("Common: recovery (%)", f"{RELIABLE}% recovered", *metrics.values(), "CPU (s)"),
        "Failed fits",
    ]
    rows = [
        [
            rank(board.standings["rank"], key),
            board.entries[key].label,
            board.entries[key].kind,
            f"{row['ahead']:.0f}",
            f"{row['behind']:.0f}",
            f"{row['equations']:.0f} of {len(board.equations)}",
            percent(row["rate"]),
            percent(row["common_rate"]),
            MISSING if pd.isna(row["common_rate"]) else reach(row["common_reach"]),
            *(rounded(row[f"median_{name}"]) for name in metrics),
            rounded(row["common_cpu_seconds"]),
            f"{row['failed']:.0f}",
        ]
        for key, row in board.summary.iterrows()
    ]
    note = (
        "The first recovery is over the entry's own equations, so it compares only entries with "
        "the same ones. The columns from “Common” to CPU are over the "
        f"{counted(board.common['pde'].nunique(), 'equation')} that all entries attempted: mean "
        f"recovery, then medians of the highest noise with {RELIABLE}% recovered, of "
        f"{listed(metrics.values() or ['the metrics'])} at {level(board.level)} noise, and of "
        "the CPU time of a fit."
    )
    numbers = board.identities(board.summary.index).join(board.summary.reset_index(drop=True))
    return Table(header, rows, numbers, text_columns=3, notes=[note] if rows else [])


def _pairs(board: Board) -> Table:
    cells = {
        (met.entry, met.rival): Cell(signed(met.lead), bold=bool(met.outcome))
        for met in board.contests.itertuples()
    }
    rows: list[Row] = [
        [f"({n}) {entry.label}", *(cells.get((key, rival), MISSING) for rival in board.entries)]
        for n, (key, entry) in enumerate(board.entries.items(), 1)
    ]
    header = ["Entry", *(f"({n})" for n in range(1, len(rows) + 1))]
    labels = {key: entry.label for key, entry in board.entries.items()}
    return Table(header, rows, board.contests.replace({"entry": labels, "rival": labels}))


_CELLS = (
    f"A star marks an entry that falls short of {RELIABLE}% at some lower level. Clean data from "
    "a fixed start have one trial, and no interval."
)


def _cells(board: Board, pde: Pde) -> Table:
    own = board.cells[board.cells["pde"] == pde.name]
    cells = {(cell.entry, cell.nsr): cell for cell in own.itertuples()}
    tiles = board.tiles.xs(pde.name, level="pde")
    rates: list[Row | Section] = [Section("Recovered/attempted trials [95% Wilson interval in %]")]
    errors: list[Row | Section] = [Section("Median E_in (%)")]
    for key in filter(tiles.index.__contains__, board.entries):
        label, tile = board.entries[key].label, tiles.loc[key]
        row = [cells.get((key, nsr)) for nsr in board.levels]
        overall = [MISSING, MISSING]
        if tile["state"] == RUN:
            overall = [reach(tile["reach"], patchy=tile["patchy"]), rounded(tile["cpu_seconds"])]
            errors.append([label, *(rounded(c.e_in_median) if c else MISSING for c in row), "", ""])
        rates.append([label, *(_cell(cell, pde) for cell in row), *overall])
    header = ["Entry", *map(level, board.levels), f"{RELIABLE}% recovered", "CPU (s)"]
    return Table(header, rates + errors)


def _cell(cell: Any, pde: Pde) -> str:
    if cell is None or cell.state != RUN:
        return cell.state if cell else "not run"
    counts = fraction(cell) if is_certain(pde, cell.nsr) else with_interval(cell)
    return f"{counts} ({cell.declined} declined)" if cell.declined else counts


def _every_cell(board: Board) -> pd.DataFrame:
    cells = (
        board.standings[["rank"]]
        .reset_index(names="entry")
        .merge(board.cells, on="entry")
        .join(board.tiles["reach"].rename(f"highest_nsr_at_{RELIABLE}"), on=["entry", "pde"])
    )
    named = board.identities(cells["entry"]).assign(convention=board.convention)
    return named.join(cells.drop(columns="entry"))
