"""Adapters that name their own packages. The first run of these tests downloads NumPy 1.26."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from uv import find_uv_bin

from identbench import InputError, identify
from identbench.adapters import adapters
from identbench.cli import main
from identbench.plugins import load_file
from identbench.runner import environments
from identbench.study.workspace import Workspace

pytestmark = pytest.mark.skipif(sys.version_info >= (3, 13), reason="NumPy 1.26 needs Python 3.12")

OLD = Path(__file__).with_name("old_numpy.py").read_text()
IMPOSSIBLE = OLD.replace('"numpy==1.26.4"', '"numpy==1.26.4", "numpy>=2"')


@pytest.fixture(scope="module", autouse=True)
def cache(tmp_path_factory):
    """A new place for environments, while uv keeps the downloads that it has."""
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        uv = [find_uv_bin(), "cache", "dir"]
        patch.setenv("UV_CACHE_DIR", subprocess.check_output(uv, text=True).strip())
        patch.setenv("XDG_CACHE_HOME", str(folder))
        yield folder


def heat():
    t, x = np.linspace(0, 1, 40), np.linspace(0, 2 * np.pi, 32, endpoint=False)
    return {"u": np.exp(-0.1 * t)[:, None] * np.sin(x), "t": t, "x": x}


def test_check_and_identify_run_it_on_numpy_1_26_installed_once(folder, cache, capfd):
    folder.add_method("old", source=OLD)
    assert main(["check", "old"]) == 0
    assert "numpy 1.26.4" in capfd.readouterr().out
    installed = {path: path.stat().st_mtime_ns for path in cache.rglob("versions.json")}
    folder.add_method("old", source=OLD.replace("one field only", "edited"))
    found = identify(**heat(), method="old", parameters={"size": 0.25})
    assert found.equations == {"u": {"u_xx": 0.25}}
    assert (found.details["numpy"], found.details["scipy"]) == ("1.26.4", False)
    assert {path: path.stat().st_mtime_ns for path in cache.rglob("versions.json")} == installed


def test_the_workflow_records_its_versions_and_a_failed_install_costs_only_itself(folder):
    folder.add_method("old", source=OLD)
    folder.add_method("impossible", source=IMPOSSIBLE)
    folder.run("methods=one,old,impossible")
    trials = folder.trials()
    assert trials.groupby("method")["exact"].sum().to_dict() == {
        "impossible": 0,
        "old": 6,
        "one": 6,
    }
    reasons = trials.query("method == 'impossible'")["reason"]
    assert reasons.str.contains("cannot be installed: .*numpy==1.26.4 and numpy>=2").all()
    record = json.loads((folder.path / "results/partial/provenance.json").read_text())
    assert {m: v["numpy"] for m, v in record["environments"].items()} == {"old": "1.26.4"}


def test_other_installed_versions_give_other_fits(folder):
    def fits():
        return Workspace({"methods": "old", "equations": "toy"}, main=True).plan.fits.keys()

    folder.add_method("old", source=OLD)
    before = fits()
    own = environments.environment_of(adapters()["old"].path)
    record = own.python.parents[2] / "versions.json"
    record.write_text(json.dumps(own.versions | {"numpy": "1.26.3"}))
    assert fits() != before
    record.unlink()  # as after an install that was killed
    assert fits() == before


def test_a_failed_install_is_one_message(folder, capfd):
    folder.add_method("impossible", source=IMPOSSIBLE)
    assert main(["check", "impossible"]) == 1
    assert "FAILED    environment: its packages cannot be installed" in capfd.readouterr().out
    with pytest.raises(InputError, match="numpy>=2"):
        identify(**heat(), method="impossible")


FORKED = """# /// script
# dependencies = ["six"]
# [tool.uv]
# {table}
# ///
import six

def fit(problem, rng):
    return {{"u": {{"u_xx": six.SIZE}}}}
"""
# A build backend in a few lines, so that building the fork needs no other package.
BACKEND = r"""
    import pathlib, zipfile

    def wheel(folder, name, content):
        with zipfile.ZipFile(pathlib.Path(folder, "six-9-py3-none-any.whl"), "w") as file:
            file.writestr(name, content)
            about = "Metadata-Version: 2.1\nName: six\nVersion: 9"
            file.writestr("six-9.dist-info/METADATA", about)
            file.writestr("six-9.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
            file.writestr("six-9.dist-info/RECORD", "")
        return "six-9-py3-none-any.whl"

    def build_wheel(folder, *_, **__):
        return wheel(folder, "six.py", pathlib.Path(__file__).with_name("six.py").read_text())

    def build_editable(folder, *_, **__):
        return wheel(folder, "six.pth", str(pathlib.Path(__file__).resolve().parent))
"""
PROJECT = """
    [build-system]
    requires = []
    build-backend = "backend"
    backend-path = ["."]
"""


@pytest.fixture
def fork(folder):
    """fork(size) writes a package that has the name of one in the registry, and its wheel."""

    def write(size):
        for name, text in {"backend.py": BACKEND, "pyproject.toml": PROJECT}.items():
            folder.write(f"fork/{name}", text)
        folder.write("fork/six.py", f"SIZE = {size}")
        load_file(folder.path / "fork/backend.py").build_wheel(folder.path)

    return write


@pytest.mark.parametrize("path", ["../fork", "../six-9-py3-none-any.whl"])
def test_a_fork_named_in_sources_is_run_as_it_stands(folder, fork, path):
    folder.add_method("forked", source=FORKED.format(table=f'sources.six.path = "{path}"'))
    for size in (0.5, 0.25):
        fork(size)
        assert identify(**heat(), method="forked").equations["u"]["u_xx"] == size


def test_an_index_is_used(folder, fork):
    fork(0.5)
    table = 'index = [{name = "mine", url = "..", format = "flat", explicit = true}]'
    source = FORKED.format(table=f'{table}\n# sources.six.index = "mine"')
    folder.add_method("forked", source=source)
    assert identify(**heat(), method="forked").equations["u"]["u_xx"] == 0.5


def test_exclude_newer_holds_for_every_package(folder):
    source = FORKED.format(table='exclude-newer = "2024-03-01T00:00:00Z"')
    folder.add_method("dated", source=source)
    versions = environments.environment_of(adapters()["dated"].path).versions
    assert (versions["six"], versions["numpy"]) == ("1.16.0", "1.26.4")


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("# ///\n", "", "needs a closing"),
        ('["numpy==1.26.4"]', '["numpy"', "in the block"),
        ('["numpy==1.26.4"]', '"numpy"', "dependencies a list"),
        ("numpy==1.26.4", "--index-url=x", "Expected package name"),
        ("numpy==1.26.4", "identbench", "the harness provides it"),
        (">=3.11", "new", "Invalid specifier"),
    ],
)
def test_unsound_metadata_are_named(folder, old, new, fault):
    folder.add_method("unsound", source=OLD.replace(old, new))
    assert fault in adapters()["unsound"].fault
