import shutil
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from textwrap import dedent

import pandas as pd
import pytest

from identbench.cli import preparing
from identbench.report import placing
from identbench.study import entrant
from identbench.study.__main__ import main as run_step
from identbench.study.config import resolve
from identbench.study.digests import Sources
from identbench.study.plan import make_plan

# Heat flow in closed form, and a method that needs NumPy alone: a run then takes seconds.
EQUATION = """
    import numpy as np

    from identbench import Trajectory

    LABEL = "Toy"
    TRUTH = {"u": {"u_xx": 0.1}}
    ORDERS = (2, 2)
    NEW_START_EACH_TRIAL = True

    def solve(rng):
        t, x = np.linspace(0, 1, 40), np.linspace(0, 2 * np.pi, 32, endpoint=False)
        u = np.exp(-0.4 * t)[:, None] * np.sin(2 * x + rng.uniform(0, 6))
        return Trajectory({"u": u}, t, (x,), (True,))
"""
METHOD = """
    import numpy as np

    def fit(problem, rng):
        amplitude = np.abs(np.fft.rfft(problem.fields["u"])[:, 2])
        rate = np.polyfit(problem.t, np.log(amplitude), 1)[0]
        return {"u": {"u_xx": -rate / 4 + 1e-6 * rng.random()}}
"""
RUN = [sys.executable, "-c", "from identbench.cli import main; exit(main())", "run"]


class Folder:
    """A user's working directory, with one equation and two methods of their own."""

    def __init__(self, path):
        self.path, self.methods = path, []
        self.write("pdes/toy.py", EQUATION)
        self.add_method("one")
        self.add_method("two")

    def write(self, name, source):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(dedent(source))

    def add_method(self, name, *, before="", source=METHOD):
        self.write(f"methods/{name}.py", dedent(before) + "\n" + dedent(source))
        self.methods = sorted({*self.methods, name})

    def command(self, *config, cores=2, target="trials"):
        subset = ["equations=toy", f"methods={','.join(self.methods)}", "levels=0,0.1", "trials=3"]
        return [*RUN, target, "--cores", str(cores), "--config", *subset, *config]

    def run(self, *config, cores=2, target="trials", succeeds=True, **options):
        command = self.command(*config, cores=cores, target=target)
        done = subprocess.run(command, cwd=self.path, capture_output=True, text=True, **options)
        assert (done.returncode == 0) == succeeds, done.stderr
        assert "Traceback" not in done.stderr
        return done.stderr

    def read(self, *options):
        """What Snakemake prints with options that run no job."""
        command = [*RUN, "trials", *options]
        return subprocess.check_output(command, cwd=self.path, text=True, stderr=subprocess.STDOUT)

    def trials(self):
        """Timings aside."""
        table = pd.read_parquet(self.path / "results/partial/trials.parquet")
        return table.drop(columns="cpu_seconds")

    def work_files(self, step):
        """Their times of writing, by path."""
        return {f: f.stat().st_mtime_ns for f in (self.path / "results/work" / step).rglob("*.gz")}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Folder(tmp_path)


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """A folder in which the workflow ran once, on one core. Copy it before changing it."""
    finished = Folder(tmp_path_factory.mktemp("unbroken"))
    finished.run(cores=1)
    return finished


@pytest.fixture
def finished(folder, unbroken):
    shutil.copytree(unbroken.path, folder.path, dirs_exist_ok=True)
    return folder


@pytest.fixture(scope="session")
def with_tracks(tmp_path_factory):
    """A folder in which the workflow's steps ran `classic` and a further track; its overrides."""
    further = {"track": "coloured", "methods": ["all"], "equations": ["toy"], "levels": [0.1]}
    overrides = {"experiments": {"further": further | {"noises": ["lagged", "blurred"]}}}
    subset = {"equations": "toy", "methods": "one,two", "levels": "0,0.1", "trials": 8}
    finished = Folder(tmp_path_factory.mktemp("tracks"))
    finished.add_method("two", source="def fit(problem, rng): return {'u': {'u': 1.0}}")
    with chdir(finished.path):
        plan = make_plan(resolve(overrides | subset)[0], Sources())
        plan.write(Path("plan.gz"))
        for file, job in plan.jobs.items():
            run_step(job.step, "plan.gz", file)
        run_step("score", "plan.gz", "trials.parquet")
        run_step("fingerprints", "plan.gz", "fingerprints.csv")
    return finished, overrides


@pytest.fixture
def author(folder, with_tracks, monkeypatch):
    """A folder with no work files, in which the published methods cannot run."""
    study, overrides = with_tracks
    monkeypatch.setattr(entrant, "TABLE", study.path / "trials.parquet")
    monkeypatch.setattr(entrant, "FINGERPRINTS", study.path / "fingerprints.csv")
    monkeypatch.setattr(preparing, "resolve", lambda more: resolve(overrides | more))
    folder.add_method("mine")
    for name in ("one", "two"):
        folder.add_method(name, source="raise RuntimeError('must not run')")
    return folder


@pytest.fixture
def no_figures(monkeypatch):
    """They take most of the time of a small `compare`."""
    monkeypatch.setattr("identbench.report.run.save", lambda *_: None)
    for name in ("curves", "curves_by_equation", "heat_map", "_leads"):
        monkeypatch.setattr(placing, name, lambda *_: placing.new_figure(1))
