from fractions import Fraction
from itertools import product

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


def test_many_trials_of_one_equation_do_not_outvote_the_other_equations(cell):
    first = pd.concat([cell("a", "r" * 50), cell("a", "mmm", pde="kdv")])
    second = pd.concat([cell("b", "r" * 30 + "m" * 20), cell("b", "rrr", pde="kdv")])
    met = contest(first, second)
    assert met.matches.ahead()
    assert met.lead == pytest.approx((0.4 - 1) / 2)
    assert (met.favoured, met.outcome()) == (-1, 0)


def test_each_match_weighs_one_over_the_matches_of_its_equation(cell):
    ours = {"burgers": "rrrrrrm", "kdv": "rrm", "dsw": "mrrr"}
    theirs = {"burgers": "mmmmmrr", "kdv": "mmm", "dsw": "r"}  # capped on dsw
    votes = [Fraction(1, 7)] * 5 + [Fraction(-1, 7)] + [Fraction(1, 3)] * 2 + [-1]
    flipped = [np.dot(signs, votes) for signs in product((1, -1), repeat=len(votes))]
    met = contest(*(pd.concat(cell("a", o, pde=e) for e, o in s.items()) for s in (ours, theirs)))
    assert met.p == pytest.approx(np.mean([abs(total) >= abs(sum(votes)) for total in flipped]))
    assert met.lead == pytest.approx(float(sum(votes)) / 3)


def test_counts_with_a_vast_common_multiple_still_give_the_p_value(cell):
    counts = [7, 11, 13, 17, 19, 23, 29, 31, 37]
    first = pd.concat(cell("a", "r" * n, pde=str(n)) for n in counts)
    second = pd.concat(cell("b", "m" + "r" * (n - 1), pde=str(n)) for n in counts)
    assert contest(first, second).p == 2 / 2 ** len(counts)


def test_an_equation_with_more_levels_weighs_no_more(cell):
    first = pd.concat([cell("a", "r"), cell("a", "r", nsr=0.3), cell("a", "m", pde="kdv")])
    assert contest(first, first.assign(exact=False)).lead == 0.5


@pytest.mark.parametrize("other", [{"paper_start": True}, {"sampling": "10-frames"}])
def test_other_data_are_not_paired(cell, other):
    assert contest(cell("a", "rr"), cell("b", "mm", **other)).matches.pairs == 0


def test_cells_count_the_warnings_of_wrong_and_right_answers(cell):
    kinds = [
        cell("a", "rmmed"),
        cell("a", "rm", verdict="explained"),
        cell("a", "rrm", verdict="ambiguous"),
        cell("a", "rmmm", verdict="explained", warnings='["thin data"]'),
    ]
    (own,) = cells(pd.concat(kinds, ignore_index=True)).itertuples()
    assert (own.wrong, own.wrong_unwarned, own.recovered, own.right_warned) == (7, 3, 5, 3)


def test_a_cell_that_one_entry_expresses_in_part_is_not_common(cell):
    tables = [
        cell("a", "rr"),
        cell("b", "rx"),
        cell("a", "r", pde="kdv"),
        cell("b", "m", pde="kdv"),
    ]
    assert set(common_ground(cells(pd.concat(tables, ignore_index=True)))["pde"]) == {"kdv"}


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
