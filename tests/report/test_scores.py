import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from identbench.analysis.cells import metric_columns
from identbench.report.cases import cases
from identbench.report.scores import score_table
from identbench.report.tables import Section, cells


def table_of(trials, variants=None):
    return score_table(cases(trials, {"burgers": "a"}), metric_columns(trials), variants)


def by_heading(table, index):
    return dict(zip((c.text for c in cells(table.header)), cells(table.rows[index]), strict=True))


def test_failed_fits_count_and_unsupported_ones_do_not(make_trials):
    table = table_of(make_trials("++-!??"))
    row, interval = table.numbers.iloc[0], binomtest(2, 4).proportion_ci(method="wilson")
    assert row[["trials", "recovered", "failed", "unsupported"]].tolist() == [4, 2, 1, 2]
    assert [row["exact_low"], row["exact_high"]] == pytest.approx(100 * np.array(interval))
    assert row["tpr_std"] == pytest.approx(np.std([1, 1, 0.5, 0]))
    shown = by_heading(table, 1)
    assert shown["TPR"].text == "0.625 ± 0.415"
    assert shown["Recovery (%)"].text == "50"
    assert shown["Trials"].text == "1 failed, 2 unsupported of 6"


def test_a_cell_that_nobody_attempted_has_no_rate(make_trials):
    table = table_of(make_trials("??"))
    assert by_heading(table, 1)["Recovery (%)"].text == "–"
    assert table.numbers["exact"].isna().all()


def test_the_best_variant_is_bold_in_each_metrics_own_direction(make_trials):
    trials = pd.concat([make_trials("+-", variant="adaptive"), make_trials("++")])
    table = table_of(trials, {"default": "Direct", "adaptive": "Adaptive"})
    direct, adaptive = by_heading(table, 1), by_heading(table, 2)
    assert (direct["Strategy"].text, adaptive["Strategy"].text) == ("Direct", "Adaptive")
    ties = {"PPV", "E_out (%)"}
    assert {k for k in direct if direct[k].bold} == {"TPR", "E_in (%)", "Recovery (%)", *ties}
    assert {k for k in adaptive if adaptive[k].bold} == ties


def test_a_dropped_in_metric_gains_a_column(make_trials, tmp_path, monkeypatch):
    (tmp_path / "metrics").mkdir()
    (tmp_path / "metrics" / "size.py").write_text("LABEL = 'Terms'\nscore = len\n")
    monkeypatch.chdir(tmp_path)
    table = table_of(make_trials("+", size=3))
    assert by_heading(table, 1)["Terms"].text == "3.000"
    assert table.numbers["size_mean"].tolist() == [3]


def test_conventions_are_never_pooled(make_trials):
    table = table_of(pd.concat([make_trials("+"), make_trials("-", convention="rms")]))
    assert [row.title for row in table.rows if isinstance(row, Section)] == [
        "(a) Viscous Burgers, rms noise",
        "(a) Viscous Burgers, std noise",
    ]
    assert table.numbers["exact"].tolist() == [0, 100]
