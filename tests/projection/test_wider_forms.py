"""Second order in time, coefficients that vary, inputs, further factors and several runs."""

import numpy as np
import pytest
from scipy.special import erf

import identbench
from identbench import plugins
from identbench.found import proper
from identbench.trial import Trial

T, X = np.linspace(0, 2, 60), np.arange(64) * 2 * np.pi / 64


def noisy(u, nsr=0.01):
    return u + nsr * u.std() * np.random.default_rng(1).normal(size=u.shape)


def waves(course):
    """A sum of modes, each times course(k, t)."""
    return sum(course(k, T[:, None]) * np.sin(k * X + k * k) / k for k in range(1, 6))


@pytest.mark.parametrize(
    "name", ["sine-gordon", "beam", "radial-diffusion", "heat-source", "two-solitons"]
)
def test_recovers_wider_equations_of_the_suite(name):
    trial = Trial.draw(name, 0.02, seed=1)
    found = plugins.load("methods", "projected-ident").fit(trial.problem, trial.rng)
    scores = trial.scores(found)
    assert scores["exact"]
    assert scores["e_in"] < 5


def test_damped_klein_gordon():
    u = waves(lambda k, t: np.exp(-0.2 * t) * np.cos(np.sqrt(k * k + 2 - 0.04) * t + k))
    found = identbench.identify(noisy(u), t=T, x=X)
    assert found.equations["u"] == {"u_t": 1.0}
    assert found.equations["u_t"] == pytest.approx({"u_xx": 1, "u": -2, "u_t": -0.4}, rel=0.03)
    assert found.verdict == "explained"
    forbidden = identbench.identify(noisy(u), t=T, x=X, second_order=False, varying=False)
    assert (list(forbidden.equations), forbidden.verdict) == (["u"], "nothing")


def test_a_diffusivity_that_grows_in_time_lies_within_its_band():
    u = waves(lambda k, t: np.exp(-k * k * (0.05 * t + 0.04 * t**2)) * np.ones_like(X))
    found = identbench.identify(noisy(u), t=T, x=X)
    assert list(found.equations["u"]) == list(found.profiles["u"]) == ["u_xx"]
    misses = found.profiles["u"]["u_xx"] - (0.05 + 0.08 * T[:, None])
    assert abs(misses).max() < 0.005
    assert (abs(misses) < 3 * found.profile_errors["u"]["u_xx"]).all()


@pytest.mark.parametrize("nsr", [0, 0.01])
def test_a_source_is_not_mistaken_for_terms_that_amplify_the_noise(nsr):
    sizes = {k: np.exp(-k * k / 10) for k in range(1, 12)}
    source = 0.5 + sum(size * np.cos(k * X) for k, size in sizes.items())
    t = T[:, None]
    u = 0.5 * t + sum(
        size * np.cos(k * X) * (1 - np.exp(-0.1 * k * k * t)) / (0.1 * k * k)
        for k, size in sizes.items()
    )
    found = identbench.identify(noisy(u, nsr), t=T, x=X)
    assert found.equations["u"] == pytest.approx({"1": 0.5, "u_xx": 0.1}, rel=0.03)
    assert abs(found.profiles["u"]["1"] - source).max() < 0.03 * source.max()


def test_constant_coefficients_stay_constant_unless_forced():
    x = np.linspace(-4, 4, 80)
    u = noisy(erf((x - T[:, None]) / np.sqrt(0.4 * T[:, None] + 0.2)))
    found = identbench.identify(u, t=T, x=x)
    assert found.equations == {"u": pytest.approx({"u_x": -1, "u_xx": 0.1}, rel=0.03)}
    assert not found.profiles
    (profile,) = identbench.identify(u, t=T, x=x, varying=True).profiles["u"].values()
    assert np.ptp(profile) < 0.1
    assert list(proper(identbench.identify(u, t=T, x=x, second_order=True).equations)) == ["u_t"]


@pytest.mark.parametrize("noise_of_input", [0, 0.05])
def test_an_input_gets_no_equation(noise_of_input):
    u = waves(lambda k, t: np.cos(k * t + 1))
    forcing = waves(lambda k, t: -k * np.sin(k * t + 1) + 0.1 * k * k * np.cos(k * t + 1))
    inputs = {"f": forcing + noise_of_input * np.random.default_rng(2).normal(size=u.shape)}
    found = identbench.identify(noisy(u), t=T, x=X, inputs=inputs)
    assert found.equations == {"u": pytest.approx({"u_xx": 0.1, "f": 1}, rel=0.03)}


def test_two_runs_on_their_own_grids_settle_what_one_cannot():
    runs = []
    for k, points, frames in (1, 40, 30), (2, 56, 45):
        t, x = np.linspace(0, 1, frames), np.arange(points) * 2 * np.pi / points
        runs.append({"u": noisy(np.exp(-0.5 * k * k * t[:, None]) * np.sin(k * x)), "t": t, "x": x})
    assert identbench.identify(**runs[0]).verdict == "ambiguous"
    assert identbench.identify_runs(runs).equations == {"u": pytest.approx({"u_xx": 0.5}, rel=0.01)}
