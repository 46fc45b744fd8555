import pandas as pd
import pytest

from identbench.analysis.coverage import z_scores
from identbench.analysis.phrases import percent, rounded
from identbench.report.build import as_in_paper
from identbench.report.chapters import every_method, noise_conventions, projected
from identbench.report.chapters.projected import against_weak_forms
from identbench.report.chapters.readings import readings_table
from identbench.report.run import entered
from identbench.report.tables import TableCell, cells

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


def test_the_table_of_every_method_has_its_own_trials_alone(cell, run_of, tmp_path):
    run = run_of(
        tmp_path,
        cell("a", "rm", experiments="table2"),
        cell("a", "re", nsr=0.01, experiments="leaderboard table2"),
        cell("a", "rrr", nsr=0.3),
        cell("b", "xx", experiments="table2"),
    )
    (exhibit,) = every_method.chapter(run).exhibits
    assert exhibit.table.rows == [["a", "2/4 (1 failed)"], ["b", "cannot express"]]


def test_the_papers_chapters_get_its_experiments_and_starts(cell, run_of, tmp_path):
    experiments = {"table3": {"paper": True}, "readings-rms": {"paper_start": True}, "other": {}}
    tables = [cell("a", "r", pde="harry-dym", experiments=name) for name in experiments]
    run = run_of(tmp_path, *tables)
    paper = as_in_paper(run, {"experiments": experiments})
    assert list(paper.trials["experiments"]) == ["table3", "readings-rms"]
    assert [r.pdes["harry-dym"].new_start_each_trial for r in (run, paper)] == [True, False]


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


def test_conventions_are_compared_level_by_level(cell, run_of, tmp_path):
    outcomes = {(0.01, "std"): 10, (0.01, "rms"): 9, (0.1, "std"): 8, (0.1, "rms"): 2}
    tables = [
        cell("a", "r" * k + "m" * (10 - k), nsr=nsr, convention=name, experiments="conventions")
        for (nsr, name), k in outcomes.items()
    ]
    chapter = noise_conventions.chapter(run_of(tmp_path, *tables))
    table = chapter.exhibits[-1].table
    row = dict(zip(table.header, cells(table.rows[1]), strict=True))
    assert (row["1% rms"], row["10% rms"]) == (TableCell("9/10"), TableCell("2/10", bold=True))
    assert row["10% centered"].text == "–"
    assert chapter.findings[0].endswith("at 10% noise: 80% under std and 20% under rms.")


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
