"""A chapter for each track, and the opening that shows them all."""

from collections.abc import Mapping
from typing import Any, NamedTuple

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
from identbench.report.boards.views import views
from identbench.report.entries import OURS
from identbench.report.pages import html_page
from identbench.report.run import Chapter, Run
from identbench.report.tables import Table, to_csv


class About(NamedTuple):
    subtitle: str = ""
    introduction: str = ""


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


OUR_METHODS = (
    f"The methods marked “{OURS}” are by the authors of this benchmark, who developed them with "
    "its problems in view. Nobody knew the equations of the track drawn beforehand."
)


def opening(run: Run, boards: Mapping[str, Board], further: list[str]) -> Chapter:
    """The head of the report. `further` are findings that follow those of the tracks."""
    picture = run.figure(
        "tracks",
        overview(boards, {track: about.subtitle for track, about in ABOUT.items()}),
        "The tracks",
        "The bars are of the problems that all entries of a track attempted, if there are any. "
        "The ranks come from paired tests on all problems that two entries share, so a shorter "
        "bar may rank higher (†). (S) and (W) are the types of "
        f"dictionary. {OUR_METHODS}",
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
    return Chapter(f"Track {track}", exhibits, [], ABOUT.get(track, About()).introduction)


def pages(
    run: Run, boards: Mapping[str, Board], chapters: list[Chapter], notice: str, edition: str
) -> dict[str, str]:
    """report.html and the files of trials that it loads, by path. `chapters` are the tracks'."""
    tracks = list(map(_for_page, boards, boards.values(), chapters))
    files = {"report.html": html_page.leaderboard(tracks, notice, edition)}
    for track, board in boards.items():
        for pde in board.equations:
            trials = answers.trials_of(board, run.pdes[pde])
            files[f"answers/{track}/{pde}.js"] = html_page.trials(track, pde, trials)
    return files


def _for_page(track: str, board: Board, chapter: Chapter) -> dict[str, Any]:
    subtitle, question = ABOUT.get(track, About())
    files = [(exhibit.title, exhibit.files) for exhibit in chapter.exhibits]
    files += [("Every cell of every track", ["leaderboard.csv"]), ("Every fit", ["trials.parquet"])]
    about = {"name": track, "subtitle": subtitle, "question": question, "ours": OUR_METHODS}
    return about | {"files": files} | views(board)


def write_cells(run: Run, boards: Mapping[str, Board]) -> None:
    """Writes leaderboard.csv, which has its header even if no track has a trial."""
    tables = [every_cell(board, track) for track, board in boards.items() if board.entries]
    tables = tables or [every_cell(Board(run.trials[:0], run.names, run.metrics), "")]
    cells = pd.concat(tables, ignore_index=True)
    write_text(run.folder / "leaderboard.csv", to_csv(Table([], [], cells)))
