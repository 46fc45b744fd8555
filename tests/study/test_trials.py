"""What the table of trials records, and its formats."""

import json

import numpy as np
import pandas as pd
import pytest

from identbench import InputError
from identbench.equations import load_pde
from identbench.plugins import HOME
from identbench.study.jobs import Cell
from identbench.study.observe import checksum
from identbench.study.refit import Refitter
from identbench.study.trials import COLUMNS, FORMAT_VERSION, read_trials
from identbench.trial import Trial

RELEASED = HOME / "tests" / "release" / "fc68f4a" / "trials.parquet"

# It answers from memory. Its profile is 4% too high.
WIDE_METHOD = """
    from identbench import Found

    HANDLES = ["varying", "second-order", "runs"]

    def fit(problem, rng):
        if problem.further_runs:
            return {"u": {"u*u_x": -6.0, "u_xxx": -1.0}}
        if problem.periodic[0]:
            return Found({"u": {"u_t": 1.0}, "u_t": {"u_xx": 0.64}}, verdict="explained")
        profile = 0.104 / problem.space[0]
        return Found({"u": {"u_xx": 0.1, "u_x": profile.mean()}}, profiles={"u": {"u_x": profile}})
"""
EQUATIONS = ["wave", "radial-diffusion", "two-solitons"]


def test_wider_equations_under_another_noise(folder):
    folder.add_method("wide", source=WIDE_METHOD)
    experiment = {"equations": EQUATIONS, "noises": ["lagged"], "levels": "usual", "trials": 2}
    experiment["methods"] = ["one", "wide"]
    folder.write("mine.json", json.dumps({"experiments": {"mine": experiment}}))
    folder.run(f"equations={','.join(EQUATIONS)}", "only=mine", "seed=1", "--configfile=mine.json")
    table = read_trials(folder.path / "results/partial/trials.parquet")
    assert table.groupby(["format_version", "noise", "nsr"]).size().to_dict() == {
        (FORMAT_VERSION, "lagged", 0.1): 12
    }

    plain, wide = (table[table["method"] == name] for name in ("one", "wide"))
    assert set(plain["status"]) == {"unsupported"}
    assert not plain["expressible"].any()
    assert set(plain["reason"].str.removeprefix("the method does not take ")) == {
        "second order in time",
        "varying coefficients",
        "several runs",
    }

    assert wide["exact"].all()
    with Refitter(1) as refitter:
        for row in wide.itertuples():
            trial = Trial.draw(row.pde, 0.1, "lagged", seed=1, number=row.trial)
            assert row.checksum == checksum(*trial.problem.runs)
            assert row.verdict == ("explained" if row.pde == "wave" else "unjudged")
            _, scores = refitter.fit(Cell(*(getattr(row, key) for key in Cell._fields)), row.trial)
            expected = 4 / 2 if row.pde == "radial-diffusion" else 0
            assert [row.e_in, scores["e_in"]] == pytest.approx([expected] * 2)
    profiles = wide.groupby("pde")["profiles"].first().map(json.loads)
    assert profiles["radial-diffusion"]["u"]["distances"] == pytest.approx({"u_x": 0.04})
    assert profiles["wave"] == {}


def test_format_1_gains_white_noise_and_no_verdict():
    stored, trials = pd.read_parquet(RELEASED), read_trials(RELEASED)
    added = trials[["format_version", "noise", "verdict", "profiles"]].drop_duplicates()
    assert added.to_numpy().tolist() == [[2, "white", "unjudged", "{}"]]
    assert list(trials)[: len(COLUMNS)] == list(COLUMNS)
    pd.testing.assert_series_equal(trials.dtypes, trials.astype(COLUMNS).dtypes)
    pd.testing.assert_frame_equal(trials[stored.columns[1:]], stored.iloc[:, 1:])


def test_format_1_had_the_papers_start_where_that_is_not_the_files_own():
    trials = read_trials(RELEASED)
    for name, flags in trials.groupby("pde")["paper_start"]:
        assert set(flags) == {load_pde(name).solve_as_in_paper is not None}
    assert set(trials["sampling"]) == {"whole"}
    assert trials["forecast_error"].isna().all()


def test_a_trial_names_only_the_experiments_that_ask_for_it(folder):
    few = {"methods": ["one"], "equations": ["toy"], "levels": [0.1], "trials": 2, "forecasts": 1}
    few["samplings"] = ["whole", "70%-missing"]
    experiments = {"few": few, "leaderboard": {"forecasts": 0}}
    folder.write("mine.json", json.dumps({"experiments": experiments}))
    folder.run("methods=one", "levels=0.1", "--configfile=mine.json")
    table = read_trials(folder.path / "results/partial/trials.parquet")
    whole, gappy = (table[table["sampling"] == name] for name in few["samplings"])
    asking = [set(names.split()) for names in whole["experiments"]]
    assert asking == [{"leaderboard", "few"}, {"leaderboard", "few"}, {"leaderboard"}]
    assert list(whole["forecast_error"] < 5) == [True, False, False]
    assert whole["forecast_error"].count() == 1
    # The method takes no gaps, and would answer NaN if they had not been filled.
    assert list(gappy["exact"]) == [True, True]
    assert not set(gappy["checksum"]) & set(whole["checksum"])


def test_a_migrated_table_reads_back_unchanged(tmp_path):
    trials = read_trials(RELEASED).assign(noise="lagged")
    trials.to_parquet(tmp_path / "again.parquet")
    pd.testing.assert_frame_equal(read_trials(tmp_path / "again.parquet"), trials)


def test_a_metric_of_format_1_that_is_named_like_a_new_column_is_kept(tmp_path):
    stored = pd.read_parquet(RELEASED)
    stored.assign(noise=np.arange(len(stored))).to_parquet(tmp_path / "old.parquet")
    assert read_trials(tmp_path / "old.parquet")["noise_metric"].tolist() == [*range(len(stored))]


def test_a_later_format_is_refused(tmp_path):
    read_trials(RELEASED).assign(format_version=3).to_parquet(tmp_path / "new.parquet")
    with pytest.raises(InputError, match="format version 3; upgrade"):
        read_trials(tmp_path / "new.parquet")
