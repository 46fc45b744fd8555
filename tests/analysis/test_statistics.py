from itertools import product
from math import comb

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from identbench.analysis.statistics import Paired, fisher, paired, recovery, sign_flip_p, wilson


def rows(outcomes, first_trial=0):
    """One letter a trial: recovered, missed, error or unsupported."""
    status = {"r": "ok", "m": "ok", "e": "error", "u": "unsupported"}
    return pd.DataFrame(
        {
            "pde": "a",
            "convention": "std",
            "paper_start": False,
            "noise": "white",
            "sampling": "whole",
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


@pytest.mark.parametrize("seed", range(8))
def test_the_sign_flip_test_against_enumeration(seed):
    votes = np.random.default_rng(seed).integers(-4, 9, size=10)
    sums = np.array(list(product((1, -1), repeat=10))) @ votes
    assert sign_flip_p(votes.tolist()) == pytest.approx(np.mean(abs(sums) >= abs(votes.sum())))


@pytest.mark.parametrize(("wins", "losses"), [(1, 0), (6, 0), (3, 3), (4, 17), (400, 150)])
def test_with_equal_votes_it_is_the_sign_test(wins, losses):
    p = sign_flip_p([7] * wins + [0] * 5 + [-7] * losses)
    assert p == pytest.approx(binomtest(wins, wins + losses).pvalue, rel=1e-9, abs=0)
