"""A run that fits only what is named, and keeps the rest of the published table."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from identbench import InputError
from identbench.plugins import HOME
from identbench.study.trials import read_trials
from identbench.study.workspace import Workspace

WRONG = "def fit(problem, rng, size=1.0): return {'u': {'u': size}}"


@pytest.fixture
def clone(folder, unbroken):
    """The table of the methods `one` and `two` is published, and there are no work files."""
    (folder.path / "results").mkdir()
    for name in ("trials.parquet", "provenance.json"):
        shutil.copy(unbroken.path / "results/partial" / name, folder.path / "results")
    return folder


@pytest.fixture
def real_clone(tmp_path, monkeypatch):
    (tmp_path / "results").mkdir()
    for name in ("trials.parquet", "provenance.json"):
        shutil.copy(HOME / "results" / name, tmp_path / "results")
    monkeypatch.chdir(tmp_path)


def fitted(**overrides):
    jobs = Workspace(overrides, main=True).plan.fits.values()
    return {
        (asked.cell.method, asked.cell.nsr, asked.trials.start, asked.trials.stop)
        for job in jobs
        for asked in job.cells
    }


def test_only_the_method_named_is_fitted_and_the_others_keep_their_rows(clone, unbroken):
    clone.add_method("one", source="raise RuntimeError('must not run')")
    clone.add_method("two", source=WRONG)
    clone.write("metrics/size.py", "def score(fit): return len(fit.found) + len(fit.truth)")
    printed = clone.run("refit=two")
    assert "Keeping 6 published rows. Fits: 6 of two." in printed
    assert "warning" not in printed
    before = pd.read_parquet(clone.path / "results/trials.parquet")
    after = pd.read_parquet(clone.path / "results/partial/trials.parquet")
    pd.testing.assert_frame_equal(after[before.columns][:6], before[:6], check_exact=True)
    assert after.groupby("method")["exact"].sum().to_dict() == {"one": 6, "two": 0}
    assert list(after["size"]) == [2] * 12
    record = json.loads((clone.path / "results/partial/provenance.json").read_text())
    assert (record["fits"], record["methods"]) == ({"ok": 12}, ["two"])
    assert [run["methods"] for run in record["earlier_runs"]] == [["one"]]


def test_filling_what_is_missing_gives_the_table_of_a_whole_run(clone, unbroken):
    table = clone.path / "results/trials.parquet"
    pd.read_parquet(table).query("method == 'one' and trial < 2").to_parquet(table)
    assert "8 fits: 8 ok; 4 published rows kept" in clone.run("missing=all")
    assert clone.trials().equals(unbroken.trials())


def test_kept_rows_on_other_data_are_pointed_out(clone):
    equation = clone.path / "pdes/toy.py"
    equation.write_text(equation.read_text().replace("2 * x", "2 * x + 1"))
    assert "6 kept rows met other data than the new fits, on toy" in clone.run("refit=two")


def test_missing_means_new_levels_trials_and_settings_of_the_experiments_named(clone):
    study = {"methods": "one,two", "equations": "toy", "levels": "0,0.1", "trials": 3}
    assert fitted(**study, missing="all") == set()
    assert fitted(**study | {"trials": 4}, refit=[]) == set()
    assert fitted(**study | {"trials": 4, "methods": "one"}, missing="all") == {
        ("one", 0, 3, 4),
        ("one", 0.1, 3, 4),
    }
    tuned = {"two": {"toy": {"size": 2}}}
    assert fitted(**study, tuned=tuned, missing="all") == {("two", 0, 0, 3), ("two", 0.1, 0, 3)}
    new = {"new": {"methods": ["one"], "equations": ["toy"], "levels": [0.1, 0.7]}}
    study |= {"experiments": new, "levels": "0,0.1,0.3,0.7"}
    assert fitted(**study, missing="new") == {("one", 0.7, 0, 3)}


def test_the_whole_study_keeps_every_other_row(real_clone):
    published = read_trials("results/trials.parquet").query("method != 'weak-sindy'")
    workspace = Workspace({"refit": "weak-sindy"}, main=True)
    assert str(workspace.results) == "results"
    assert {job.adapter.name for job in workspace.plan.fits.values()} == {"weak-sindy"}
    assert workspace.plan.kept.statuses == published["status"].value_counts().to_dict()


@pytest.fixture
def costly(real_clone):
    """Weak-SINDy's published rows stand for those of a costly method."""
    Path("methods").mkdir()
    Path("methods/weak_sindy.py").write_text(f"COSTLY = True\nDICTIONARIES = ['W']\n{WRONG}")


def test_the_default_run_keeps_the_rows_of_a_costly_method_and_fits_the_rest(costly):
    workspace = Workspace({}, main=True)
    methods = {job.adapter.name for job in workspace.plan.fits.values()}
    assert "weak-ident" in methods
    assert not methods & {"weak-sindy", "deepmod", "dlga", "spider"}
    workspace.begin()
    kept = pd.read_parquet(workspace.plan.kept.file).query("method == 'weak-sindy'")
    published = read_trials("results/trials.parquet").query("method == 'weak-sindy'")
    assert list(kept["equations"]) == list(published["equations"])
    assert kept["experiments"].str.contains("comparison").any()


def test_a_costly_method_is_fitted_only_where_it_is_named(clone):
    clone.add_method("three", before="COSTLY = True")
    subset = {"equations": "toy", "levels": "0.1", "trials": 1, "only": "leaderboard"}
    for unnamed in ({}, {"missing": "all"}, {"refit": "one"}):
        assert "three" not in {fit[0] for fit in fitted(**subset, **unnamed)}
    for key in ("methods", "refit", "missing"):
        assert fitted(**subset, **{key: "three"}) == {("three", 0.1, 0, 1)}


def test_a_cap_may_name_levels(folder):
    caps = [{"methods": ["one"], "levels": [0.1], "trials": 1}]
    study = {"methods": "one", "equations": "toy", "levels": "0.1,0.3", "only": "leaderboard"}
    changed = {"leaderboard": {"trials": 3, "caps": caps}}
    assert fitted(**study, experiments=changed) == {("one", 0.1, 0, 1), ("one", 0.3, 0, 3)}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"refit": "three"}, "unknown method 'three'"),
        ({"missing": "table9"}, "unknown experiment or method 'table9'"),
        ({"refit": "one", "seed": 1}, "are of seed 0, not of seed 1"),
    ],
)
def test_a_mistake_is_named(clone, overrides, message):
    with pytest.raises(InputError, match=message):
        fitted(**overrides)


def test_without_a_published_table_nothing_can_be_kept(folder):
    with pytest.raises(InputError, match="there is none here"):
        fitted(refit="one")
