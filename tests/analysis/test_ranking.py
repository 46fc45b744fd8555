import numpy as np
import pandas as pd
import pytest

from identbench.analysis.cells import by_equation, cells, common_ground
from identbench.analysis.contests import contest, holm, round_robin, standings


def ranked(*tables):
    trials = pd.concat(tables, ignore_index=True)
    return standings(trials, round_robin(trials))


def test_holm_on_a_worked_example():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_an_easier_set_of_equations_earns_no_rank(cell):
    table = ranked(
        cell("general", "r" * 20),
        cell("general", "m" * 20, pde="thin-film"),
        cell("narrow", "r" * 11 + "m" * 9),
        cell("narrow", "x" * 20, pde="thin-film"),
    )
    assert table["rank"].to_dict() == {"general": 1, "narrow": 2}  # though 50% against 55%


def test_declining_cannot_win_and_attempting_nothing_has_no_rank(cell):
    table = ranked(
        cell("good", "r" * 20),
        cell("poor", "m" * 20),
        cell("choosy", "r" + "d" * 19),
        cell("absent", "d" * 20),
    )
    assert list(table.index) == ["good", "choosy", "poor", "absent"]
    assert table["rank"].tolist()[:3] == [1, 2, 3]
    assert np.isnan(table["rank"]["absent"])


def test_a_lead_within_chance_shares_the_rank(cell):
    assert ranked(cell("a", "r" * 20), cell("b", "r" * 15 + "m" * 5))["rank"].tolist() == [1, 1]


def test_the_correction_grows_with_the_field(cell):
    two = [cell("a", "r" * 20), cell("b", "r" * 14 + "m" * 6)]  # p = 1/32
    assert ranked(*two)["ahead"].sum() == 1
    assert ranked(*two, cell("c", "r" * 17 + "m" * 3))["ahead"].sum() == 0


def test_the_levels_of_one_trial_cast_one_vote(cell):
    levels = [0.01, 0.05, 0.1, 0.3]
    first, second = (pd.concat(cell("a", o, nsr=nsr) for nsr in levels) for o in ("rrr", "mmm"))
    met = contest(first, second)
    assert (met.matches.pairs, met.matches.wins, met.lead, met.outcome()) == (3, 3, 1, 0)


def test_many_trials_in_one_cell_do_not_outweigh_the_other_cells(cell):
    first = pd.concat([cell("a", "r" * 50), cell("a", "mmm", pde="kdv")])
    second = pd.concat([cell("b", "r" * 30 + "m" * 20), cell("b", "rrr", pde="kdv")])
    met = contest(first, second)
    assert met.matches.ahead()
    assert met.lead == pytest.approx((0.4 - 1) / 2)
    assert met.outcome() == 0


def test_cells_tell_failure_from_refusal(cell):
    table = cells(
        pd.concat([cell("a", "rmed"), cell("b", "dd"), cell("c", "xx")], ignore_index=True)
    )
    assert table["state"].tolist() == ["run", "declined", "cannot express"]
    assert table[["trials", "recovered", "failed", "declined"]].iloc[0].tolist() == [3, 1, 1, 1]
    assert table["e_in_mean"][0] == pytest.approx(67)
    assert table["rate"][1:].isna().all()
    assert common_ground(table)["entry"].tolist() == ["a"]


@pytest.mark.parametrize(
    ("recovered", "reach", "patchy"),
    [((10, 9, 8), 0.1, False), ((0, 10, 0), 0.1, True), ((8, 8, 8), np.nan, False)],
)
def test_the_highest_noise_with_90_percent(cell, recovered, reach, patchy):
    rows = [
        cell("a", "r" * k + "m" * (10 - k), nsr=nsr)
        for nsr, k in zip((0, 0.1, 0.3), recovered, strict=True)
    ]
    (tile,) = by_equation(cells(pd.concat(rows, ignore_index=True))).itertuples()
    assert (tile.reach, tile.patchy) == (pytest.approx(reach, nan_ok=True), patchy)
