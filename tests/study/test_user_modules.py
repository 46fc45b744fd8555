"""An adapter may import the user's own modules, and an edit to one refits it."""

import os
import sys

import pytest

from identbench import identify
from identbench.study import store
from identbench.study.__main__ import main as run_step
from identbench.study.config import resolve
from identbench.study.digests import Sources
from identbench.study.plan import make_plan

FIT = "def fit(problem, rng):\n    {lazily}\n    return {{'u': {{'u_xx': helper.SIZE}}}}"
FAR = "import sys; sys.path.append('far')"
BY_PLACE = (
    "import importlib.util as util; spec = util.spec_from_file_location('any', 'far/lib.py');"
    "helper = util.module_from_spec(spec); spec.loader.exec_module(helper)"
)
# The module's file, and how the adapter gets it: on import, and within its fit.
WAYS = {
    "beside it": ("methods/_helper.py", "import _helper as helper", ""),
    "relative": ("methods/_helper.py", "from . import _helper as helper", ""),
    "through its folder": ("methods/_helper.py", "import methods._helper as helper", ""),
    "on PYTHONPATH": ("path/lib.py", "import lib as helper", ""),
    "on a path of its own": ("far/lib.py", f"{FAR}; import lib as helper", ""),
    "within the fit": ("far/lib.py", FAR, "import lib as helper"),
    "by its place": ("far/lib.py", BY_PLACE, ""),
}


def answer(folder):
    """The coefficient, after the jobs that are not current have run; and whether a fit was one."""
    subset = {"equations": "toy", "methods": "mine", "levels": "0", "trials": 1}
    plan = make_plan(resolve(subset)[0], Sources())
    plan.write(folder.path / "plan.gz")
    due = [file for file in plan.jobs if not store.is_current(folder.path / file)]
    for file in due:
        run_step(plan.jobs[file].step, "plan.gz", file)
    [file] = plan.fits
    [row] = store.read_json(folder.path / file)["rows"]
    return row["equations"].get("u", {}).get("u_xx"), file in due


@pytest.mark.parametrize("way", WAYS)
def test_the_fit_follows_the_module_as_it_is_written_broken_and_mended(folder, monkeypatch, way):
    file, on_import, lazily = WAYS[way]
    monkeypatch.setenv("PYTHONPATH", str(folder.path / "path"))
    folder.add_method("mine", before=on_import, source=FIT.format(lazily=lazily))
    if "on " in way or lazily:
        assert answer(folder) == (None, True)
    for source, expected in (("SIZE = (", None), ("SIZE = 0.1", 0.1), ("SIZE = 0.25", 0.25)):
        folder.write(file, source)
        assert answer(folder) == (expected, True)
    assert answer(folder) == (0.25, False)


def test_the_workflow_refits_that_adapter_alone(folder):
    folder.add_method("two", before=f"{FAR}; import lib as helper", source=FIT.format(lazily=""))
    folder.write("far/lib.py", "SIZE = 0.1")
    folder.run()
    before = folder.work_files("fit")
    folder.write("far/lib.py", "SIZE = 0.25")
    folder.run()
    assert [path.parent.name for path, _ in folder.work_files("fit").items() - before.items()] == [
        "two"
    ]
    assert list(folder.trials().query("method == 'two'")["e_in"]) == pytest.approx([150] * 6)


def test_a_bundled_method_rests_on_nothing_unforeseen(folder):
    subset = {"equations": "toy", "methods": "weak-sindy/default", "levels": "0", "trials": 1}
    plan = make_plan(resolve(subset | {"only": "leaderboard"})[0], Sources())
    plan.write(folder.path / "plan.gz")
    for file, job in plan.jobs.items():
        run_step(job.step, "plan.gz", file)
    [file] = plan.fits
    assert store.listed_in(folder.path / file) == set()


def test_identify_finds_the_helper_too(folder, monkeypatch, observe):
    monkeypatch.setattr(sys, "path", list(sys.path))
    name = f"_helper{os.getpid()}"
    folder.write(f"methods/{name}.py", "SIZE = 0.25")
    folder.add_method("mine", before=f"import {name} as helper", source=FIT.format(lazily=""))
    data = observe("toy")
    found = identify(data.fields["u"], t=data.t, x=data.space[0], method="mine")
    assert found.equations == {"u": {"u_xx": 0.25}}
