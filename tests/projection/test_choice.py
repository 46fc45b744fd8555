"""The choice by predictions, stand-ins, a field far from zero, and the time limit."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import identbench
from identbench.cli import main
from identbench.errors import InputError
from identbench.experiments import NO_FAULTS, simulated_experiment

T, X = np.linspace(0, 2, 40), np.arange(64) * 2 * np.pi / 64
K = np.arange(33)
BUMPS = 0.3 + 2 * np.exp(6 * (np.cos(X - 2) - 1)) + np.exp(9 * (np.cos(X - 4.5) - 1))


def filtered(u, symbol):
    return np.fft.irfft(symbol * np.fft.rfft(u))


def observed(rate, nsr=0.01):
    u = solve_ivp(lambda _, u: rate(u), (0, 2), BUMPS, t_eval=T, rtol=1e-8, atol=1e-10).y.T
    return u + nsr * u.std() * np.random.default_rng(1).normal(size=u.shape)


@pytest.mark.parametrize(("kind", "sensors"), [("heat-flow", 6), ("wave", 7)])
def test_a_few_imperfect_sensors_give_the_law(kind, sensors):
    experiment = simulated_experiment(kind, 3, sensors, frames=150)
    data = experiment.data
    found = identbench.identify(data.fields["u"], t=data.t, x=data.space[0])
    key = list(experiment.truth)[-1]
    side = {term: value for term, value in found.equations[key].items() if term != "1"}
    assert side == pytest.approx(experiment.right_side, rel=0.2)
    assert not found.profiles
    assert 0.01 < found.prediction_error < 0.1  # the noise is 2% of the change
    assert found.equations[key] in [rung.equation for rung in found.ladder[key]]


def test_quiet_sensors_that_are_misplaced_do_not_make_a_coefficient_vary():
    faults = replace(NO_FAULTS, noise=0.002, position=0.05, gain=0.02)
    experiment = simulated_experiment("heat", 3, 6, frames=150, faults=faults, drive="cycles")
    data = experiment.data
    found = identbench.identify(data.fields["u"], t=data.t, x=data.space[0])
    assert found.equations["u"] == pytest.approx(experiment.right_side, rel=0.2)
    assert not found.profiles


@pytest.mark.parametrize(
    ("rate", "named"),
    [
        (lambda u: filtered(u, -0.1 * K**2) - u / (0.5 + u), "u/(0."),
        (lambda u: filtered(u, -0.2 * K**1.4), "|∂x|^1.4 u"),
        (lambda u: filtered(u, -1j * K / (1 + 0.02 * K**2)), "u_xxt"),
    ],
)
def test_a_stand_in_is_not_explained_and_the_true_term_is_named(rate, named):
    found = identbench.identify(observed(rate, 0.03), t=T, x=X)
    assert found.verdict != "explained"
    assert named in found.cause


def test_the_function_that_the_data_call_for_is_kept_as_a_curve():
    u = observed(lambda u: filtered(u, -0.1 * K**2) - u / (0.5 + u), 0.03)
    function = identbench.identify(u, t=T, x=X).details["function"]
    assert function["term"] == "f(u)"
    assert function["values"] == pytest.approx(-function["at"] / (0.5 + function["at"]), abs=0.04)


def test_the_command_gives_a_prediction_error_where_the_choice_needed_none(tmp_path, capsys):
    clean, u = (observed(lambda u: filtered(u, -0.1 * K**2), nsr) for nsr in (0, 0.02))
    np.savez(tmp_path / "rod.npz", u=u, t=T, x=X)
    assert main(["identify", str(tmp_path / "rod.npz"), "--json"]) == 0
    noise = np.std(u - clean) / np.std(u - u.mean(axis=0))
    assert noise / 2 < json.loads(capsys.readouterr().out)["prediction_error"] < 2 * noise


@pytest.mark.parametrize("zero", [0, 20, 293])
def test_the_zero_of_the_field_changes_only_the_constant(zero):
    u = observed(lambda u: filtered(u, -0.1 * K**2) - 0.3 * u)
    found = identbench.identify(u + zero, t=T, x=X)
    truth = {"u_xx": 0.1, "u": -0.3} | ({"1": 0.3 * zero} if zero else {})
    assert found.equations["u"] == pytest.approx(truth, rel=0.02)
    assert found.verdict == "explained"
    assert abs(found.denoised["u"] - zero - u).mean() < 0.02 * u.std()


def test_a_product_is_multiplied_out_in_a_field_far_from_zero():
    u = observed(lambda u: filtered(u, -0.1 * K**2) - filtered(u**2 / 4, 1j * K))
    found = identbench.identify(u + 100, t=T, x=X)
    assert found.equations["u"] == pytest.approx({"u_xx": 0.1, "u*u_x": -0.5, "u_x": 50}, rel=0.02)


@pytest.mark.parametrize("points", [15, 19, 20])
def test_a_speed_that_varies_is_found_on_any_small_grid(points):
    t, x = T[:, None], np.arange(points) * 2 * np.pi / points
    u = sum(np.sin(k * (x - t - 0.1 * t**2) + k * k) / k for k in (1, 2, 3))
    u += 1e-3 * np.random.default_rng(1).normal(size=u.shape)
    found = identbench.identify(u, t=T, x=x)
    assert abs(found.profiles["u"]["u_x"] + 1 + 0.2 * t).max() < 0.01
    assert found.prediction_error < 0.02


def test_dispersion_stays_if_it_exceeds_that_of_any_usual_formula():
    u = sum(np.sin(k * (X - T[:, None]) + 0.006 * k**3 * T[:, None] + k) / k for k in range(1, 6))
    found = identbench.identify(u, t=T, x=X)
    assert found.equations["u"] == pytest.approx({"u_x": -1, "u_xxx": -0.006}, rel=1e-3)


def test_the_time_limit_gives_the_best_answer_so_far_and_says_so():
    u = observed(lambda u: filtered(u, -0.1 * K**2))
    found = identbench.identify(u, t=T, x=X, time_limit=1e-9)
    assert found.equations["u"] == pytest.approx({"u_xx": 0.1}, rel=0.02)
    assert found.verdict == "ambiguous"
    assert any("time limit" in warning for warning in found.warnings)
    with pytest.raises(InputError, match="time limit"):
        identbench.identify(u, t=T, x=X, time_limit=0)
