"""What the tracks count as recovered, where coefficients vary."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from identbench import Comparison, Found
from identbench.cli import main
from identbench.plugins import HOME
from identbench.report.boards.board import Board
from identbench.study.choices import read_choices
from identbench.study.trials import read_trials, recovered
from identbench.trial import Trial


def judged(equation, **profiles):
    """The true terms with the true profiles, but for these functions of x."""
    trial = Trial.draw(equation, 0, seed=2)
    changed = {term: profile(trial.problem.space[0]) for term, profile in profiles.items()}
    answer = Found(trial.truth.equations, profiles={"u": trial.truth.profiles["u"] | changed})
    assert trial.scores(answer)["exact"]
    return trial.compare(answer)["u"]


@pytest.mark.parametrize(
    ("profiles", "right"),
    [
        ({}, True),
        ({"u_x": lambda x: 0.109 / x}, True),
        ({"u_x": lambda x: 0.111 / x}, False),
        ({"u_xx": lambda x: 0.1 + 0.005 * np.sin(9 * x)}, True),
        ({"u_xx": lambda x: 0.1 + 0.02 * np.sin(9 * x)}, False),
    ],
)
def test_every_profile_must_be_within_a_tenth_of_the_truth(profiles, right):
    assert judged("radial-diffusion", **profiles).recovered == right


@pytest.mark.parametrize(("share", "right"), [(0, False), (0.4, False), (0.7, True)])
def test_a_slight_variation_must_be_found_although_a_constant_is_near(share, right):
    def damping(x):
        return -1 + 0.25 * share * np.exp(-((x - 2) ** 2) / 5)

    fit = judged("varying-kuramoto-sivashinsky", u_xx=damping)
    assert fit.distances["u_xx"] < 0.1
    assert fit.recovered == right


def test_the_standings_count_only_the_fits_that_vary_rightly():
    stored = read_trials(HOME / "tests/release/bf58501/trials.parquet")
    rows = stored[stored["exact"]].iloc[[0] * 3].reset_index(drop=True)
    terms = {"u_x": 1.0}
    fits = [asdict(Comparison(terms, terms, 1, {"u_x": d}, {"u_x": 0.08})) for d in (0.03, 0.05)]
    earlier = {"found": terms, "truth": terms, "distances": {"u_x": 0.05}}
    rows = rows.assign(trial=range(3), profiles=[json.dumps({"u": f}) for f in (*fits, earlier)])
    pd.testing.assert_series_equal(recovered(rows), pd.Series([True, False, True]))
    board = Board(rows, {pde: pde for pde in rows["pde"]}, {})
    assert board.summary[["recovered", "wrong"]].to_numpy().tolist() == [[2, 1]]
    assert rows["exact"].all()


def test_tuning_counts_only_the_fits_that_vary_rightly(folder):
    source = """
        HANDLES = ["varying"]
        GRID = [{"power": 0}]

        def fit(problem, rng, power=0):
            import numpy as np
            from identbench import Found

            smooth = abs(np.diff(problem.fields["u"], 4)).max() < 1e-3
            profile = 0.1 / problem.space[0] ** (1 if smooth else power)
            return Found({"u": {"u_xx": 0.1, "u_x": 0.1}}, profiles={"u": {"u_x": profile}})
    """
    folder.add_method("mine", source=source)
    assert main(["tune", "mine", "--equation=radial-diffusion", "--cores=1"]) == 0
    counts = {at.nsr: choice.recovered for at, choice in read_choices("mine").items()}
    assert counts == {0: 2, 0.02: 0, 0.05: 0}  # on noisy data it misses the variation
