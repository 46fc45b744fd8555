"""A faulty adapter costs only its own fits."""

import pytest

from identbench.equations import load_pde
from identbench.runner import sandbox
from identbench.runner.sandbox import Sandbox

ADAPTER = """
import ctypes, os, sys, time
import numpy as np
from identbench import Found, Unsupported

def fit(problem, rng, deed=None):
    print("chatter")
    return eval(deed) if deed else {"u": {"u_xx": 0.1}}

def throw(error):
    raise error
"""
FAULTS = {
    "raises": ("1 / 0", "error", "ZeroDivisionError: division by zero (faulty.py, line 8)"),
    "exits": ("sys.exit('bye')", "error", "SystemExit: bye"),
    "declines": ("throw(Unsupported('needs 3D'))", "unsupported", "needs 3D"),
    "spins": ("any(iter(int, 1))", "timeout", "no answer in 0.5 s"),
    "sleeps": ("time.sleep(1e6)", "timeout", "no answer in 0.5 s"),
    "asks for input": ("input()", "error", "EOFError"),
    "hoards memory": ("[np.ones(2 * 10**7), time.sleep(9)]", "error", "ran out of memory"),
    "asks for all memory": ("np.ones(10**15)", "error", "MemoryError"),
    "crashes": ("ctypes.string_at(0)", "error", "crashed (Segmentation fault"),
    "quits": ("os._exit(0)", "error", "exited with status 0"),
    "changes its input": ("problem.fields['u'].fill(0)", "error", "read-only"),
    "replaces its input": ("problem.fields.update(u=0)", "error", "changed problem.fields"),
    "returns nothing": ("None", "error", "returned NoneType"),
    "returns another field": ("{'v': {}}", "error", "returned equations for ['v']"),
    "returns NaN": ("{'u': {'u': np.nan}}", "error", "returned nan"),
    "returns a text": ("{'u': {'u': '1'}}", "error", "returned '1'"),
    "returns an unknown field": ("{'u': {'w^9': 1.0}}", "error", "w is not among the fields"),
    "returns half a text": ("'u_t = (u'", "error", "'u_t = ▸(u' at character 7"),
    "returns NaN in a profile": (
        "Found({'u': {'u': 1}}, profiles={'u': {'u': np.full(32, np.nan)}})",
        "error",
        "profile of u that is not finite",
    ),
    "raises control codes": ("throw(ValueError('a\\x1b[2J\\udc80\\nb'))", "error", "a?[2J? b"),
}


@pytest.fixture
def problem(folder):
    return load_pde("toy").clean(1).pose("S(2,2)")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_recorded_and_the_next_fit_goes_on(folder, problem, fault):
    deed, status, reason = FAULTS[fault]
    folder.write("methods/faulty.py", ADAPTER)
    seconds = 0.5 if status == "timeout" else 30
    with Sandbox(folder.path / "methods/faulty.py", cpu_seconds=seconds, memory_mb=150) as box:
        outcome = box.fit(problem, {"deed": deed}, seed=0)
        assert (outcome.status, outcome.equations) == (status, {})
        assert reason in outcome.reason
        assert box.fit(problem, {}, seed=0).equations == {"u": {"u_xx": 0.1}}


@pytest.mark.parametrize(
    ("source", "status", "reason"),
    [
        ("import no_such_library", "error", "No module named 'no_such_library'"),
        ("x = 1", "error", "has no attribute 'fit'"),
        ("import os; os.abort()", "error", "crashed (Abort"),
        ("while True: pass", "timeout", "no answer in 2 s"),
    ],
)
def test_a_fault_on_import_is_recorded(folder, problem, monkeypatch, source, status, reason):
    monkeypatch.setattr(sandbox, "_IMPORT_SECONDS", 2)
    folder.write("methods/faulty.py", source)
    with Sandbox(folder.path / "methods/faulty.py", cpu_seconds=1) as box:
        outcome = box.fit(problem, {}, seed=0)
    assert outcome.status == status
    assert outcome.reason.startswith("cannot be imported")
    assert reason in outcome.reason


def test_a_method_learns_nothing_but_the_problem(folder, problem):
    folder.write("methods/faulty.py", ADAPTER)
    deed = "throw(Unsupported((sorted(vars(problem)), [m for m in sys.modules if 'toy' in m])))"
    with Sandbox(folder.path / "methods/faulty.py") as box:
        seen = box.fit(problem, {"deed": deed}, seed=0).reason
    given = ["dictionary", "fields", "forms", "further_runs", "inputs", "periodic", "space", "t"]
    assert seen == str((given, []))


def test_a_text_is_read_outside_the_worker(folder, problem):
    folder.write("methods/faulty.py", ADAPTER)
    without = (
        "sys.modules.update(sympy=None) or Found('u_t = (u_x/10)_x + sin(2*u)', warnings='no')"
    )
    symbolic = "(s := __import__('sympy')).Symbol('u_xx') / 10 + s.sin(2 * s.Symbol('u'))"
    with Sandbox(folder.path / "methods/faulty.py") as box:
        outcomes = [box.fit(problem, {"deed": deed}, seed=0) for deed in (without, symbolic)]
    assert [each.equations for each in outcomes] == [{"u": {"u_xx": 0.1, "sin(2*u)": 1}}] * 2
    assert outcomes[0].warnings == ["no"]


def test_the_workflow_keeps_every_row_and_reports_the_faults(folder, unbroken):
    faults = {
        "broken": ("def fit(:", "error", "SyntaxError"),
        "crashes": ("import os\ndef fit(problem, rng): os.abort()", "error", "crashed"),
        "hangs": ("import time\ndef fit(problem, rng): time.sleep(99)", "timeout", "no answer"),
        "raises": ("def fit(problem, rng): raise KeyError('oops')", "error", "oops"),
    }
    for name, (source, _, _) in faults.items():
        folder.add_method(name, source=source)
    summary = folder.run("limits={cpu_seconds: 0.5}", cores=8).partition("36 fits: ")[2]
    trials = folder.trials()
    for name, (_, status, reason) in faults.items():
        rows = trials[trials["method"] == name]
        assert list(rows["status"]) == [status] * 6
        assert rows["reason"].str.contains(reason).all()
        assert not rows["exact"].any()
        assert f"{name}: 6 {status}" in summary
        assert reason in summary
    assert trials["reason"].str.startswith("not tried").sum() == 6
    sound = trials[trials["method"].isin(["one", "two"])].reset_index(drop=True)
    assert sound.equals(unbroken.trials())


def test_crashes_at_high_noise_do_not_cost_the_fits_at_low_noise(folder):
    fragile = """
        import os
        import numpy as np

        def fit(problem, rng):
            if np.diff(problem.fields["u"], 2, axis=0).std() > 1e-3:
                os.abort()
            return {"u": {"u_xx": 0.1}}
    """
    folder.add_method("fragile", source=fragile)
    folder.run("methods=fragile", "levels=0,0.1,0.3,1", "trials=4")
    trials = folder.trials()
    assert list(trials["exact"]) == list(trials["nsr"] == 0)
    assert list(trials[trials["reason"].str.startswith("not tried")]["trial"]) == [3, 3, 3]
