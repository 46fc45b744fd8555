"""Writes the leaderboards, the reproduction report, and the pages that show everything."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from identbench.equations import load_pde
from identbench.errors import InputError
from identbench.files import write_text
from identbench.report.boards.board import Board
from identbench.report.captions import FIGURES, TABLES
from identbench.report.chapters import (
    circumstances,
    every_method,
    leaderboard,
    noise_conventions,
    projected,
    reproduction,
)
from identbench.report.pages import html_page, markdown_page
from identbench.report.paper import overview_tables, score_tables
from identbench.report.run import Chapter, Exhibit, Run
from identbench.scoring import load_metrics
from identbench.study.config import Config
from identbench.study.generate import read_starts
from identbench.study.tracks import declared
from identbench.study.trials import read_trials


def build(run: Run, published: Path, record: dict[str, Any]) -> None:
    """Writes into the run's folder. `published` is the paper's values, `record` the provenance."""
    boards = {
        track: Board(run.of_experiments(experiment), run.names, run.metrics)
        for track, experiment in declared(record["config"]).items()
    }
    leaderboard.write_cells(run, boards)
    tracks = [leaderboard.chapter(run, track, board) for track, board in boards.items()]
    paper = as_in_paper(run, record["config"])
    reproduced = reproduction.chapter(paper, published, run.of_experiments("allen-cahn-starts"))
    opening = leaderboard.opening(run, boards, reproduced.findings[:2])
    of_paper = [reproduced, _paper_items(paper), noise_conventions.chapter(run)]
    of_run = [
        every_method.chapter(run),
        circumstances.faults(run),
        circumstances.provenance(record),
    ]
    notice, configuration = circumstances.notice(run), circumstances.configuration(record)
    pages = {
        **leaderboard.pages(run, boards, tracks, notice, record.get("edition", "")),
        "reproduction.html": html_page.chapters("reproduction.html", of_paper, notice),
        "about.html": html_page.chapters("about.html", of_run, notice, configuration),
        "leaderboard.md": markdown_page.leaderboard_page(opening, tracks, notice),
        "README.md": markdown_page.readme(
            opening, [*tracks, *of_paper, *of_run], notice, configuration
        ),
        # Apart, so that our own method has no more room than the others in the pages above.
        "projected-ident.md": markdown_page.chapter_page(projected.chapter(run), notice),
    }
    (run.folder / "answers").mkdir(exist_ok=True)
    for name, text in pages.items():
        write_text(run.folder / name, text)


def as_in_paper(run: Run, config: Config) -> Run:
    """Only the experiments that follow the paper, and the equations with the paper's starts."""
    names = [
        name
        for name, experiment in config["experiments"].items()
        if experiment.get("paper_start", experiment.get("paper"))
    ]
    pdes = {name: pde.as_in_paper() for name, pde in run.pdes.items()}
    return replace(run, trials=run.of_experiments(*names), pdes=pdes)


def _paper_items(run: Run) -> Chapter:
    tables = overview_tables.tables() | score_tables.tables(run.trials)
    exhibits = [
        Exhibit(
            f"{item.name}. {item.title}",
            item.caption,
            item.stem,
            tables[item.number] if item.kind == "Table" else None,
        )
        for item in (*FIGURES.values(), *TABLES.values())
    ]
    introduction = "Made anew from our code and trials, and numbered as in the S-IDENT paper."
    return Chapter("The paper's figures and tables", exhibits, introduction=introduction)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("folder", "trials", "provenance", "published"):
        parser.add_argument(f"--{name}", type=Path, required=True)
    parser.add_argument("--equations", nargs="+", required=True)
    parser.add_argument("--clean", nargs="+", type=Path, required=True, help="one per equation")
    given = parser.parse_args()
    run = Run(
        given.folder,
        read_trials(given.trials),
        {name: load_pde(name) for name in given.equations},
        {n: read_starts(path)[0] for n, path in zip(given.equations, given.clean, strict=True)},
        {name: metric.label for name, metric in load_metrics().items()},
    )
    build(run, given.published, json.loads(given.provenance.read_bytes()))


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(f"identbench: {error}")
