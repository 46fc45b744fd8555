"""What was written against release 0.1.0, or stored by it, still works.

0.1.0/plugins.zip is `git archive --format=zip fc68f4a methods pdes metrics`. 0.1.0/trials.parquet
holds two rows of its table for each method, variant, equation, dictionary, convention and status.
"""

import ast
import json
import pkgutil
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

from identbench.adapters import adapters
from identbench.equations import load_pde
from identbench.runner.sandbox import Sandbox
from identbench.scoring import load_metrics
from identbench.study.trials import COLUMNS, read_trials

RELEASE = Path(__file__).with_name("0.1.0")
PLUGINS = ZipFile(RELEASE / "plugins.zip")
FILES = [name for name in PLUGINS.namelist() if name.endswith(".py")]
DOCUMENTED = """
    Candidate Comparison Dictionary Found InputError Problem Term Trajectory Unsupported identify
    equations.load_pde study.trials.read_trials stepping.grids.Grid stepping.exponential.Etdrk4
    stepping.implicit.Radau stepping.starts.random_waves regression.features.feature_matrix
    stepping.Grid stepping.Etdrk4 stepping.Radau stepping.random_waves
""".split()  # noqa: SIM905


def names_in(kind):
    return [Path(file).stem.replace("_", "-") for file in FILES if file.startswith(kind)]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("user")
    PLUGINS.extractall(folder)
    return folder


@pytest.fixture
def folder(unpacked, monkeypatch):
    """A user's folder with copies of all the plug-ins, which prevail over today's."""
    monkeypatch.chdir(unpacked)
    return unpacked


@pytest.fixture(scope="module")
def stored():
    return pd.read_parquet(RELEASE / "trials.parquet")


def test_every_import_path_of_its_plugins_and_docs_resolves():
    statements = [node for file in FILES for node in ast.walk(ast.parse(PLUGINS.read(file)))]
    imported = {
        f"{node.module}:{alias.name}"
        for node in statements
        if isinstance(node, ast.ImportFrom) and node.module.startswith("identbench")
        for alias in node.names
    }
    assert len(imported) > 50
    for path in (*imported, *(f"identbench.{name}" for name in DOCUMENTED)):
        pkgutil.resolve_name(path)


@pytest.mark.parametrize("method", names_in("methods"))
def test_a_copy_of_its_adapter_finds_burgers(folder, method):
    adapter, burgers = adapters()[method], load_pde("burgers")
    assert adapter.path.is_relative_to(folder)
    noisy = burgers.observe(burgers.clean(1), 1, "std", 0.001, 0)
    with Sandbox(adapter.path) as sandbox:
        for kind in adapter.dictionaries:
            problem = noisy.pose(f"{kind}(2,2)")
            outcome = sandbox.fit(problem, {}, seed=0)
            assert outcome.status == "ok", outcome.reason
            for term, value in problem.dictionary.express(burgers.truth)["u"].items():
                assert outcome.equations["u"][term] == pytest.approx(value, rel=0.2)


@pytest.mark.parametrize("name", names_in("pdes"))
def test_a_copy_of_its_equation_gives_the_data_of_its_table(folder, stored, name):
    pde, row = (
        load_pde(name),
        stored.query("pde == @name and convention == 'std' and nsr > 0").iloc[0],
    )
    assert pde.path.is_relative_to(folder)
    clean = pde.clean(int(row["seed"]), int(row["trial"]))
    sigma = {field: row["nsr"] * np.std(values) for field, values in clean.fields.items()}
    assert sigma == pytest.approx(json.loads(row["sigma"]), rel=1e-2)  # chaos grows round-off


def test_copies_of_its_metrics_give_the_scores_of_its_table(folder, stored):
    metrics = load_metrics()
    for row in stored.query("status == 'ok' and dictionary.str.startswith('S')").itertuples():
        for name in ("tpr", "ppv", "e_in", "e_out", "exact"):
            score = metrics[name](json.loads(row.equations), load_pde(row.pde).truth, {"u": 0.5})
            assert score == pytest.approx(getattr(row, name))
    assert metrics["r2"]({"u": {"u": 1.0}}, {"u": {"u": 1.0}}, {"u": 0.5}) == 0.5


def test_its_table_of_trials_opens_whole(stored):
    trials = read_trials(RELEASE / "trials.parquet")
    assert set(stored["format_version"]) == {1}
    assert set(COLUMNS) <= set(trials)
    kept = stored.columns.drop("format_version")
    pd.testing.assert_frame_equal(trials[kept], stored[kept], check_exact=True)
