"""A page for each equation of a track, with its cells and the equations found in them."""

import re
from collections import defaultdict
from typing import Any

from identbench.algebra.equation import DifferentialEquation
from identbench.algebra.systems import read_system
from identbench.analysis.agreement import is_certain
from identbench.analysis.answers import Answer, answers
from identbench.analysis.cells import RELIABLE, RUN
from identbench.analysis.phrases import (
    MISSING,
    counted,
    fraction,
    percent,
    reach,
    rounded,
    with_interval,
)
from identbench.analysis.statistics import CONDITION, attempted
from identbench.equations import Pde
from identbench.report.boards.board import Board
from identbench.report.run import Exhibit, Page
from identbench.report.tables import Row, Section, Table, TableCell
from identbench.terms import Equations

FOLDER = "answers"
ANSWERS_SHOWN = 3  # in a cell
TERMS_SHOWN = 6  # in a wrong answer's equation

_GUIDE = (
    f"Each cell lists its {ANSWERS_SHOWN} commonest answers. Fits that found the same terms are "
    "one answer, with the median of each coefficient; bold has the true terms. A Type-W entry "
    "answers in Type-W terms, and a coefficient that varies is shown by its mean. A long answer "
    f"is cut to its {TERMS_SHOWN} largest coefficients. trials.parquet has every fit in full."
)


def index_table(board: Board, track: str) -> Table:
    """The heat map's tiles of the equations, each a link to the answers behind it."""
    tiles = {tile.Index: tile for tile in board.by_equation.itertuples()}

    def cell(key: str, pde: str) -> str | TableCell:
        tile = tiles.get((key, pde))
        if tile is None or tile.state != RUN:
            return tile.state if tile else "not run"
        return TableCell(percent(tile.rate), link=f"{_path(track, pde)}#{_anchor(key)}")

    rows: list[Row] = [
        [TableCell(label, link=_path(track, pde)), *(cell(key, pde) for key in board.ranked)]
        for pde, label in board.equations.items()
    ]
    return Table(["Equation", *(entry.label for entry in board.ranked.values())], rows)


def page(board: Board, track: str, pde: Pde) -> Page:
    path = _path(track, pde.name)
    cells = board.cells[board.cells["pde"] == pde.name].sort_values("condition")
    fits = defaultdict(list)
    for fit in attempted(board.trials[board.trials["pde"] == pde.name]).itertuples():
        fits[_where(fit)].append(fit)
    rows: dict[str, list[Row]] = defaultdict(list)
    for cell in cells[cells["state"] == RUN].itertuples():
        found = answers(fits[_where(cell)], drawn=pde.drawn)
        rows[cell.entry] += _answer_rows(board.conditions[cell.condition], found, pde)
    truth = "Each trial has its own equation." if pde.drawn else f"Truth: {written(pde.truth)}"
    header = ["Condition", "Fits", "Answer"]
    exhibits = [
        Exhibit("Every cell", "", table=_cells_table(board, pde, list(cells.itertuples()), path)),
        *(
            Exhibit(e.label, truth, table=Table(header, rows[k], text_columns=3), anchor=_anchor(k))
            for k, e in board.ranked.items()
            if k in rows
        ),
    ]
    title = f"{board.equations[pde.name]}, on the track {track}"
    return Page(path, title, [truth, _GUIDE], exhibits)


def written(equations: Equations, most: int | None = None) -> str:
    """On one line, with at most so many terms on each right side."""
    return "; ".join(_largest(equation, most) for equation in read_system(equations).values())


def _largest(whole: DifferentialEquation, most: int | None) -> str:
    equation = whole.named
    terms = sorted(equation, key=lambda term: -abs(equation[term]))[:most]
    text = whole.to_text(
        {term: equation[term] for term in sorted(terms, key=lambda t: (len(t), t))}
    )
    hidden = len(equation) - len(terms)
    return f"{text} + {counted(hidden, 'more term')}" if hidden else text


def _answer_rows(condition: str, found: list[Answer], pde: Pde) -> list[Row]:
    total, rest = sum(len(answer.fits) for answer in found), found[ANSWERS_SHOWN:]
    lines = [(len(answer.fits), _answer(answer, pde)) for answer in found[:ANSWERS_SHOWN]]
    if rest:
        lines.append(
            (sum(len(a.fits) for a in rest), TableCell(counted(len(rest), "other answer")))
        )
    return [
        ["" if n else condition, f"{count}/{total}", text] for n, (count, text) in enumerate(lines)
    ]


def _answer(answer: Answer, pde: Pde) -> TableCell:
    if answer.status != "ok":
        return TableCell(f"no answer: {answer.status}")
    if answer.exact:
        return TableCell("the true terms" if pde.drawn else written(answer.typical), bold=True)
    text = written(answer.typical, TERMS_SHOWN)
    return TableCell(f"{text} (truth: {written(answer.truth)})" if answer.truth else text)


def _cells_table(board: Board, pde: Pde, cells: list[Any], path: str) -> Table:
    by_place = {(cell.entry, cell.condition): cell for cell in cells}
    conditions = sorted({cell.condition for cell in cells})
    tiles = board.by_equation.xs(pde.name, level="pde")
    totals = [f"{RELIABLE}% recovered"] * board.is_sweep + ["CPU (s)"]
    rates: list[Row | Section] = [Section("Recovered/attempted trials [95% Wilson interval in %]")]
    errors: list[Row | Section] = [Section("Median E_in (%)")]
    forecasts: list[Row | Section] = [Section("Mean forecast error (%)")]
    for key in filter(tiles.index.__contains__, board.entries):
        label, tile = board.entries[key].label, tiles.loc[key]
        row = [by_place.get((key, condition)) for condition in conditions]
        counts, blank = [_counts(cell, pde) for cell in row], [""] * len(totals)
        if tile["state"] != RUN:
            rates.append([label, *counts, *blank])
            continue
        overall = [reach(tile["reach"], patchy=tile["patchy"])] * board.is_sweep
        name = TableCell(label, link=f"{path}#{_anchor(key)}")
        rates.append([name, *counts, *overall, rounded(tile["cpu_seconds"])])
        errors.append([label, *(rounded(c.e_in_median) if c else MISSING for c in row), *blank])
        if any(cell and cell.forecasts for cell in row):
            means = (rounded(cell.forecast_error) if cell else MISSING for cell in row)
            forecasts.append([label, *means, *blank])
    header = ["Entry", *(board.conditions[condition] for condition in conditions), *totals]
    body = [row for part in (rates, errors, forecasts) if len(part) > 1 for row in part]
    star = f"A star marks an entry that falls short of {RELIABLE}% at some lower level."
    return Table(header, body, notes=[star] * board.is_sweep)


def _counts(cell: Any, pde: Pde) -> str:
    if cell is None or cell.state != RUN:
        return cell.state if cell else "not run"
    certain = cell.trials == 1 and is_certain(pde, cell.nsr)
    counts = fraction(cell) if certain else with_interval(cell)
    return f"{counts} ({cell.declined} declined)" if cell.declined else counts


def _where(row: Any) -> tuple:
    return row.entry, *(getattr(row, column) for column in CONDITION)


def _path(track: str, pde: str) -> str:
    return f"{FOLDER}/{track}/{pde}.md"


def _anchor(key: str) -> str:
    return re.sub(r"[^a-z0-9.-]", "_", key.lower())
