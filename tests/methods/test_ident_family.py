"""IDENT, MTEE, GP-IDENT and WG-IDENT, each on cases of the kind that it was made for.

The check values come from an independent prototype of the same specification.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.optimize import newton

from identbench import InputError, Unsupported, plugins
from identbench.equations import load_pde
from identbench.noise import add_noise
from identbench.problem import Trajectory
from identbench.stepping.evolution_error import multi_shooting_error, time_evolution_error

GROUPED = [("gp-ident", "S"), ("wg-ident", "W")]
UNSMOOTHED = {"S": {"window": 0}, "W": {}}  # the setting for clean data
T, X = np.linspace(0, 1, 51), np.linspace(0, 2 * np.pi, 64, endpoint=False)
DECAY = Trajectory({"u": np.exp(-0.1 * T[:, None]) * np.sin(X)}, T, (X,), (True,))


@cache
def clean(name):
    """The varying equations from the starts of Rudy et al., which the articles use."""
    module = plugins.load("pdes", name)
    starts = {
        "varying-burgers": lambda x: {"u": np.exp(-((x + 1) ** 2)), "t": 0 * x},
        "varying-advection": lambda x: {"u": np.cos(2 * np.pi * x / 5), **module.medium(x)},
    }
    return module.SOLVER.run(starts[name]).only("u") if name in starts else load_pde(name).clean(1)


def distance(found, true):
    found, true = np.broadcast_arrays(found, true)
    return np.linalg.norm(found - true) / np.linalg.norm(true)


def steepening_sine():
    """u_t = −u u_x between walls, from sin 4πx, by its characteristics."""
    t, x = np.linspace(0, 0.05, 51), np.linspace(0, 1, 257)
    start = np.zeros((51, 257))
    u = newton(lambda u: u - np.sin(4 * np.pi * (x - u * t[:, None])), start, tol=1e-12)
    return Trajectory({"u": u}, t, (x,), (False,))


def test_the_errors_of_evolution_equal_their_closed_forms():
    wrong, u = {"u_xx": 0.2}, DECAY.fields["u"]
    gaps = np.exp(-0.1 * T) - np.exp(-0.2 * T)
    tee = 0.02 * X[1] * gaps.sum() * abs(np.sin(X)).sum()
    mtee = gaps[20] * np.exp(-0.1 * T[:31:10]).mean() * np.linalg.norm(np.sin(X))
    assert time_evolution_error("u", wrong, DECAY, u) == pytest.approx(tee)
    assert multi_shooting_error("u", wrong, DECAY, 20, 10) == pytest.approx(mtee)
    assert time_evolution_error("u", wrong, DECAY, u, bound=0.99 * tee) == np.inf


@pytest.mark.parametrize("equation", [{"u_xx": -0.1}, {"u^2": 5.0}], ids=["ill posed", "blows up"])
def test_what_cannot_be_solved_scores_infinity(equation):
    assert time_evolution_error("u", equation, DECAY, DECAY.fields["u"]) == np.inf


def test_ident_meets_its_check_value(reference_trial, fit_method):
    found = fit_method("ident", reference_trial("burgers", 0.01), "S(6,4)")
    assert found.equations["u"].keys() == {"u_xx", "u*u_x", "u_x*u_xx", "u_xx*u_xxx"}
    assert found.scores["u"] == pytest.approx(0.01554, abs=1e-5)


def test_mtee_meets_its_check_value(reference_trial, fit_method):
    found = fit_method("mtee", reference_trial("burgers", 0.01), "S(6,4)")
    assert found.equations["u"] == pytest.approx({"u*u_x": -0.9575, "u_xx": 0.1026}, abs=1e-4)
    assert found.scores["u"] == pytest.approx(0.02332, abs=1e-5)


def test_wg_ident_meets_its_check_value(reference_trial, fit_method):
    found = fit_method("wg-ident", reference_trial("burgers", 0.01), "W(6,4)")
    assert found.equations["u"] == pytest.approx({"(u^2)_x": -0.49905, "u_xx": 0.1001}, abs=5e-5)
    assert (found.details["spacings"], found.details["rows"]) == ([2, 24], 2046)
    assert not found.profiles


def test_gp_ident_meets_its_check_value(fit_method):
    found = fit_method("gp-ident", clean("varying-advection"), "S(4,3)", window=0, monotone=False)
    expected = {"u": 0.0020, "u_x": -1.49815, "u_xx": 0.1009}
    assert found.equations["u"] == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(("method", "parameters"), [("ident", {"slack": 0.05}), ("mtee", {})])
def test_inviscid_burgers_between_walls(fit_method, method, parameters):
    noisy = add_noise(steepening_sine(), "rms", 0.05, seed=1)
    found = fit_method(method, noisy, "S(2,2)", **parameters)
    assert found.equations["u"] == pytest.approx({"u*u_x": -1}, rel=0.05)


@pytest.mark.parametrize("name", ["varying-burgers", "varying-advection"])
@pytest.mark.parametrize(("method", "kind"), GROUPED)
def test_the_varying_coefficient_is_found_with_its_axis(fit_method, method, kind, name):
    pde, data = load_pde(name), clean(name)
    found = fit_method(method, data, f"{kind}(4,3)", **UNSMOOTHED[kind])
    truth = data.pose(f"{kind}(4,3)").dictionary.express(pde.truth)["u"]
    assert found.equations["u"].keys() == truth.keys()
    for term, true in pde.profiles(data)["u"].items():
        own, scale = ("(u^2)_x", 2) if (kind, term) == ("W", "u*u_x") else (term, 1)
        assert found.profiles["u"][own].shape == true.shape
        assert distance(scale * found.profiles["u"][own], true) < 0.05


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize(("method", "kind"), GROUPED)
def test_a_speed_that_varies_in_both_space_and_time(fit_method, method, kind, periodic):
    t, x = np.linspace(0, 2, 120)[:, None], np.linspace(0, 2 * np.pi, 200, endpoint=False)
    phase = x + 0.3 * np.sin(x) - t - t**2 / 4
    u = np.exp(-2 * t) * (np.sin(3 * phase) + np.cos(5 * phase))
    data = Trajectory({"u": u}, t[:, 0], (x,), (periodic,))
    found = fit_method(method, data, f"{kind}(1,1)", axes="tx", **UNSMOOTHED[kind])
    assert distance(found.profiles["u"]["u"][10:-10, 40:-40], -2.0) < 0.02
    speed = (1 + t / 2) / (1 + 0.3 * np.cos(x))
    assert distance(found.profiles["u"]["u_x"][10:-10, 40:-40], -speed[10:-10, 40:-40]) < 0.02


@pytest.mark.parametrize(("method", "kind"), [*GROUPED, ("ident", "S"), ("mtee", "S")])
def test_a_system_in_a_plane(fit_method, drifting_waves, method, kind):
    data = drifting_waves((36, 48, 48), u=(1.0, -0.5), v=(-0.7, 0.6))
    found = fit_method(method, data, f"{kind}(1,1)", **({"window": 5} if kind == "S" else {}))
    for field, truth in {"u": {"u_x": 1.0, "u_y": -0.5}, "v": {"v_x": -0.7, "v_y": 0.6}}.items():
        large = {term: c for term, c in found.equations[field].items() if abs(c) > 0.01}
        assert large == pytest.approx(truth, rel=0.01)


@pytest.mark.parametrize("forced", [True, False])
@pytest.mark.parametrize(("method", "kind"), GROUPED)
def test_the_user_forces_or_forbids_varying(method, kind, forced):
    data = clean("burgers" if forced else "varying-burgers")
    problem = data.pose(f"{kind}(2,2)", forms={"varying": forced})
    assert bool(plugins.load("methods", method).fit(problem, None).profiles) == forced


def test_too_many_columns_leave_constants_or_a_refusal(fit_method):
    assert "only constants" in fit_method("gp-ident", DECAY, "S(6,4)", functions=20).warnings[0]
    with pytest.raises(Unsupported, match="smaller dictionary"):
        fit_method("gp-ident", DECAY, "S(6,4)", axes="tx")


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        ("ident", {"terms": 0}),
        ("mtee", {"span": 0.5}),
        ("gp-ident", {"axes": "y"}),
        ("gp-ident", {"functions": 1}),
    ],
)
def test_a_bad_parameter_is_named(fit_method, method, parameters):
    with pytest.raises(InputError, match=next(iter(parameters))):
        fit_method(method, DECAY, "S(2,2)", **parameters)


@pytest.mark.parametrize(("method", "kind"), [*GROUPED, ("ident", "S"), ("mtee", "S")])
def test_a_field_that_is_zero_gets_no_terms(fit_method, method, kind):
    still = replace(DECAY, fields={"u": 0 * DECAY.fields["u"]})
    assert fit_method(method, still, f"{kind}(2,2)").equations == {"u": {}}
