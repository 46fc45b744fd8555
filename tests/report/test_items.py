"""The paper's figures and tables. The quick workflow makes every one of them in full."""

from importlib import import_module

import pandas as pd
import pytest

from identbench.report.captions import FIGURES, TABLES
from identbench.report.paper import overview_tables
from identbench.report.paper.job import PaperJob
from identbench.report.tables import NO_TRIALS, to_markdown


@pytest.fixture
def made(tmp_path):
    """Runs modules of report/paper, and returns their figures and tables by number, unsaved."""

    def run(trials, *modules):
        figures, tables = {}, {}

        class Unsaved(PaperJob):
            figure, table = figures.__setitem__, tables.__setitem__

        trials.to_parquet(tmp_path / "trials.parquet")
        for module in modules:
            import_module(f"identbench.report.paper.{module}").make(
                Unsaved(tmp_path, 1, tmp_path / "trials.parquet")
            )
        return figures, tables

    return run


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_every_item_has_files_named_after_its_number():
    assert (list(FIGURES), list(TABLES)) == (list(range(1, 18)), list(range(1, 6)))
    assert all(file.startswith("figures/fig07-") for file in FIGURES[7].files)
    assert [file.rsplit(".")[-1] for file in TABLES[3].files] == ["md", "csv", "tex"]


def test_a_run_without_trials_still_makes_every_item(made, make_trials):
    figures, tables = made(make_trials(""), "comparison", "ablations", "score_tables")
    assert (sorted(figures), sorted(tables)) == ([7, 8, 9, 10, 11, 12, 17], [3, 4, 5])
    assert all(figure.axes[0].texts[0].get_text() == NO_TRIALS for figure in figures.values())
    assert all(NO_TRIALS in to_markdown(table) for table in tables.values())


@pytest.mark.parametrize(("marks", "note"), [("!", "1 failed"), ("?", "1 unsupported")])
def test_a_run_without_any_answer_says_so(made, make_trials, marks, note):
    figures, tables = made(make_trials(marks), "comparison", "ablations", "score_tables")
    assert all(note in legend_of(figures[number])[0] for number in range(7, 13))
    assert note in to_markdown(tables[3])


def test_methods_join_the_figures_of_their_dictionary(made, make_trials):
    parts = [
        make_trials("+"),
        make_trials("+", dictionary="W(6,4)"),
        make_trials("+", method="strong", label="Strong"),
        make_trials("+", method="weak", label="Weak", dictionary="W(6,4)"),
        make_trials("+", method="elsewhere", label="Elsewhere", experiments="leaderboard"),
    ]
    figures, _ = made(pd.concat(parts), "comparison")
    assert legend_of(figures[7]) == legend_of(figures[8]) == ["S-IDENT", "Strong"]
    assert legend_of(figures[9]) == legend_of(figures[10]) == ["S-IDENT (S)", "S-IDENT (W)", "Weak"]


def test_table_1_differs_from_the_paper_in_the_erratum_alone():
    table = overview_tables.dictionary_sizes()
    wrong = table.numbers.query("terms != terms_in_paper")
    assert wrong["terms"].tolist() == [136, 393, 757]
    assert "121, 365, 729" in table.notes[0]


def test_table_2_lists_dropped_in_broken_and_reconstructed_methods(tmp_path, monkeypatch):
    (tmp_path / "methods").mkdir()
    (tmp_path / "methods" / "mine.py").write_text("LABEL = 'Mine'\nTRAITS = {'sparsity': 'OMP'}")
    (tmp_path / "methods" / "broken.py").write_text("LABEL = (")
    (tmp_path / "methods" / "guess.py").write_text("LABEL = 'Guess'\nRECONSTRUCTION = True")
    monkeypatch.chdir(tmp_path)
    rows = {row[0]: row[1:] for row in overview_tables.methods().rows}
    assert rows["S-IDENT"] == ["S, W", "SG", "Auto", "SP", "Yes", "RR", "Implemented"]
    assert rows["Mine"] == ["S", "–", "–", "OMP", "–", "–", "Not in the paper"]
    assert rows["broken"][-1].startswith("Unusable: SyntaxError")
    assert rows["Guess"][-1] == "Reconstruction"
