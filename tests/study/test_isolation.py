"""No fit learns anything from another, and none leaves a process behind."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from identbench.equations import load_pde
from identbench.runner.sandbox import Sandbox

COUNTING = """
    import random
    import numpy as np

    CALLS = []
    random.seed(3)
    np.random.seed(3)

    def fit(problem, rng, variant=0):
        CALLS.append(variant)
        return {"u": {"1": len(CALLS), "u": random.random(), "u_x": np.random.rand()}}
"""
SHARING = """
    from identbench.reuse import remembered, reusable
    import time

    def log(word):
        with open("log", "a") as file:
            print(word, file=file)

    @remembered
    def table(size):
        log("table")
        return size

    @reusable
    def step(problem):
        log("step")
        end = time.process_time() + 0.05
        while time.process_time() < end:
            pass
        return float(problem.fields["u"][0, 0])

    @reusable
    def unpicklable(problem):
        return lambda: 1

    def fit(problem, rng):
        return {"u": {"u": step(problem) * unpicklable(problem)(), "1": table(2)}}
"""
POOL = """
    import multiprocessing, os, subprocess, sys, time
    from concurrent.futures import ProcessPoolExecutor

    def note(pid):
        with open("pids", "a") as file:
            print(pid, file=file)

    def work(seconds):
        note(os.getpid())
        end = time.process_time() + seconds
        while time.process_time() < end:
            pass
        return 0.5

    def fit(problem, rng, start="fork", pool="closed", seconds=0.2):
        note(subprocess.Popen(["sleep", "600"], start_new_session=True).pid)
        context = multiprocessing.get_context(start)
        if pool == "closed":
            with context.Pool(2) as workers:
                return {"u": {"u": sum(workers.map(work, [seconds] * 2))}}
        fit.workers = ProcessPoolExecutor(2, context)
        total = sum(fit.workers.map(work, [seconds] * 2))
        if pool == "crashing":
            os.abort()
        return {"u": {"u": total}}
"""


@pytest.fixture
def problems(folder):
    return [load_pde("toy").clean(1, trial).pose("S(2,2)") for trial in range(2)]


def sandbox(folder, source, before="", **limits):
    folder.add_method("mine", source=source, before=before)
    return Sandbox(folder.path / "methods/mine.py", **limits)


def survivors(folder):
    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    pids = set(map(int, (folder.path / "pids").read_text().split()))
    assert len(pids) >= 2
    return list(filter(alive, pids))


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


@pytest.mark.parametrize(
    "on_import",
    ["", "import threading; threading.Thread(target=threading.Event().wait, daemon=True).start()"],
)
def test_every_fit_starts_from_what_the_import_left(folder, problems, on_import):
    with sandbox(folder, COUNTING, on_import) as box:
        answers = [
            box.fit(problem, {"variant": variant}, seed=0, more=True).equations
            for problem in problems
            for variant in range(2)
        ]
    assert answers[0]["u"]["1"] == 1
    assert answers == answers[:1] * 4


def test_the_study_does_not_answer_noisy_trials_from_the_clean_data_met_first(folder, unbroken):
    cached = """
        from . import two

        FIRST = {}

        def fit(problem, rng):
            return two.fit(FIRST.setdefault(problem.shape, problem), rng)
    """
    folder.add_method("one", source=cached)
    folder.run()
    assert folder.trials().equals(unbroken.trials())


def test_variants_share_a_step_and_are_charged_for_it_and_all_fits_share_tables(folder, problems):
    with sandbox(folder, SHARING) as box:
        fits = [(p, box.fit(p, {}, 0, more=more)) for p in problems for more in (True, False)]
    assert (folder.path / "log").read_text().split() == ["step", "table", "step"]
    for problem, outcome in fits:
        assert outcome.equations == {"u": {"u": problem.fields["u"][0, 0], "1": 2}}
        assert outcome.cpu_seconds >= 0.05


@pytest.mark.parametrize("pool", ["closed", "left open"])
@pytest.mark.parametrize("start", ["fork", "spawn", "forkserver"])
def test_a_pool_works_is_charged_and_ends_with_the_fit(folder, problems, start, pool):
    with sandbox(folder, POOL) as box:
        outcome = box.fit(problems[0], {"start": start, "pool": pool}, seed=0)
        assert outcome.equations == {"u": {"u": 1.0}}, outcome.reason
        assert outcome.cpu_seconds >= 0.4
        assert not survivors(folder)


def test_a_pool_that_the_import_starts_serves_every_fit(folder, problems):
    source = """
        import multiprocessing

        WORKERS = multiprocessing.get_context("fork").Pool(1)

        def fit(problem, rng):
            return {"u": {"u": WORKERS.apply(abs, [-2.0])}}
    """
    with sandbox(folder, source) as box:
        assert [box.fit(p, {}, 0).equations for p in problems] == [{"u": {"u": 2.0}}] * 2


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [({"seconds": 600}, "no answer in 2 s"), ({"pool": "crashing"}, "crashed (Abort")],
)
def test_a_pool_ends_with_a_fit_that_is_lost(folder, problems, parameters, reason):
    with sandbox(folder, POOL, cpu_seconds=2) as box:
        assert reason in box.fit(problems[0], parameters, seed=0).reason
        assert eventually(lambda: not survivors(folder))


@pytest.mark.parametrize(
    ("command", "kill"),
    [("check", os.killpg), ("run", os.kill), ("tune", os.kill)],
    ids=["check, with its group", "run, alone", "tune, alone"],
)
def test_a_pool_ends_when_the_harness_is_killed(folder, command, kill):
    folder.add_method("one", source=POOL.replace("=0.2", "=600"), before="GRID = [{}]")
    main = [sys.executable, "-c", "from identbench.cli import main; main()"]
    commands = {
        "check": [*main, "check", "one"],
        "run": folder.command("methods=one"),
        "tune": [*main, "tune", "one", "--cores", "1"],
    }
    harness = subprocess.Popen(commands[command], start_new_session=True, stderr=subprocess.DEVNULL)
    pids = folder.path / "pids"
    try:
        assert eventually(lambda: pids.exists() and len(pids.read_text().split()) == 3)
    finally:
        kill(harness.pid, signal.SIGKILL)
        harness.wait()
    assert eventually(lambda: not survivors(folder))
