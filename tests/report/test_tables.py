import html
import re
import shutil
import subprocess
from io import StringIO

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from identbench.escaping import for_markdown
from identbench.report.tables import (
    NO_TRIALS,
    Section,
    Table,
    TableCell,
    to_csv,
    to_latex,
    to_markdown,
    write_table,
)
from identbench.text import one_line


@pytest.fixture
def table(hostile):
    rows = [[text, text, TableCell("1.0 ± 0.1", bold=True)] for text in hostile]
    return Table(hostile[:3], [Section(hostile[1]), *rows], None, 2, hostile[:2], hostile[0])


def rendered(markdown):
    """The text that a Markdown reader shows for escapes and entities."""
    return re.sub(r"\\(.)", r"\1", html.unescape(markdown))


@given(st.text(st.sampled_from("\\|*_`$#&;<>[]():/ amp\n") | st.characters()))
def test_markdown_escaping_loses_nothing(text):
    assert rendered(for_markdown(text)) == one_line(text)


def test_markdown_holds_no_markup_and_loses_no_cell(table, hostile, tmp_path):
    write_table(table, tmp_path / "table")
    written = (tmp_path / "table.md").read_text(encoding="utf-8")
    assert "<" not in written
    assert "[link](" not in written
    rows = [line[2:-2].split(" | ") for line in written.splitlines() if line.startswith("|")]
    assert [[*map(rendered, row)] for row in rows[3:]] == [
        [one_line(text), one_line(text), "**1.0 ± 0.1**"] for text in hostile
    ]


def test_csv_disarms_formulas_and_keeps_numbers():
    numbers = pd.DataFrame({"=name": ["=1+1", "\t@A1", "-x", "a,b"], "value": [-1.5, 2, 1e-9, 0]})
    read = pd.read_csv(StringIO(to_csv(Table([], [], numbers))))
    assert read["'=name"].tolist() == ["'=1+1", "'@A1", "'-x", "a,b"]
    assert read["value"].tolist() == [-1.5, 2, 1e-9, 0]


def test_an_empty_table_says_so():
    empty = Table(["a", "b"], [])
    assert NO_TRIALS in to_markdown(empty)
    assert NO_TRIALS in to_latex(empty)
    assert to_csv(empty) == "a,b\n"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_booktabs_alone(table, tmp_path):
    body = to_latex(table) + to_latex(Table(["a"], []))
    (tmp_path / "page.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert "Missing character" not in (tmp_path / "page.log").read_text()
