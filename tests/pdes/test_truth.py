"""`identbench check` on a file of pdes/."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from identbench import Trajectory
from identbench.cli import main
from identbench.equations import Pde, load_pde
from identbench.stepping.truth import examine_truth

BURGERS = {"u*u_x": -1.0, "u_xx": 0.1}
T, X = np.linspace(0, 1, 101), np.linspace(0, 2 * np.pi, 200, endpoint=False)
FILE = """
import numpy as np
from identbench import Trajectory

LABEL = "Heat"
TRUTH = {"u": {"u_xx": %s}}
ORDERS = (2, 2)

def solve(rng):
    t, x = np.linspace(0, 1, 40), np.linspace(0, 3, 32)
    u = sum(np.exp(-0.1 * k**2 * t)[:, None] * np.sin(k * x) for k in (1, 2))
    return Trajectory({"u": u}, t, (x,), (False,))
"""


def faults(truth, runs):
    pde = Pde("mine", Path(), "Mine", {"u": truth}, (4, 3), False, solve=None)
    return " ".join(test.detail for test in examine_truth(pde, runs) if not test.passed)


@pytest.mark.parametrize(
    ("truth", "said"),
    [
        (BURGERS | {"u*u_x": 1.0}, "-1 for u*u_x, not 1"),
        (BURGERS | {"u_xx": 0.12}, "0.1 for u_xx, not 0.12"),
        ({"u*u_x": -1.0}, "a term is missing"),
        (BURGERS | {"u^2": 1e-4}, "0 for u^2, not 0.0001"),
        (BURGERS | {"u^5": 1.0}, "raise ORDERS"),
    ],
)
def test_a_slip_in_the_truth_is_named(truth, said, runs):
    assert said in faults(truth, runs("burgers"))


def test_a_wrong_variation_is_refused(runs):
    pde = replace(load_pde("radial-diffusion"), variation={"u": {"u_x": lambda t, x: 1 / x**2}})
    assert not all(test.passed for test in examine_truth(pde, runs("radial-diffusion")))


def test_a_shock_is_left_out():
    u = np.where(2 + T[:, None] / 2 > X, X, X - 4) / (1 + T[:, None])
    shock = [Trajectory({"u": u}, T, (X,), (False,))]
    assert not faults({"u*u_x": -1.0}, shock)
    assert "-1 for u*u_x" in faults({"u*u_x": -1.2}, shock)


def test_a_solver_of_low_order_passes():
    frames, dx = [np.sin(X) + np.cos(2 * X) / 2], X[1]
    for _ in T[1:]:
        u = frames[-1]
        for _ in range(10):
            after, before = np.roll(u, -1), np.roll(u, 1)
            u = u + T[1] / 10 * (
                0.2 * (after - 2 * u + before) / dx**2 - (after - before) / (2 * dx)
            )
        frames.append(u)
    euler = [Trajectory({"u": np.array(frames)}, T, (X,), (True,))]
    assert not faults({"u_xx": 0.2, "u_x": -1.0}, euler)
    assert "for u_xx" in faults({"u_xx": 0.24, "u_x": -1.0}, euler)


def test_data_that_cannot_show_the_truth_do_not_pass():
    def wave(speed):
        return [Trajectory({"u": np.sin(X - speed * T[:, None])}, T, (X,), (True,))]

    assert "fit as well without" in faults({"u_x": -2.0, "u_xxx": -1.0}, wave(1))
    assert "too coarse" in faults({"u_x": -250.0}, wave(250))
    assert "not finite" in faults({"u_x": -1.0}, wave(np.nan))


@pytest.mark.parametrize("given", ["my-heat", "pdes/my_heat.py", "elsewhere.py"])
@pytest.mark.parametrize(("value", "status"), [("0.1", 0), ("-0.1", 1)])
def test_the_command_takes_a_name_or_a_file(given, value, status, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("pdes").mkdir()
    for file in ("pdes/my_heat.py", "elsewhere.py"):
        Path(file).write_text(FILE % value)
    assert main(["check", given]) == status
    assert ("the data give 0.1 for u_xx" in capsys.readouterr().out) == bool(status)


def test_a_solver_that_raises_gets_one_message(tmp_path, capsys):
    (file := tmp_path / "broken.py").write_text((FILE % "0.1").replace("(1, 2)", "(1, None)"))
    assert main(["check", str(file)]) != 0
    assert "is unusable: TypeError" in capsys.readouterr().err
