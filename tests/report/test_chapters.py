import pandas as pd
import pytest

from identbench.analysis.cells import on_the_same_trials
from identbench.analysis.coverage import z_scores
from identbench.analysis.phrases import percent, rounded
from identbench.report.chapters import projected, tracks
from identbench.report.chapters.projected import against_weak_forms
from identbench.report.chapters.readings import readings_table
from identbench.report.run import entered

OURS = "projected-ident"


def test_the_summary_of_our_method_counts_failed_fits(cell, run_of, tmp_path):
    run = run_of(
        tmp_path,
        cell(OURS, "r" * 45 + "e" * 5, cpu_seconds=0.4, experiments="projected"),
        cell(OURS, "r" * 34 + "m" * 16, nsr=0.3, cpu_seconds=0.4, experiments="projected"),
        cell(OURS, "r" * 10, pde="dsw", nsr=0.3, experiments="projected"),
    )
    chapter = projected.chapter(run)
    _, system, burgers = chapter.exhibits[0].table.rows
    assert burgers[1:] == ["45/50 (5 failed)", "34/50", "1.0", "0.40"]
    assert system[1:] == ["–", "10/10", "–", "0.10"]
    assert "84% on average over 2 equations, and 68% on the hardest" in chapter.findings[0]


def test_the_small_experiments_have_a_table_each(cell, run_of, tmp_path):
    real = {"experiments": "instrument", "verdict": "explained"}
    wide = {"experiments": "wider", "pde": "wave", "noise": "white", "verdict": "unjudged"}
    run = run_of(
        tmp_path,
        cell("a", "rrm", noise="spikes", **real),
        cell("a", "r", noise="spikes", pde="kdv", **real),
        cell(
            "a", "rrrmm", noise="white", verdict="explained", experiments="instrument leaderboard"
        ),
        cell("capped", "rrr", noise="white", experiments="leaderboard instrument"),
        cell("a", "re", **wide),
        cell("a", "r", nsr=0.05, **wide),
        cell("b", "xx", **wide),
        cell("c", "xx", **wide),
        cell("c", "r", **wide | {"pde": "beam"}),
        cell("b", "rm", experiments="table2"),
    )
    methods, instrument, wider = (exhibit.table for exhibit in tracks.chapter(run).exhibits)
    assert [row[1:] for row in instrument.rows] == [
        ["10%", "3/4"],
        ["10%", "3/3"],
        ["", "6/7"],
        ["", "1"],
    ]
    assert methods.rows == [["b", "1/2"]]
    assert [row[2:] for row in wider.rows[:2]] == [["–", "1/1"], ["2/3 (1 failed)", "n/a"]]
    assert wider.notes == ["Entries that can express none of these: b."]
    classic = tracks.classic(run)
    assert list(classic.trials["experiments"]) == (
        ["instrument leaderboard"] * 5 + ["leaderboard instrument"] * 3
    )
    assert list(classic.clean) == ["burgers"]


def test_the_rival_is_the_best_weak_form(cell, run_of, tmp_path):
    run = run_of(
        tmp_path,
        cell(OURS, "r" * 10 + "m" * 10),
        cell("weak", "m" * 20),
        cell("weak", "m" + "r" * 19, variant="capped"),
    )
    (duel,) = against_weak_forms(run, entered(run.trials)[0]).itertuples()
    assert (duel.rival, duel.verdict) == ("weak/capped/S", "behind")
    assert (duel.ours, duel.only_ours, duel.only_rival) == (10, 1, 10)


def test_z_scores_are_of_noisy_exact_recoveries(cell):
    fit = {"equations": {"u": {"u_x": 1.3}}, "standard_errors": {"u": {"u_x": 0.1}}}
    trials = pd.concat([cell("a", "rm", **fit), cell("a", "r", nsr=0, **fit), cell("a", "r")])
    assert z_scores(trials, {"burgers": {"u": {"u_x": 1.0}}})["z"].tolist() == [pytest.approx(3)]


def test_conventions_are_compared_on_the_same_trials(cell):
    tables = [cell("a", "rrrr"), cell("a", "rr", convention="rms"), cell("a", "rrr", pde="kdv")]
    kept = on_the_same_trials(pd.concat(tables, ignore_index=True))
    assert kept.groupby(["pde", "convention"]).size().tolist() == [2, 2, 3]


def test_each_reading_has_its_own_column(cell, run_of, tmp_path):
    run = run_of(
        tmp_path,
        cell("s-ident", "r" * 50),
        cell("s-ident", "rm" * 10, convention="rms"),
        cell("s-ident", "m" * 20, convention="rms", variant="as-written"),
    )
    published = {"pde": "burgers", "dictionary": "S(6,4)", "nsr": 0.1, "mean": 96.0, "std": 19.6}
    table, (finding,) = readings_table(run, pd.DataFrame([published]))
    row = dict(zip(table.header, table.rows[1], strict=True))
    assert (row["RMS noise"].text, row["Both: as written"].text) == ("50 (20)", "0 (20)")
    assert row["Column norms"] == "–"
    assert " 4 points" in finding
    assert finding.endswith(" 96.")


def test_rounding_does_not_make_a_rate_perfect():
    assert [percent(v) for v in (0, 0.2, 99.8, 100)] == ["0", "1", "99", "100"]
    assert [rounded(v) for v in (0, 0.1, 9.96, 123.4)] == ["0", "0.10", "10", "123"]
