"""Writes the leaderboard, the reproduction report, and the two pages that show everything."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from identbench.equations import load_pde
from identbench.errors import InputError
from identbench.files import write_text
from identbench.report.captions import FIGURES, TABLES
from identbench.report.chapters import (
    circumstances,
    leaderboard,
    noise_conventions,
    projected,
    reproduction,
    tracks,
)
from identbench.report.pages import html_page, markdown_page
from identbench.report.paper import overview_tables, score_tables
from identbench.report.run import Chapter, Exhibit, Run
from identbench.scoring import load_metrics
from identbench.study.generate import read_starts
from identbench.study.trials import read_trials


def build(run: Run, published: Path, record: dict[str, Any]) -> None:
    """Writes into the run's folder. `published` is the paper's values, `record` the provenance."""
    classic = tracks.classic(run)
    ranking = leaderboard.chapter(classic)
    chapters = [
        ranking,
        tracks.chapter(run),
        projected.chapter(classic),
        reproduction.chapter(classic, published),
        noise_conventions.chapter(classic),
        _paper_items(classic),
        circumstances.faults(run),
        circumstances.provenance(record),
    ]
    notice, configuration = circumstances.notice(run), circumstances.configuration(record)
    pages = {
        "leaderboard.md": markdown_page.leaderboard_page(ranking, notice),
        "README.md": markdown_page.readme(chapters, notice, configuration),
        "report.html": html_page.page(chapters, notice, configuration, run.folder),
    }
    for name, text in pages.items():
        write_text(run.folder / name, text)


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
