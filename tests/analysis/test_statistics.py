from math import comb

import pandas as pd
import pytest

from identbench.analysis.statistics import Paired, fisher, paired, recovery, wilson


def rows(outcomes, first_trial=0):
    """One letter a trial: recovered, missed, error or unsupported."""
    status = {"r": "ok", "m": "ok", "e": "error", "u": "unsupported"}
    return pd.DataFrame(
        {
            "pde": "a",
            "convention": "std",
            "noise": "white",
            "nsr": 0.1,
            "trial": n,
            "status": status[letter],
        }
        | {"exact": letter == "r"}
        for n, letter in enumerate(outcomes, first_trial)
    )


@pytest.mark.parametrize(("k", "n"), [(0, 1), (1, 1), (0, 50), (9, 50), (50, 50), (2, 3)])
def test_wilsons_ends_are_where_the_score_test_turns(k, n):
    low, high = wilson(k, n)
    for end in (low, high):
        assert (k / n - end) ** 2 == pytest.approx(1.959964**2 * end * (1 - end) / n)
    assert low < high
    assert low <= k / n <= high


def test_failures_count_and_unsupported_rows_do_not():
    (cell,) = recovery(rows("rrmeuu"), ["pde"]).itertuples()
    assert (cell.trials, cell.recovered, cell.failed, cell.rate) == (4, 2, 1, 50)
    assert recovery(rows("uu"), ["pde"]).empty


def test_fisher_on_the_tea_tasting_table():
    assert fisher(4, 4, 0, 4) == pytest.approx(2 / comb(8, 4))


def test_pairs_are_made_by_data_set():
    assert paired(rows("mrrrmur"), rows("rmerr", first_trial=1)) == Paired(4, 2, 1)


def test_six_wins_in_a_row_are_the_fewest_that_put_one_ahead():
    assert Paired(50, 6, 0).p == pytest.approx(2 / 2**6)
    assert Paired(50, 6, 0).ahead()
    assert Paired(50, 0, 6).behind()
    assert not Paired(50, 5, 0).ahead()
    assert Paired(50, 0, 0).p == 1
