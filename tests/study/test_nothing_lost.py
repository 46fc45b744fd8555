"""A run that fails, or meets a strange clock or home, leaves no less than it found."""

import json
import os
import shutil
import subprocess
import time

import pytest

from identbench import InputError
from identbench.plugins import HOME
from identbench.study import publishing

# By rule, in an order in which they can run: what the command of its jobs holds.
COMMANDS = {
    "paper_overview": "overview_tables",
    "generate": "study generate",
    "noise": "study observe",
    "fit": "study fit",
    "score_paper": "study score-paper",
    "score": "study score ",
    "provenance": "study provenance",
    "fingerprints": "study fingerprints",
    "paper_filters": "derivatives responses",
    "paper_data": "one_fit",
    "paper_trials": "ablations",
    "build_report": "report.build",
    "publish": "study.publishing",
}
FAILING = """
    import os, sys

    if os.environ["FAIL"] in " ".join(sys.orig_argv):
        os._exit(1)
"""


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_each_step_fails_in_turn_and_the_earlier_results_stay(folder):
    results = folder.path / "results/partial"
    skipped = shutil.ignore_patterns("work", "quick", "partial", "compare")
    shutil.copytree(HOME / "results", results, ignore=skipped)
    folder.write("results/partial/answers/notes.md", "mine")
    folder.write("faults/sitecustomize.py", FAILING)
    earlier = contents(results)
    listed = {line.split()[0] for line in folder.read("--list-rules").splitlines() if line}
    assert listed - {"all", "paper", "trials", "Using"} == COMMANDS.keys()

    def run(failing, *options):
        command = folder.command("methods=one", "trials=1", target="all")
        variables = os.environ | {"PYTHONPATH": "faults", "FAIL": failing}
        return subprocess.run([*command, *options], env=variables, capture_output=True, text=True)

    for rule, command in COMMANDS.items():
        done = run(command, "--prioritize", rule, "--cores", "1")
        assert done.returncode != 0
        assert f"Error in rule {rule}:" in done.stderr
        assert contents(results) == earlier, rule
    assert run("nothing at all").returncode == 0
    assert set(folder.trials()["method"]) == {"one"}
    assert (results / "report.html").read_bytes() != earlier[results / "report.html"]
    assert (results / "answers/notes.md").read_text() == "mine"


def test_a_metric_that_raises_leaves_the_table(finished):
    earlier = contents(finished.path / "results/partial")
    finished.write("metrics/broken.py", "def score(fit): return 1 / 0")
    assert "the metric broken failed" in finished.run(succeeds=False)
    assert contents(finished.path / "results/partial") == earlier


def test_a_result_that_was_deleted_comes_back_when_it_is_asked_for_by_its_path(finished, unbroken):
    (finished.path / "results/partial/trials.parquet").unlink()
    finished.run(target="results/partial/trials.parquet")
    assert finished.trials().equals(unbroken.trials())


def test_work_files_from_a_clock_that_ran_ahead_neither_stop_a_run_nor_hide_an_edit(finished):
    for path in (finished.path / "results").rglob("*"):
        ahead = path.stat().st_mtime_ns + 86_400 * 10**9
        os.utime(path, ns=(ahead, ahead))
    before = finished.work_files("fit").keys()
    finished.add_method("two", source="def fit(problem, rng): return {'u': {'u': 1.0}}")
    printed = finished.run()
    assert finished.trials().groupby("method")["exact"].sum().to_dict() == {"one": 6, "two": 0}
    assert len(finished.work_files("fit").keys() - before) == printed.count("rule fit:") == 1
    assert max(finished.work_files("fit").values()) < time.time_ns()


def test_a_home_that_cannot_be_written_does_not_stop_a_run(folder, unbroken):
    folder.write("home", "a file, since root may write to any folder")
    (folder.path / "tmp").mkdir()
    variables = {name: value for name, value in os.environ.items() if "XDG_" not in name}
    folder.run(env=variables | {"HOME": "home", "TMPDIR": str(folder.path / "tmp")})
    assert folder.trials().equals(unbroken.trials())


def test_with_no_cache_at_all_there_is_one_message(folder):
    folder.write("home", "")
    folder.write(f"tmp/identbench-cache-{os.getuid()}", "")
    variables = {"HOME": "home", "TMPDIR": str(folder.path / "tmp")}
    [line] = folder.run(env=variables, succeeds=False).splitlines()
    assert "set XDG_CACHE_HOME" in line


@pytest.fixture
def publish(folder):
    def publish(**pages):
        staged = folder.path / "staged"
        shutil.rmtree(staged, ignore_errors=True)
        for name, text in pages.items():
            folder.write(f"staged/answers/{name}.md", text)
        publishing.publish(staged, folder.path / "out", [str(staged / "answers")])
        return {path.stem: path.read_text() for path in folder.path.glob("out/answers/*.md")}

    return publish


def test_only_a_page_that_we_wrote_and_nobody_edited_is_deleted(folder, publish):
    publish(stays="1", leaves="1", edited="1")
    folder.write("out/answers/edited.md", "mine")
    folder.write("out/answers/notes.md", "mine")
    assert publish(stays="2") == {"stays": "2", "edited": "mine", "notes": "mine"}
    assert list(json.loads((folder.path / "out/answers/.written.json").read_text())) == ["stays.md"]


def test_if_one_file_cannot_be_copied_none_is_replaced(folder, publish, monkeypatch):
    publish(first="1", second="1")
    earlier, copy, copied = contents(folder.path / "out"), shutil.copyfile, []

    def until_the_disk_is_full(file, place):
        if copied:
            raise OSError(28, "No space left on device")
        copied.append(copy(file, place))

    monkeypatch.setattr(shutil, "copyfile", until_the_disk_is_full)
    with pytest.raises(InputError, match="No space left"):
        publish(first="2", second="2")
    assert contents(folder.path / "out") == earlier
