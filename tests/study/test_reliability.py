"""The workflow, run as a user runs it, under the accidents that befall long runs."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import time

import psutil
import pytest

# Holds its method's job up for as long as the file `hold` exists.
WAIT = """
    import os, pathlib, time
    pathlib.Path("started").write_text(str(os.getpid()))
    while pathlib.Path("hold").exists():
        time.sleep(0.05)
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def start(folder):
    return subprocess.Popen(
        folder.command(), cwd=folder.path, stderr=subprocess.DEVNULL, start_new_session=True
    )


def test_every_method_meets_the_same_bytes_and_is_scored_against_the_truth(unbroken):
    trials = unbroken.trials()
    assert len(trials) == 2 * 2 * 3
    assert (trials.groupby(["nsr", "trial"])["checksum"].nunique() == 1).all()
    assert trials["checksum"].nunique() == 6
    assert trials["exact"].all()
    found = trials["equations"].map(lambda text: json.loads(text)["u"]["u_xx"])
    assert list(trials["e_in"]) == pytest.approx(list(1000 * abs(found - 0.1)))
    assert trials.query("nsr == 0")["e_in"].max() < 0.01 < trials.query("nsr > 0")["e_in"].max()


def test_one_core_and_eight_give_the_same_trials(folder, unbroken):
    folder.run(cores=8)
    assert folder.trials().equals(unbroken.trials())


@pytest.mark.parametrize("step", ["generate", "fit"])
def test_a_killed_run_resumes(folder, unbroken, step):
    run = start(folder)
    wait_until(lambda: folder.work_files(step))
    os.killpg(run.pid, signal.SIGKILL)
    assert run.wait() == -signal.SIGKILL
    folder.run()
    assert folder.trials().equals(unbroken.trials())


def test_a_second_run_is_refused_until_the_first_is_killed(folder, unbroken):
    folder.add_method("two", before=WAIT)
    hold, started = folder.path / "hold", folder.path / "started"
    hold.touch()
    run = start(folder)
    try:
        wait_until(lambda: started.exists() and started.read_text())
        plan = folder.path / "results/work/runs/partial/plan.gz"
        planned = plan.read_bytes()
        assert "another run is at work" in folder.run(succeeds=False)
        assert "fit" in folder.read("--dry-run", "--config", "methods=one")
        assert plan.read_bytes() == planned
        worker = psutil.Process(int(started.read_text()))
        run.kill()
        worker.parent().kill()
        wait_until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.wait()
    hold.unlink()
    folder.run()
    assert folder.trials().equals(unbroken.trials())


def test_damaged_work_files_are_recomputed(finished, unbroken):
    one, two = sorted(finished.work_files("fit"))
    [clean] = finished.work_files("generate")
    shutil.copy(one, two)
    one.write_bytes(one.read_bytes()[:-9])
    flipped = bytearray(clean.read_bytes())
    flipped[len(flipped) // 2] ^= 1
    clean.write_bytes(flipped)
    finished.run()
    assert finished.trials().equals(unbroken.trials())


def test_reading_the_snakefile_deletes_nothing_and_a_run_only_its_own_leftovers(finished):
    ended = subprocess.Popen(["true"])
    ended.wait()
    theirs = ["results/download.zip.part", "results/work/data.123.part"]
    theirs.append(f"results/found.json.identbench-{os.getpid()}.part")  # still being written
    ours = f"results/partial/trials.parquet.identbench-{ended.pid}.part"
    for name in (*theirs, ours):
        finished.write(name, "half")
    min(finished.work_files("fit")).write_text("damaged")
    before = {path: path.read_bytes() for path in finished.path.glob("results/**/*.*")}
    subset = finished.command()[finished.command().index("--config") :]
    assert re.search(r"^fit +1$", finished.read("--dry-run", *subset), re.MULTILINE)
    assert "digraph" in finished.read("--dag", *subset)
    assert {path: path.read_bytes() for path in before} == before
    finished.run()
    assert set(finished.path.rglob("*.part")) == {finished.path / name for name in theirs}


def test_a_full_disk_gives_a_clear_error_and_no_table(folder, unbroken):
    def no_room_for_trajectories():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    message = folder.run(succeeds=False, preexec_fn=no_room_for_trajectories)
    assert "identbench: cannot write results/work/generate/toy" in message
    [log] = folder.path.glob("results/work/logs/generate/*.log")
    assert "cannot write" in log.read_text()
    assert not list(folder.path.rglob("*.parquet")) + list(folder.path.rglob("*.part"))
    folder.run()
    assert folder.trials().equals(unbroken.trials())


def test_an_edit_reruns_only_its_own_fits_and_stale_ones_never_reach_the_table(finished, unbroken):
    before = finished.work_files("fit")
    finished.add_method("two", source="def fit(problem, rng): return {'u': {'u': 1.0}}")
    finished.run()
    new = finished.work_files("fit").items() - before.items()
    assert [path.parent.name for path, _ in new] == ["two"]
    assert finished.trials().groupby("method")["exact"].sum().to_dict() == {"one": 6, "two": 0}

    # The earlier fits are older than the table now, and Snakemake's own records are gone.
    finished.add_method("two")
    shutil.rmtree(finished.path / ".snakemake")
    finished.run()
    assert finished.work_files("fit").items() == before.items() | new
    assert finished.trials().equals(unbroken.trials())


def test_an_edit_during_the_run_is_not_filed_under_the_old_code(folder):
    folder.add_method("two", before="open(__file__, 'a').write('# edited')")
    assert "two.py was edited during the run" in folder.run(succeeds=False)
    assert "two" not in {path.parent.name for path in folder.work_files("fit")}


def test_a_new_metric_reruns_no_fit_and_a_subset_spares_the_published_table(finished):
    before = finished.work_files("fit")
    finished.write("results/trials.parquet", "published")
    finished.write("metrics/size.py", "def score(fit): return len(fit.found)")
    finished.methods = ["one"]
    finished.run()
    assert finished.work_files("fit") == before
    assert finished.trials()[["method", "size"]].to_numpy().tolist() == [["one", 1]] * 6
    assert (finished.path / "results/trials.parquet").read_text() == "published"
    assert "Nothing to be done" in finished.run()


def test_a_mistake_stops_the_run_before_any_job_with_one_message(folder):
    [message] = [
        line for line in folder.run("trails=5", succeeds=False).splitlines() if "trails" in line
    ]
    assert message.startswith("identbench: configuration: unknown key 'trails'")
    assert not (folder.path / "results").exists()
