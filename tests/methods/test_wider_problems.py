"""What the baselines take beyond u_t on one run, and the widths of the weak forms."""

from dataclasses import replace

import numpy as np
import pytest

from identbench import plugins
from identbench.checking import checked
from identbench.errors import InputError
from identbench.problem import Trajectory
from identbench.trial import Trial

T, X = np.linspace(0, 2, 120), np.arange(128) * 2 * np.pi / 128


def fitted(method, problem, **parameters):
    found = plugins.load("methods", method).fit(problem, np.random.default_rng(1), **parameters)
    return checked(found, problem.dictionary)


def large(equation):
    return {term: c for term, c in equation.items() if abs(c) > 0.02}


@pytest.mark.parametrize(
    ("name", "nsr", "expected"),
    [
        ("wave", 0.05, {"u_xx": 0.64}),
        ("sine-gordon", 0.05, {"u_xx": 1, "sin(u)": -1}),
        ("beam", 0, {"u_xxxx": -0.04, "u_t": -0.3}),
    ],
)
def test_weak_sindy_finds_second_order_untold(name, nsr, expected):
    found = fitted("weak-sindy", Trial.draw(name, nsr, seed=1, dictionary="W").problem)
    assert found.equations == {"u": {"u_t": 1}, "u_t": pytest.approx(expected, rel=0.02)}


def test_weak_sindy_does_not_infer_second_order_from_rows_that_are_alike(reference_trial):
    problem = reference_trial("allen-cahn", 0.3).pose("W(6,4)")
    first, second = (fitted("weak-sindy", problem, time_order=order) for order in (1, 2))
    assert 1 - second.r2["u_t"] < (1 - first.r2["u"]) / 4
    assert fitted("weak-sindy", problem) == first


def test_weak_sindy_keeps_the_order_that_it_is_told(drifting_waves):
    problem = drifting_waves((64, 64), u=(2,)).pose("W(2,1)")  # also obeys u_tt = 4 u_xx
    forced, forbidden = (replace(problem, forms={"second-order": wish}) for wish in (True, False))
    assert list(fitted("weak-sindy", problem).equations) == ["u"]
    assert "u_t" in fitted("weak-sindy", forced).equations
    assert "u_t" in fitted("weak-sindy", problem, time_order=2).equations
    assert list(fitted("weak-sindy", forbidden, time_order=2).equations) == ["u"]


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        *((m, "S") for m in ("s-ident", "sindy-pde", "robust-ident")),
        *((m, "W") for m in ("s-ident", "weak-sindy", "weak-ident", "wg-ident")),
    ],
)
def test_an_input_stands_on_the_right_side_only(method, kind):
    """u_t = −u_x + 2 f, and for Type-S also with f given as exp(g) − 2."""
    t, x = np.ix_(T, X)
    u = np.sin(x - t) + np.cos(2 * (x - t)) + np.sin(2 * t) * np.cos(x)
    f = np.cos(2 * t) * np.cos(x) - 0.5 * np.sin(2 * t) * np.sin(x)
    data = Trajectory({"u": u}, T, (X,), (True,), inputs={"f": f})
    settings = {"space_width": 0.1} if method.startswith("weak") else {}
    found = fitted(method, data.pose(f"{kind}(1,1)"), **settings)
    assert list(found.equations) == ["u"]
    assert large(found.equations["u"]) == pytest.approx({"u_x": -1, "f": 2}, rel=0.05)
    if kind == "S":
        hidden = replace(data, inputs={"g": np.log(f + 2)}).pose("S(1,1)", functions=["exp(g)"])
        assert fitted(method, hidden).equations["u"]["exp(g)"] == pytest.approx(2, rel=0.1)


def test_navier_stokes_has_a_weak_form():
    trial = Trial.draw("navier-stokes", 0, seed=1, dictionary="W")
    found = fitted("weak-ident", trial.problem)
    assert found.equations["w"] == pytest.approx(trial.truth.equations["w"], rel=1e-3)


@pytest.mark.parametrize("compress", [True, False])
def test_sindy_pde_tells_kdv_from_advection_by_two_solitons(compress):
    problem = Trial.draw("two-solitons", 0, seed=1, dictionary="S(3,2)").problem
    settings = {"window": 0.03, "penalty": "residual", "compress": compress}
    both, one = (fitted("sindy-pde", p, **settings) for p in (problem, problem.on(problem)))
    assert both.equations["u"] == pytest.approx({"u*u_x": -6, "u_xxx": -1}, rel=0.05)
    assert list(one.equations["u"]) == ["u_x"]


def test_sindy_pde_leaves_out_a_run_that_is_too_short(drifting_waves):
    short = drifting_waves((8, 64), u=(1,))
    problem = drifting_waves((64, 64), u=(1,)).pose("S(1,1)", further_runs=[short])
    assert fitted("sindy-pde", problem).warnings == [
        "1 run(s) of fewer than 9 frames were left out"
    ]


@pytest.mark.parametrize("method", ["weak-sindy", "weak-ident", "ensemble-sindy"])
def test_each_axis_takes_its_width(drifting_waves, method):
    problem = drifting_waves((40, 48, 64), u=(1, -2)).pose("W(1,1)")
    found = fitted(method, problem, time_width=0.2, space_width=[0.25, 0.125], width_cap=0.1)
    assert [window.half_width for window in found.details["windows"]] == [8, 12, 8]
    assert found.equations["u"] == pytest.approx({"u_x": 1, "u_y": -2}, rel=1e-3)


def test_wg_ident_spans_its_width_with_three_and_a_half_knots(drifting_waves):
    problem = drifting_waves((70, 140), u=(1,)).pose("W(1,1)")
    assert fitted("wg-ident", problem, time_width=0.2, space_width=0.2).details["spacings"] == [
        4,
        8,
    ]


@pytest.mark.parametrize(
    "bad", [{"time_width": 0.7}, {"space_width": "wide"}, {"space_width": [0.1, 0.1]}]
)
def test_a_bad_width_is_named(drifting_waves, bad):
    with pytest.raises(InputError, match=f"{next(iter(bad))} must be a number"):
        fitted("weak-ident", drifting_waves((32, 32), u=(1,)).pose("W(1,1)"), **bad)


def test_wide_test_functions_see_through_correlated_noise():
    trial = Trial.draw("burgers", 0.1, "blurred", seed=1, dictionary="W")
    wide = fitted("weak-ident", trial.problem, time_width=0.2, space_width=0.15)
    assert wide.equations["u"] == pytest.approx({"(u^2)_x": -0.5, "u_xx": 0.1}, rel=0.05)
