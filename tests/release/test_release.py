"""What was written against a release, or stored by it, still works.

Each release has a folder, named after its commit. plugins.zip is `git archive` of its plug-in
folders, and of one file of tuned settings. The other files hold some rows of its results.
"""

import ast
import json
import pkgutil
from functools import cache
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

from identbench.adapters import adapters
from identbench.equations import load_pde
from identbench.noise import load_noises
from identbench.runner.sandbox import Sandbox
from identbench.scoring import load_metrics
from identbench.seeds import noise_seed
from identbench.study.choices import read_choices
from identbench.study.fingerprints import Fingerprint, read_fingerprints
from identbench.study.trials import COLUMNS, read_trials
from identbench.trial import measured

HERE = Path(__file__).parent
FORMATS = {"fc68f4a": 1, "bf58501": 2}  # of each release's table of trials
PLUGINS = {release: ZipFile(HERE / release / "plugins.zip") for release in FORMATS}
DOCUMENTED = """
    Candidate Comparison Dictionary Found InputError Problem Term Trajectory Unsupported identify
    equations.load_pde study.trials.read_trials stepping.grids.Grid stepping.exponential.Etdrk4
    stepping.implicit.Radau stepping.starts.random_waves regression.features.feature_matrix
    stepping.Grid stepping.Etdrk4 stepping.Radau stepping.random_waves problem.Trajectory
    identify_runs simulate stepping.Lottery trial.Trial differentiation.features.feature_matrix
""".split()  # noqa: SIM905


def files(release):
    return [name for name in PLUGINS[release].namelist() if name.endswith(".py")]


def of_each_release(kind):
    return [
        (release, Path(file).stem.replace("_", "-"))
        for release in FORMATS
        for file in files(release)
        if file.startswith(kind)
    ]


@cache
def stored(release):
    return pd.read_parquet(HERE / release / "trials.parquet")


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folders = {release: tmp_path_factory.mktemp(release) for release in FORMATS}
    for release, folder in folders.items():
        PLUGINS[release].extractall(folder)
    return folders


@pytest.fixture
def folder(release, unpacked, monkeypatch):
    """A user's folder with copies of all the release's plug-ins, which prevail over today's."""
    monkeypatch.chdir(unpacked[release])
    return unpacked[release]


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_name_that_the_docs_promised_can_be_imported(name):
    module, _, attribute = f"identbench.{name}".rpartition(".")
    exec(f"from {module} import {attribute}")


@pytest.mark.parametrize("release", FORMATS)
def test_every_import_of_its_plugins_resolves(release):
    trees = (ast.parse(PLUGINS[release].read(file)) for file in files(release))
    imported = {
        f"{node.module}.{alias.name}"
        for tree in trees
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("identbench")
        for alias in node.names
    }
    assert len(imported) > 50
    for path in imported:
        pkgutil.resolve_name(path)


@pytest.mark.parametrize(("release", "method"), of_each_release("methods"))
def test_a_copy_of_its_adapter_finds_burgers(observe, folder, method):
    adapter, truth = adapters()[method], load_pde("burgers").truth
    assert adapter.path.is_relative_to(folder)
    with Sandbox(adapter.path) as sandbox:
        for kind in adapter.dictionaries:
            problem = observe("burgers", 0.001).pose(f"{kind}(2,2)")
            outcome = sandbox.fit(problem, {}, seed=0)
            assert outcome.status == "ok", outcome.reason
            for term, value in problem.dictionary.express(truth)["u"].items():
                assert outcome.equations["u"][term] == pytest.approx(value, rel=0.2)


@pytest.mark.parametrize(("release", "name"), of_each_release("pdes"))
def test_a_copy_of_its_equation_gives_the_data_of_its_table(release, folder, name):
    pde, rows = load_pde(name), stored(release)
    row = rows.query("pde == @name and convention == 'std' and nsr > 0").iloc[0]
    assert pde.path.is_relative_to(folder)
    pde = pde.as_in_paper() if row.get("paper_start") else pde
    clean = pde.clean(int(row["seed"]), int(row["trial"]))
    sigma = {field: row["nsr"] * np.std(u) for field, u in (clean.fields | clean.inputs).items()}
    assert sigma == pytest.approx(json.loads(row["sigma"]), rel=1e-2)  # chaos grows round-off


@pytest.mark.parametrize("release", ["bf58501"])
def test_copies_of_its_noises_give_the_data_of_its_fingerprints(release, folder):
    known, noises = read_fingerprints(HERE / release / "fingerprints.csv"), load_noises()
    assert {noises[data.noise].path for data in known} == set(folder.glob("noises/*.py"))
    clean = load_pde("burgers").runs(0)
    for data, fingerprint in known.items():
        seed = noise_seed(0, data.pde, data.nsr, data.trial)
        noisy = measured(clean, data.convention, data.nsr, seed, data.noise, data.sampling)
        assert fingerprint.matches(Fingerprint.of(noisy)), data


@pytest.mark.parametrize("release", FORMATS)
def test_copies_of_its_metrics_give_the_scores_of_its_table(release, folder):
    metrics, rows = load_metrics(), read_trials(HERE / release / "trials.parquet")
    constant = rows.query("status == 'ok' and dictionary.str.startswith('S') and profiles == '{}'")
    assert len(constant) > 40
    for row in constant.itertuples():
        for name in ("tpr", "ppv", "e_in", "e_out", "exact"):
            score = metrics[name](json.loads(row.equations), load_pde(row.pde).truth, {"u": 0.5})
            assert score == pytest.approx(getattr(row, name))
    assert metrics["r2"]({"u": {"u": 1.0}}, {"u": {"u": 1.0}}, {"u": 0.5}) == 0.5


@pytest.mark.parametrize("release", FORMATS)
def test_its_table_of_trials_opens_whole(release):
    trials, rows = read_trials(HERE / release / "trials.parquet"), stored(release)
    assert set(rows["format_version"]) == {FORMATS[release]}
    assert set(COLUMNS) <= set(trials)
    kept = rows.columns.drop("format_version")
    pd.testing.assert_frame_equal(trials[kept], rows[kept], check_exact=True)


@pytest.mark.parametrize("release", ["bf58501"])
def test_its_tuned_settings_open_whole(folder):
    rows = pd.read_csv(folder / "workflow/tuned/weak-ident.csv")
    assert len(rows) > 200
    assert [
        [*occasion, json.dumps(choice.setting, sort_keys=True), *choice[1:]]
        for occasion, choice in read_choices("weak-ident", local_only=True).items()
    ] == rows.to_numpy().tolist()
