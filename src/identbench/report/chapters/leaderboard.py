"""A chapter for each track, and the opening that shows them all."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from identbench.files import write_text
from identbench.report.boards import answers, findings
from identbench.report.boards.board import Board
from identbench.report.boards.figures import cost, heat_map
from identbench.report.boards.names import CLASSIC, DRAWN, stem
from identbench.report.boards.overview import overview
from identbench.report.boards.tables import (
    RANKING,
    SCORES,
    every_cell,
    pairs_table,
    scores_table,
    standings_table,
)
from identbench.report.entries import OURS
from identbench.report.run import Chapter, Exhibit, Run
from identbench.report.tables import Table, to_csv


class About(NamedTuple):
    subtitle: str
    introduction: str


ABOUT = {
    CLASSIC: About(
        "textbook equations",
        "Who finds the textbook equations? Each trial has a new start, and white noise.",
    ),
    DRAWN: About(
        "unseen equations",
        "Who finds an equation that nobody could tune on? Each trial draws its own from the "
        "study's seed, so an “equation” in these tables is a kind of draw.",
    ),
    "instrument": About(
        "real noise", "Who survives real noise? Each kind of noise is at its usual level."
    ),
    "scarce": About(
        "few data",
        "Who needs the fewest data? A method that does not handle gaps or scattered samples gets "
        "them filled in on an even grid.",
    ),
    "wider": About(
        "wider equations",
        "Who finds more than u_t with constant coefficients? These equations are of second order "
        "in time, or have varying coefficients, sources, inputs or several runs.",
    ),
}


def opening(run: Run, boards: Mapping[str, Board], further: list[str]) -> Chapter:
    """The head of the report. `further` are findings that follow those of the tracks."""
    picture = run.figure(
        "tracks",
        overview(boards, {track: about.subtitle for track, about in ABOUT.items()}),
        "The tracks",
        "The bars are of the problems that all entries of a track attempted, if there are any. "
        "The ranks come from paired tests on all problems that two entries share, so a shorter "
        "bar may rank higher (†). (S) and (W) are the types of "
        f"dictionary. The method marked “{OURS}” was developed on the classic track; drawn is "
        "the fair test.",
    )
    sentences = [
        text for track, board in boards.items() for text in findings.headline(board, track)
    ]
    introduction = (
        "How well do methods find a PDE from one noisy trajectory? A trial is recovered if the "
        "method returns the true terms and no others."
    )
    return Chapter("Findings", [picture], sentences + further, introduction)


def chapter(run: Run, track: str, board: Board) -> Chapter:
    name = stem(track)
    exhibits = [
        run.table(f"{name}-summary", standings_table(board), f"Standings on {track}", RANKING),
        run.figure(
            f"{name}-heatmap",
            heat_map(board),
            f"Recovery on {track}, by equation and by condition",
            "The entries stand in the order of their ranks. Above, means over the conditions. "
            "Below, means over the equations that the entry attempted.",
        ),
        Exhibit(
            f"The equations found on {track}",
            "Exact recovery in percent. Each number leads to the answers behind it.",
            table=answers.index_table(board, track),
            folded=True,
        ),
        run.table(
            f"{name}-scores", scores_table(board), f"Further scores on {track}", SCORES, folded=True
        ),
        run.table(
            f"{name}-pairs",
            pairs_table(board),
            f"Head to head on {track}",
            "The row's lead over the column in points of mean recovery, on the data that both "
            "attempted. Bold is ahead (+) or behind (−) by the paired test.",
            folded=True,
        ),
        run.figure(
            f"{name}-cost",
            cost(board),
            f"Recovery against cost on {track}",
            "Mean exact recovery and median CPU time of one fit. Within a panel, all entries "
            "have the same equations and conditions.",
            folded=True,
        ),
    ]
    return Chapter(
        f"Track {track}",
        exhibits,
        [],
        ABOUT[track].introduction if track in ABOUT else "",
        [answers.page(board, track, run.pdes[pde]) for pde in board.equations],
    )


def write_cells(run: Run, boards: Mapping[str, Board]) -> None:
    """Writes leaderboard.csv, which has its header even if no track has a trial."""
    tables = [every_cell(board, track) for track, board in boards.items() if board.entries]
    tables = tables or [every_cell(Board(run.trials[:0], run.names, run.metrics), "")]
    cells = pd.concat(tables, ignore_index=True)
    write_text(run.folder / "leaderboard.csv", to_csv(Table([], [], cells)))
