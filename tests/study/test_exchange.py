"""What reaches a method in its own process, and what comes back."""

from contextlib import nullcontext
from itertools import count
from textwrap import dedent
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from identbench import Candidate, Trajectory
from identbench.progress import listening
from identbench.runner.messages import packed, unpacked
from identbench.runner.meter import Meter
from identbench.runner.sandbox import Sandbox

ADAPTER = """
    import threading, time
    import numpy as np
    from identbench import Candidate, Found
    from identbench.progress import announce

    def fit(problem, rng, deed):
        return eval(deed)

    def found(**parts):
        return Found({"u": {"u_xx": 0.5}}, **parts)

    def repeat(step):
        while True:
            step()
"""


@pytest.fixture(scope="module")
def adapter(tmp_path_factory):
    path = tmp_path_factory.mktemp("methods") / "obedient.py"
    path.write_text(dedent(ADAPTER))
    return path


@pytest.fixture(scope="module")
def sandbox(adapter):
    with Sandbox(adapter) as box:
        yield box


@pytest.fixture(scope="module")
def problem():
    rng = np.random.default_rng(0)
    u, f = rng.normal(size=(2, 4, 5))
    u[1, 2] = np.nan
    gappy = Trajectory({"u": u}, np.arange(4.0) ** 2, (np.arange(5.0),), (True,), inputs={"f": f})
    u, f, t, x = rng.normal(size=(4, 7))
    scattered = Trajectory({"u": u}, t, (x,), (False,), inputs={"f": f})
    return gappy.pose(
        "S(2,2)", functions=["sin(u)"], further_runs=[scattered], forms={"varying": True}
    )


def test_the_whole_problem_arrives(sandbox, problem):
    seen = sandbox.fit(problem, {"deed": "found(details={'seen': problem})"}, 0).details["seen"]
    assert (seen.dictionary, seen.forms) == (problem.dictionary, {"varying": True})
    for arrived, sent in zip(seen.runs, problem.runs, strict=True):
        for part in ("fields", "inputs", "t", "space", "periodic"):
            np.testing.assert_equal(getattr(arrived, part), getattr(sent, part))


def test_the_whole_answer_returns(sandbox, problem):
    deed = """found(
        verdict="ambiguous", cause="one mode", noise={"u": np.float32(0.25)},
        ladder={"u": [Candidate({"u": 1.0}, 2.0, np.inf)]}, noise_correlation={"u": {"t": 0.5}},
        profiles={"u": {"u_xx": problem.space[0]}}, profile_errors={"u": {"u_x*u": [[1]] * 4}},
        denoised=problem.fields, details={"model": object(), "window": (3, 5)},
    )"""
    found = sandbox.fit(problem, {"deed": deed}, 0).found
    assert (found.verdict, found.cause, found.noise) == ("ambiguous", "one mode", {"u": 0.25})
    assert found.ladder == {"u": [Candidate({"u": 1.0}, 2.0, np.inf)]}
    assert found.noise_correlation == {"u": {"t": 0.5}}
    assert found.details == {"window": (3, 5)}
    np.testing.assert_equal(found.profiles, {"u": {"u_xx": np.arange(5)}})
    np.testing.assert_equal(found.profile_errors, {"u": {"u*u_x": np.ones((4, 1))}})
    np.testing.assert_equal(found.denoised, problem.fields)


@pytest.mark.parametrize(
    ("deed", "reason"),
    [
        ("problem.inputs['f'].fill(0)", "read-only"),
        ("problem.further_runs[0].t.fill(0)", "read-only"),
        ("problem.further_runs[0].inputs.clear()", "changed problem.inputs"),
        ("found(profiles={'u': {'u_xx': problem.t}})", "(4,), which does not broadcast to (4, 5)"),
    ],
)
def test_a_breach_of_the_wider_contract_is_an_error(sandbox, problem, deed, reason):
    outcome = sandbox.fit(problem, {"deed": deed}, 0)
    assert outcome.status == "error"
    assert reason in outcome.reason


def test_announcements_reach_the_caller(sandbox, problem):
    heard = []
    with listening(heard.append):
        outcome = sandbox.fit(problem, {"deed": "announce('a') or announce('b') or found()"}, 0)
    assert (heard, outcome.status) == (["a", "b"], "ok")


@pytest.mark.parametrize(
    "deed",
    ["threading.Event().wait()", "time.sleep(1e6)", "repeat(lambda: announce('still here'))"],
)
def test_a_method_times_out_where_every_process_seems_to_run(adapter, problem, monkeypatch, deed):
    monkeypatch.setattr(psutil.Process, "status", lambda _: psutil.STATUS_RUNNING)
    with Sandbox(adapter, cpu_seconds=0.3) as box:
        assert box.fit(problem, {"deed": deed}, 0).status == "timeout"


def test_a_method_whose_second_thread_waits_for_a_core_is_not_asleep():
    readings = count()
    starved = SimpleNamespace(
        cpu_times=lambda: (0.02 * next(readings), 0, 0, 0),  # a fifth of a core
        status=lambda: psutil.STATUS_SLEEPING,
        memory_info=lambda: SimpleNamespace(rss=0),
        children=lambda recursive: [],
        oneshot=nullcontext,
        pid=0,
    )
    meter = Meter(starved)
    for _ in range(50):
        meter.read()
    assert (meter.cpu_seconds, meter.seconds_asleep) == (pytest.approx(1), 0)


def test_values_that_look_like_the_format_keep_their_meaning():
    value = {"array": ["array", "arr_0"], "dict": ("tuple", [], {}), "none": None, "big": 2**70}
    assert unpacked(packed(value)) == value


@pytest.mark.parametrize("value", [print, np.array([None])])
def test_objects_are_refused_and_never_pickled(value):
    with pytest.raises(TypeError, match="cannot pass between processes"):
        packed(value)
