"""A track's standings, figures and answers, against figures worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from identbench.equations import load_pde
from identbench.plugins import HOME
from identbench.report.boards import answers, findings
from identbench.report.boards.board import Board
from identbench.report.boards.figures import heat_map
from identbench.report.boards.overview import overview
from identbench.report.boards.tables import every_cell, scores_table, standings_table
from identbench.report.imprint import Imprint
from identbench.report.placing import Placing, write_placing
from identbench.report.tables import cells
from identbench.study.trials import of_experiment, read_trials


def board_of(*tables):
    trials = pd.concat(tables, ignore_index=True).drop(columns="entry")
    return Board(trials, {pde: pde for pde in trials["pde"]}, {})


def shown(table):
    """The texts of each row by heading."""
    return [dict(zip(table.header, (c.text for c in cells(r)), strict=True)) for r in table.rows]


def test_the_standings_weigh_equations_alike_and_count_warnings(cell):
    board = board_of(
        cell("a", "rrrr", verdict="explained").assign(forecast_error=[2, 4, np.nan, np.nan]),
        cell("a", "rrrm", nsr=0.3, verdict="ambiguous").assign(forecast_error=[7, 7, 7, np.nan]),
        cell("a", "mm", pde="kdv", forecast_error=55.0),
        cell("a", "r", pde="dsw", forecast_error=100.0),
        *(
            cell("b", "eee", forecast_error=100.0, **at)
            for at in ({}, {"nsr": 0.3}, {"pde": "kdv"})
        ),
        cell("b", "x", pde="dsw"),
        cell("c", "x"),
    )
    table = standings_table(board)
    first, second = shown(table)
    assert table.header[3:5] == ["Recovery on common problems (%)", "Recovery on own problems (%)"]
    assert first[table.header[3]] == f"{87.5 / 2:.0f} [0, 100]"
    assert first[table.header[4]] == f"{(87.5 + 0 + 100) / 3:.0f} [0, 100]"
    assert first["Forecast error (%)"] == f"{((3 + 7) / 2 + 55) / 2:.0f}"
    assert first["Wrong, with no warning"] == "67% of 3"
    assert first["Right, with a warning"] == "38% of 8"
    assert (second["Wrong, with no warning"], second["Forecast error (%)"]) == ("–", "100")
    assert table.notes[0].startswith("No paired test decides")
    assert table.notes[1].endswith("every problem: c.")


def test_a_rank_that_goes_against_its_rate_is_explained(cell):
    board = board_of(
        *(cell("a", "r" * 4 + "m", pde="kdv"), cell("a", "r" * 30)),
        *(cell("b", "r" * 5, pde="kdv"), cell("b", "m" * 30)),
        *(cell(name, marks * 30, pde="dsw") for name, marks in ("ar", "bm")),
        *(cell("c", "r" * 5, pde="kdv"), cell("c", "d" * 60)),
    )
    table = standings_table(board)
    assert [row["Rank"] for row in shown(table)] == ["1†", "2", "3"]
    (note,) = (note for note in table.notes if note.startswith("†"))
    assert "a (ahead of 1, behind 0) ranks above c (ahead of 0, behind 0) and b (" in note


def test_an_entry_that_met_a_part_is_ranked_there_and_moves_no_other(cell):
    whole = [
        cell(name, marks, pde=pde)
        for name, marks in [("a", "r" * 30), ("b", "m" * 8 + "r" * 22)]
        for pde in ("burgers", "kdv")
    ]
    board = board_of(*whole, cell("costly", "r" * 7 + "m"), cell("costly", "dd", pde="kdv"))
    before, after = (shown(standings_table(b)) for b in (board_of(*whole), board))
    common = "Recovery on common problems (%)"
    assert [(row["Rank"], row["Ahead of"], row[common]) for row in after] == [
        *((row["Rank"], row["Ahead of"], row["Recovery (%)"]) for row in before),
        ("(1–2)", "1", "–"),
    ]
    assert board.first_rates["rate"].tolist() == pytest.approx([100, 100 * 22 / 30, 87.5])
    assert board.meetings("costly/default/S")["outcome"].tolist() == [0, 1]
    note = standings_table(board).notes[1]
    assert note.startswith("costly met 8 data sets")
    assert note.endswith("it recovers 88 [53, 98]%. The others: a: 100; b: 0.")
    assert "costly" not in findings.headline(board, "any")[0]


def test_the_kinds_of_draw_are_not_resampled(cell):
    def interval(*names):
        board = board_of(cell("a", "r" * 50, pde=names[0]), cell("a", "m" * 50, pde=names[1]))
        return shown(standings_table(board))[0]["Recovery (%)"]

    assert interval("burgers", "kdv") == "50 [0, 100]"
    assert interval("drawn-s2", "drawn-s4") == "50 [40, 60]"


def test_a_track_shows_only_the_columns_that_it_has(cell):
    board = board_of(
        *(cell("a", "r", noise=noise) for noise in ("white", "spikes")),
        cell("b", "rr", pde="kdv", cpu_seconds=3.0),
    )
    table = scores_table(board)
    assert table.header == ["Entry", "e_in", "CPU (s)", "Failed fits"]
    assert "Forecast error (%)" not in standings_table(board).header
    assert [row["CPU (s)"] for row in shown(table)] == ["0.10", "3.0"]
    assert every_cell(board, "any")["highest_nsr_at_90"].isna().all()


def test_conditions_are_named_and_ordered(cell):
    samplings = ["5000-points", "70%-missing", "whole", "800-points"]
    scarce = board_of(*(cell("a", "r", sampling=sampling) for sampling in samplings))
    names = [label.removesuffix(", 10% noise") for label in scarce.conditions.values()]
    assert names == ["whole", "70% missing", "800 points", "5000 points"]
    noisy = board_of(cell("a", "r", noise="gone", nsr=0.05), cell("a", "r"))
    assert list(noisy.conditions.values()) == ["White, 10%", "gone, 5%"]


def test_the_figures_show_the_rates(cell):
    board = board_of(
        cell("a", "rrrm", sampling="10-frames"),
        cell("a", "rmmm", sampling="16-sensors"),
        cell("a", "rd", pde="kdv", sampling="10-frames"),
    )
    by_equation, by_condition, _ = heat_map(board).axes
    assert [text.get_text() for text in by_equation.texts[:2]] == ["50", "100†"]
    assert [text.get_text() for text in by_condition.texts] == ["88†", "25"]
    (panel,) = overview({"scarce": board}, {}).axes
    assert panel.patches[-1].get_width() == 75


def test_the_first_methods_are_named_in_the_same_words(cell):
    board = board_of(cell("a", "r" * 20), cell("b", "r" * 19 + "m"), cell("c", "m" * 20))
    (text,) = findings.headline(board, "classic")
    assert text.endswith(": 100 [84, 100] by a; 95 [76, 99] by b; 0 [0, 16] by c.")


def test_the_terms_marked_on_the_page_agree_with_the_scores():
    """On published fits with a system, both types of dictionary, draws and a second order."""
    trials = read_trials(HOME / "results" / "trials.parquet")
    trials = trials[(trials["trial"] == 0) & (trials["nsr"] <= 0.05) & (trials["status"] == "ok")]
    checked = set()
    for experiment, pde in [("leaderboard", "nls"), ("drawn", "drawn-w4"), ("wider", "wave")]:
        rows = of_experiment(trials[trials["pde"] == pde], experiment)
        board = Board(rows.drop_duplicates(["method", "dictionary"], keep="last"), {pde: pde}, {})
        stored = answers.trials_of(board, load_pde(pde))
        for fit in board.trials.itertuples():
            ((shown,),) = stored["fits"][fit.entry].values()
            counts = [
                (len(right), len(false) + more, len(missed))
                for _, right, false, missed, more in stored["shared"][shown[-2]]
            ]
            assert np.mean([r / (r + m) for r, _, m in counts]) == pytest.approx(fit.tpr)
            assert np.mean([r / max(r + f, 1) for r, f, _ in counts]) == pytest.approx(fit.ppv)
            checked.add(fit.exact)
    assert checked == {True, False}


@pytest.mark.parametrize(("outcomes", "said"), [("r" * 8, "ranks 1"), ("x" * 8, "no rank")])
def test_a_placing_is_written_whether_or_not_the_method_can_enter(cell, tmp_path, outcomes, said):
    own, rival = (cell(*c).drop(columns="entry") for c in [("mine", outcomes), ("b", "m" * 8)])
    placing = Placing(own, rival)
    hardware = {"cpu": "Abacus", "cores": 2, "memory_gb": 8, "system": "Linux"}
    write_placing(placing, "title", [], Imprint("any", 1, None, hardware, {}), tmp_path)
    [sentence] = placing.findings()
    assert said in sentence
    standings = pd.read_csv(tmp_path / "tables/standings.csv", index_col="method")
    assert standings.loc["b", ["wrong", "wrong_unwarned"]].tolist() == [8, 8]
