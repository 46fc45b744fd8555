"""The whole report, from tables with awkward labels and with next to nothing in them."""

import csv
import re
import shutil
import subprocess
from html.parser import HTMLParser
from types import SimpleNamespace

import pandas as pd
import pytest

from identbench.plugins import HOME
from identbench.report.build import build
from identbench.report.captions import FIGURES, TABLES
from identbench.report.paper import overview_tables, score_tables
from identbench.report.tables import NO_TRIALS, Table, to_latex, write_table
from identbench.study.trials import read_trials

LABEL = '=1+1 <script>alert(1)</script> | $\\input{x}$ & [a](b) 50%_\n# "next"'
REASON = "@SUM(A1) <img src=x onerror=alert(2)> \\end{table}"
ANSWER = {"equations": {"u": {"<i>u*u_x": 2.5}}}
PUBLISHED = HOME / "workflow" / "paper-values.csv"
RECORD = {
    "created": "2000-01-01",
    "commit": "c0ffee",
    "dirty": True,
    "python": "3.11",
    "versions": {"numpy": "2.0"},
    "hardware": {"cpu": "Abacus", "cores": 2, "memory_gb": 8, "system": "Linux"},
    "config": {
        "seed": 1,
        "note": "<script>",
        "experiments": {
            "table3": {"paper": True},
            "leaderboard": {"track": "classic"},
            "scarce": {"track": "scarce"},
            "unrun": {"track": "mine"},
        },
    },
    "submissions": {"theirs": {"authors": "<u>Nobody"}},
    "cpu_hours": {"paper": 1, "total": 2},
}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.text += text


def built(run):
    (run.folder / "figures").mkdir(parents=True)
    for item in FIGURES.values():
        (run.folder / f"{item.stem}.png").write_bytes(b"")
        (run.folder / f"{item.stem}.pdf").write_bytes(b"")
    for item in TABLES.values():
        write_table(Table(["Method"], [[LABEL]]), run.folder / item.stem)
    build(run, PUBLISHED, RECORD)
    return run.folder


@pytest.fixture(scope="module")
def results(cell, run_of, tmp_path_factory):
    tags = {"experiments": "leaderboard conventions projected projected-weak", "terms": 7.0}
    tables = [
        cell("mine", "r" * 20, label=LABEL, **tags),
        cell("namesake", "r" * 5 + "e" * 15, label=LABEL, reason=REASON, tuned=True, **tags),
        cell("namesake", "dd", label=LABEL, reason="too large", pde="dsw", **tags),
        cell("projected-ident", "m" * 20, dictionary="W(6,4)", **tags),
        cell("projected-ident", "xx", dictionary="W(6,4)", pde="dsw", **tags),
        cell("mine", "m", label=LABEL, sampling="70%-missing", experiments="scarce", **ANSWER),
    ]
    folder = tmp_path_factory.mktemp("report") / "results"
    return built(run_of(folder, *tables, metrics={"terms": "<b>Terms"}))


def test_the_pages_beside_the_leaderboard_show_every_figure_and_text_stays_text(results):
    paper, about = Page(results / "reproduction.html"), Page(results / "about.html")
    images = {attributes["src"] for tag, attributes in paper.tags if tag == "img"}
    assert images > {f"{item.stem}.png" for item in FIGURES.values()}
    for tag, attributes in paper.tags + about.tags:
        assert tag != "script"
        target = attributes.get("src") or attributes.get("href", "#")
        assert target.startswith(("#", "data:")) or (results / target).is_file()
    for text in (" ".join(LABEL.split()), REASON, "c0ffee, with uncommitted", "authors: <u>Nobody"):
        assert text in about.text
    assert "Of 63 fits, 15 failed and 2 were declined." in about.text
    assert "partial run" not in about.text


def test_our_method_has_no_chapter_among_the_results(results):
    text = (results / "README.md").read_text(encoding="utf-8")
    assert "problems: 100 [84, 100] by =1+1" in text
    assert not re.search("^#.*Projected", text, re.MULTILINE)
    assert "Coverage of the standard errors" in (results / "projected-ident.md").read_text("utf-8")


def test_markdown_keeps_text_and_its_links_lead_somewhere(results):
    for name in ("README.md", "leaderboard.md"):
        text = (results / name).read_text(encoding="utf-8").partition("```")[0]
        assert set(re.findall(r"</?(\w+)", text)) <= {"details", "summary"}
        targets = re.findall(r"(?<!\\)\]\(([^#)]+)\)", text)
        assert {t for t in targets if not (results / t).exists()} <= {"trials.parquet"}
        assert ", tuned" in text


def test_no_spreadsheet_runs_a_cell(results):
    for path in results.rglob("*.csv"):
        with path.open(encoding="utf-8") as lines:
            assert not [c for row in csv.reader(lines) for c in row if c.startswith(("=", "@"))]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(results, tmp_path):
    tables = "\\clearpage\n".join(p.read_text(encoding="utf-8") for p in results.rglob("*.tex"))
    document = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{tables}"
    (tmp_path / "all.tex").write_text(document + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]


def test_the_csv_has_every_cell_and_a_dropped_in_metric(results):
    every = pd.read_csv(results / "leaderboard.csv")
    assert every.query("track == 'scarce'")[["sampling", "wrong_unwarned"]].values.tolist() == [
        ["70%-missing", 1]
    ]
    cells = every.query("track == 'classic'").set_index(["method", "pde"])
    assert len(cells) == 5
    assert cells["state"]["projected-ident", "dsw"] == "cannot express"
    columns = ["rate", "failed", "tuned", "terms_mean"]
    assert cells.loc[("namesake", "burgers"), columns].tolist() == [25, 15, True, 7]


def test_the_published_values_come_through_unchanged(results):
    lines = (results / "reproduction.csv").read_text().splitlines()
    header, *published = PUBLISHED.read_text().splitlines()
    assert lines == [f"{header},ours,verdict", *(f"{line},,not run" for line in published)]


def test_the_rule_declares_what_is_written(results):
    rule = (HOME / "workflow" / "rules" / "report.smk").read_text()
    paper = {item.stem for item in (*FIGURES.values(), *TABLES.values())}
    names = {"PLAN": SimpleNamespace(config=RECORD["config"])}
    exec(rule.partition("ANSWERS")[0], names)
    assert {path.name for path in results.glob("*.*")} == set(names["REPORT_PAGES"])
    for kind in ("figures", "tables"):
        written = {
            path.stem for path in results.glob(f"{kind}/*") if f"{kind}/{path.stem}" not in paper
        }
        assert written == set(names[f"REPORT_{kind.upper()}"])


@pytest.mark.parametrize(
    ("name", "outcomes", "experiments"),
    [
        ("quick", "e", "table3"),
        ("partial", "x", "leaderboard conventions projected projected-weak"),
    ],
)
def test_a_run_with_nothing_to_show_says_so(cell, run_of, tmp_path, name, outcomes, experiments):
    folder = built(
        run_of(tmp_path / name, cell("projected-ident", outcomes, experiments=experiments))
    )
    for page in ("README.md", "leaderboard.md", "report.html"):
        text = (folder / page).read_text(encoding="utf-8")
        assert text.index(f"This is a {name} run") < text.index("Standings")
    assert {"track", "rank", "rate"} <= set(pd.read_csv(folder / "leaderboard.csv"))
    assert NO_TRIALS in (folder / "tables" / "reproduction-readings.md").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_papers_tables_fit_between_an_articles_margins(tmp_path):
    trials = read_trials(HOME / "results" / "trials.parquet")
    tables = (overview_tables.tables() | score_tables.tables(trials)).values()
    # A box of its natural width lets TeX report an overhang.
    body = "\\clearpage\n".join(map(to_latex, tables)).replace(r"\makebox[\linewidth]", r"\mbox")
    document = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}"
    (tmp_path / "all.tex").write_text(document + r"\end{document}", encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    log = subprocess.check_output(command, cwd=tmp_path, text=True, errors="replace")
    assert "Overfull" not in log
