import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_ind

from identbench.analysis.agreement import mean_p, verdict
from identbench.analysis.claims import CONTENDERS, LEVELS, judge_claims
from identbench.analysis.evidence import ClaimScope, Evidence, Finding, together
from identbench.equations import load_pde
from identbench.plugins import HOME
from identbench.report.chapters.allen_cahn import as_published
from identbench.report.chapters.reproduction import compare

PDES = {name: load_pde(name) for name in ("burgers", "kdv", "allen-cahn-paper")}
PUBLISHED = pd.read_csv(HOME / "workflow" / "paper-values.csv")


def rate(recovered, trials=50):
    return pd.Series([100.0] * recovered + [0.0] * (trials - recovered))


@pytest.mark.parametrize(
    ("metric", "mean", "deviation", "ours", "expected"),
    [
        ("exact", 100, 0, rate(43), "agrees"),  # p = 0.012
        ("exact", 100, 0, rate(42), "differs"),  # p = 0.006
        ("exact", 100, 0, rate(2, 2), "too few trials"),
        ("exact", 100, 0, rate(0, 0), "not run"),
        ("exact", 100, np.nan, rate(0, 1), "differs"),  # Fisher's test would pass it
        ("r2", 0.975, 0, pd.Series([0.9754] * 50), "agrees"),
        ("r2", 0.975, 0, pd.Series([0.977] * 50), "differs"),
        ("e_in", 0.041, np.nan, pd.Series([0.08]), "agrees"),
        ("e_in", 3.0, np.nan, pd.Series([3.29]), "agrees"),
        ("e_in", 3.0, np.nan, pd.Series([3.31]), "differs"),
    ],
)
def test_verdicts(metric, mean, deviation, ours, expected):
    assert verdict(metric, mean, deviation, ours) == expected


def test_means_are_tested_as_if_the_published_trials_were_at_hand():
    rng = np.random.default_rng(1)
    theirs, ours = rng.normal(50, 20, 50), rng.normal(58, 9, 30)
    p = mean_p(round(theirs.mean(), 3), round(theirs.std(), 3), pd.Series(ours))
    assert p == pytest.approx(ttest_ind(ours, theirs, equal_var=False).pvalue, rel=2e-3)


def test_each_published_number_meets_only_its_own_trials(cell):
    own = {"pde": "kdv", "variant": "adaptive", "dictionary": "W(6,4)"}
    others = [{"convention": "rms"}, {"nsr": 0.3}, {"variant": "s2"}, {"pde": "nls"}]
    trials = [cell("s-ident", "r" * 4 + "e" * 46, **own), cell("other", "r" * 50, **own)]
    trials += [cell("s-ident", "r" * 50, **own | other) for other in others]
    values = compare(PUBLISHED, pd.concat(trials, ignore_index=True))
    (found,) = values[(values["verdict"] != "not run") & (values["metric"] == "exact")].itertuples()
    assert (found.table, found.mean, found.ours, found.p) == (5, 8, 8, pytest.approx(1))


def test_every_kind_of_test_can_hold_and_fail(cell):
    trials = pd.concat([cell("a", "r" * 20), cell("b", "r" * 18 + "mm"), cell("c", "m" * 20)])
    test = Evidence(trials, {name: (name, "default", "S") for name in "abc"}, PDES)
    here = ClaimScope(["burgers"], [0.1])
    for holding, failing in [
        (test.ahead("a", "c", here), test.ahead("a", "b", here)),
        (test.ahead("a", "c", here, "e_in"), test.ahead("c", "a", here, "e_in")),
        (test.not_behind("b", "a", here), test.not_behind("c", "a", here)),
        (test.comparable("a", "b", here), test.comparable("a", "c", here)),
        (test.comparable_or_better("a", "c", here), test.comparable_or_better("c", "a", here)),
        (test.mostly_best("a", "bc", here), test.mostly_best("b", "ac", here)),
        (test.mostly_best("a", "bc", here, "e_in"), test.mostly_best("c", "ab", here, "e_in")),
        (test.between("b", here, 90, 100), test.between("b", here, 0, 89)),
        (test.steady("ab", here), test.steady("abc", here)),
    ]:
        assert (holding.verdict, failing.verdict) == ("holds", "does not hold")
        assert together(holding, failing).verdict == "does not hold"
    assert test.ahead("a", "c", ClaimScope(["burgers"], [0.1, 0.3])) == Finding("not run")


def test_claims_follow_the_trials(cell):
    """Every contender is there, and only S-IDENT on Type-S ever recovers."""
    ours = ("s-ident", "default", "S")
    blank = pd.concat(cell("", "m" * 10, pde=pde, nsr=nsr) for pde in PDES for nsr in [0, *LEVELS])
    trials = pd.concat(
        blank.assign(method=key[0], variant=key[1], dictionary=key[2], exact=key == ours)
        for key in CONTENDERS.values()
    )
    verdicts = judge_claims(trials, PDES).set_index("claim")["verdict"]
    assert set(verdicts) == {"holds", "does not hold"}
    assert verdicts["S-IDENT is ahead of SINDy-PDE in recovery on each equation."] == "holds"
    assert verdicts["With Direct, Type-W is ahead of Type-S."] == "does not hold"


@pytest.mark.parametrize("dictionary", ["S(6,4)", "W(6,4)"])
def test_only_the_comparison_with_the_paper_scores_allen_cahn_against_a_half(cell, dictionary):
    true = json.dumps(load_pde("allen-cahn-paper").truth)
    solved = cell("s-ident", "rr", pde="allen-cahn-paper", dictionary=dictionary, equations=true)
    printed = cell("s-ident", "m" * 5, pde="allen-cahn", dictionary=dictionary)
    rows = as_published(pd.concat([solved, printed, cell("s-ident", "r", pde="kdv", e_in=1.0)]))
    assert rows["pde"].tolist() == ["kdv", "allen-cahn", "allen-cahn"]
    assert rows["e_in"].tolist() == pytest.approx([1, 50 / 3, 50 / 3])
