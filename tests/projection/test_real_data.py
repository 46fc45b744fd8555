"""Noise that is not white, gaps, and the faults of solvers and instruments."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, ndimage

import identbench
from identbench import plugins
from identbench.equations import load_pde
from identbench.noise import add_noise
from identbench.trial import Trial

DRIFT = {"u_x": -1.0, "u_xx": 0.1}
T, X = np.linspace(0, 2, 60), np.arange(80) * 2 * np.pi / 80


def drift(t, x):
    """An exact solution of DRIFT."""
    return sum(np.exp(-0.1 * k * k * t) * np.sin(k * (x - t) + k * k) / k for k in range(1, 6))


def noisy(u, nsr, seed=1):
    return u + nsr * np.nanstd(u) * np.random.default_rng(seed).normal(size=u.shape)


def fit(problem):
    return plugins.load("methods", "projected-ident").fit(problem, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("noise", "nsr"),
    [
        ("multiplicative", 0.2),
        ("photon-counts", 0.1),
        ("spikes", 0.3),
        ("blurred", 0.02),
        ("blurred/wide", 0.1),
        ("lagged/long", 0.1),
        ("rounded", 0.04),
        ("sensor-offset", 0.03),
        ("sensor-gain", 0.03),
        ("frame-offset", 0.03),
        ("smoothed", 0.1),
    ],
)
def test_each_kind_of_noise_is_measured_and_explained(observe, noise, nsr):
    clean = observe("burgers")
    data = add_noise(clean, "std", nsr, 1, noise)
    found = fit(data.pose("S(6,4)"))
    assert found.equations["u"] == pytest.approx(load_pde("burgers").truth["u"], rel=0.05)
    assert found.verdict == "explained"
    assert found.noise["u"] == pytest.approx(np.std(data.fields["u"] - clean.fields["u"]), rel=0.3)


@pytest.mark.parametrize(
    ("noise", "in_time", "in_space"),
    [("white", 0, 0), ("lagged", 0.5, 0), ("lagged/long", 0.9, 0)],
)
def test_reports_the_correlation_of_neighbours(noise, in_time, in_space):
    found = fit(Trial.draw("kdv", 0.1, noise, seed=1).problem)
    assert found.noise_correlation["u"] == pytest.approx({"t": in_time, "x": in_space}, abs=0.06)


def test_missing_points_are_no_evidence():
    u = noisy(drift(T[:, None], X), 0.1)
    kept = np.random.default_rng(2).random(u.shape) < 0.25
    whole, sparse = (identbench.identify(v, t=T, x=X) for v in (u, np.where(kept, u, np.nan)))
    assert sparse.equations["u"] == pytest.approx(DRIFT, rel=0.05)
    assert sparse.verdict == "explained"
    assert sparse.noise["u"] == pytest.approx(whole.noise["u"], rel=0.1)
    # A quarter of the samples leaves twice the error.
    ratio = sparse.standard_errors["u"]["u_xx"] / whole.standard_errors["u"]["u_xx"]
    assert 1.6 < ratio < 3


def test_dropped_frames_and_uneven_sensors():
    rng = np.random.default_rng(1)
    t, x = np.sort(rng.choice(T, 40, replace=False)), np.sort(rng.uniform(0, 6, 70))
    found = identbench.identify(noisy(drift(t[:, None], x), 0.05), t=t, x=x)
    assert found.equations["u"] == pytest.approx(DRIFT, rel=0.05)


@pytest.mark.parametrize("moving", [False, True])
def test_scattered_and_moving_samples(moving):
    rng = np.random.default_rng(1)
    t, x = rng.uniform(0, 2, 3000), rng.uniform(0, 6, 3000)
    if moving:
        t = T.repeat(50)
        x = np.tile(np.linspace(0, 6, 50), len(T))
        x = x + 0.3 * np.sin(x) * np.sin(3 * t)
    found = identbench.identify(noisy(drift(t, x), 0.05), t=t, x=x)
    assert found.equations["u"] == pytest.approx(DRIFT, rel=0.05)


def test_five_frames_suffice():
    t = np.linspace(0, 0.4, 5)
    found = identbench.identify(noisy(drift(t[:, None], X), 0.02), t=t, x=X)
    assert found.equations["u"] == pytest.approx(DRIFT, rel=0.1)


def test_the_equation_need_not_hold_in_an_obstacle():
    """Heat flows along a ring, one part of which is held at 0 and was not measured."""
    x = np.arange(400) * 2 * np.pi / 400
    free = abs(x - 4) > 0.3
    second = linalg.circulant(np.r_[-2, 1, np.zeros(397), 1])[np.ix_(free, free)] / x[1] ** 2
    rates, modes = np.linalg.eigh(0.1 * second)
    start = (np.exp(-6 * (x - 2.9) ** 2) + np.exp(-4 * (x - 5.3) ** 2))[free]
    u = np.full((len(T), len(x)), np.nan)
    u[:, free] = np.exp(np.outer(T, rates)) * (start @ modes) @ modes.T
    found = identbench.identify(noisy(u[:, ::4], 0.02), t=T, x=x[::4])
    assert found.equations["u"] == pytest.approx({"u_xx": 0.1}, rel=0.03)
    assert found.verdict == "explained"


def test_truncation_error_is_no_term():
    """The three-point formula damps the mode k at the rate 4 sin²(kh/2) / h², not k²."""
    x = np.arange(40) * 2 * np.pi / 40
    rates = {k: 0.1 * (2 * np.sin(k * x[1] / 2) / x[1]) ** 2 for k in range(1, 7)}
    u = sum(np.exp(-rate * T[:, None]) * np.sin(k * x + k * k) for k, rate in rates.items())
    found = identbench.identify(u, t=T, x=x)
    assert found.equations["u"] == pytest.approx({"u_xx": 0.1}, rel=0.07)
    assert found.verdict == "approximate"
    assert "truncation" in found.cause
    assert "u_xxxx" in found.cause


def test_a_small_term_of_high_order_stays_if_the_grid_cannot_have_made_it():
    x = np.arange(256) * 2 * np.pi / 256
    rates = {k: 0.1 * k**2 + 5e-4 * k**4 for k in range(1, 7)}
    u = sum(np.exp(-rate * T[:, None]) * np.sin(k * x + k * k) for k, rate in rates.items())
    found = identbench.identify(u, t=T, x=x)
    assert found.equations["u"] == pytest.approx({"u_xx": 0.1, "u_xxxx": -5e-4}, rel=1e-3)


def test_frames_far_apart_are_not_mimicked_by_a_wider_form(observe):
    data = observe("burgers")
    few = replace(data, fields={"u": data.fields["u"][::10]}, t=data.t[::10])
    found = fit(few.pose("S(6,4)"))
    assert found.equations["u"] == pytest.approx(load_pde("burgers").truth["u"], rel=0.03)
    assert not found.profiles


@pytest.mark.parametrize("seed", range(3))
def test_a_leaky_cable_with_a_gain_and_a_delay_at_each_sensor(seed):
    rng, t, x = np.random.default_rng(seed), np.linspace(0, 40, 800), np.arange(12.0)
    times, u = t[:, None] + 0.02 * rng.normal(size=12), 0
    for frequency in (0.15, 0.4, 0.9):  # waves that enter at x = 0
        u = u + np.exp(1j * frequency * times - np.sqrt((0.12 + 1j * frequency) / 5.6) * x).real
    u = u * (1 + 0.005 * rng.normal(size=12)) + 0.003 * rng.normal(size=12)
    found = identbench.identify(noisy(u, 0.02, seed), t=t, x=x)
    assert found.equations["u"] == pytest.approx({"u": -0.12, "u_xx": 5.6}, rel=0.25)
    assert not found.profiles


@pytest.mark.parametrize("seed", range(2))
def test_a_misfit_that_no_term_describes_buys_no_elaborate_terms(seed):
    """A camera's view of a drifting spot, under light that is uneven and changes slowly."""
    t, x = np.linspace(0, 2, 40), np.linspace(0, 8, 100)
    width = 0.2 + 0.4 * t[:, None]
    light = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(40, 100)), 4)
    u = np.exp(-((x - 2 - t[:, None]) ** 2) / width) / np.sqrt(width)
    found = identbench.identify(noisy(u * (1 + 0.02 * light / light.std()), 0.005), t=t, x=x)
    assert found.equations["u"] == pytest.approx(DRIFT, rel=0.1)
    assert found.verdict == "approximate"


def measured(public_data, name):
    with np.load(public_data / f"{name}.npz") as saved:
        return identbench.identify(**{key: saved[key] for key in saved if key in "utxy"})


def test_measured_cable(public_data):
    found = measured(public_data, "measured/cable")
    assert found.equations["u"] == pytest.approx({"u": -0.12, "u_xx": 5.6}, rel=0.1)
    assert found.verdict == "approximate"
    assert "instrument" in found.cause


def test_measured_cells_have_fisher_kpp_on_their_ladder(public_data):
    found = measured(public_data, "measured/cells")
    assert {"u", "u^2", "u_xx"} in [set(rung.equation) for rung in found.ladder["u"]]
    assert found.verdict != "explained"


def test_soil_from_another_solver(public_data):
    found = measured(public_data, "simulated/soil")
    assert found.equations["u"] == pytest.approx({"u_xx": 9.583e-7}, rel=0.01)
    assert found.verdict == "approximate"
