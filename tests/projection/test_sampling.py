"""From samples to the regression's rows: short axes, shocks, smooth noise and fixed stations."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.special import softmax

import identbench
from identbench import Trajectory
from identbench.projection.fronts import jumps
from identbench.projection.measuring import any_noise
from identbench.projection.record import compress


def hyperdiffusion(points):
    t, x = np.linspace(0, 2, 60), np.linspace(0, 3, points)
    u = sum(np.exp(-0.05 * k**4 * t[:, None]) * np.sin(k * x + k) for k in (0.7, 1.2, 1.6, 2.0))
    return {"u": u, "t": t, "x": x}


def test_a_short_axis_tests_the_orders_that_it_can():
    found = identbench.identify(**hyperdiffusion(15))
    assert found.equations["u"] == pytest.approx({"u_xxxx": -0.05}, rel=0.02)
    assert any("u_xxxxx, u_xxxxxx, were left out" in warning for warning in found.warnings)


def test_a_term_that_was_asked_for_and_cannot_be_tested_is_named():
    found = identbench.identify(**hyperdiffusion(12), dictionary="S(4,1)")
    assert any("u_xxxx, were left out of S(4,1)" in warning for warning in found.warnings)


FLUXES = {  # the flux, its derivative, and the equation
    "burgers": (lambda u: u**2 / 2, lambda u: u, {"u*u_x": -1}),
    "traffic": (lambda u: u - u**2, lambda u: 1 - 2 * u, {"u_x": -1, "u*u_x": 2}),
    "cubic": (lambda u: u**3 / 3, lambda u: u**2, {"u^2*u_x": -1}),
}


def with_noise(u, nsr):
    return u + nsr * u.std() * np.random.default_rng(1).normal(size=u.shape)


@pytest.mark.parametrize(("name", "nsr"), [("burgers", 0), ("traffic", 0.05), ("cubic", 0.1)])
def test_a_shock_from_an_upwind_solver_gets_no_viscosity(name, nsr):
    flux, speed, truth = FLUXES[name]
    x, t = np.arange(400) * 2 * np.pi / 400, np.linspace(0, 5, 601)
    frames = [0.6 + 0.4 * np.sin(x) + 0.15 * np.cos(2 * x)]
    for _ in t[1:]:  # Rusanov's scheme
        left, right = frames[-1], np.roll(frames[-1], -1)
        damping = np.maximum(abs(speed(left)), abs(speed(right))) * (right - left)
        faces = (flux(left) + flux(right) - damping) / 2
        frames.append(left - t[1] / x[1] * (faces - np.roll(faces, 1)))
    u = with_noise(np.array(frames)[::10, ::2], nsr)
    found = identbench.identify(u, t=t[::10], x=x[::2])
    assert found.equations["u"] == pytest.approx(truth, rel=0.03)


def identified_front(viscosity, nsr):
    """A wave of Burgers' equation that breaks, by Hopf's formula."""
    t, x, y = np.linspace(0.5, 3, 50), np.linspace(-2, 3, 160), np.linspace(-8, 8, 3001)
    frames = []
    for time in t:
        action = (x[:, None] - y) ** 2 / (2 * time) + np.cos(y) + 0.3 * y
        weights = softmax(-action / (2 * viscosity or 1e-4), axis=1)
        frames.append((x - weights @ y) / time)
    u = with_noise(np.array(frames), nsr)
    return identbench.identify(u, t=t, x=x, varying=False, second_order=False)


@pytest.mark.parametrize(("viscosity", "nsr"), [(0, 0), (0, 0.2), (0.02, 0.02)])
def test_an_exact_front_has_a_viscosity_only_if_its_equation_has(viscosity, nsr):
    found = identified_front(viscosity, nsr)
    truth = {"u*u_x": -1} | ({"u_xx": viscosity} if viscosity else {})
    assert found.equations["u"] == pytest.approx(truth, rel=0.1)
    assert found.verdict == "explained"


def test_a_viscosity_as_small_as_a_solver_adds_is_not_denied():
    found = identified_front(0.01, 0.02)
    assert "u_xx" in found.equations["u"] or "shows a viscosity" in found.cause


@pytest.mark.parametrize("width", [4, 8])
def test_a_resolved_front_with_noise_and_spikes_is_no_shock(width):
    t, x = np.ogrid[:60, :200]
    u = with_noise(np.tanh((x - 70 - t) / width), 0.1)
    u[np.random.default_rng(2).random(u.shape) < 0.02] += 3
    assert jumps(u, (False,)) is None


def drift(t, x):
    """An exact solution of u_t = −u_x + 0.1 u_xx."""
    return sum(np.exp(-0.1 * k * k * t) * np.sin(k * (x - t) + k * k) / k for k in range(1, 6))


@pytest.mark.parametrize("white", [0, 0.01])
def test_noise_that_is_blurred_along_both_axes_is_measured_and_explained(white):
    t, x = np.linspace(0, 2, 150), np.arange(200) * 2 * np.pi / 200
    blurred = ndimage.gaussian_filter(
        np.random.default_rng(3).normal(size=(200, 200)), 3, mode="wrap"
    )
    u = with_noise(drift(t[:, None], x), white) + 0.03 * blurred[:150] / blurred.std()
    found = identbench.identify(u, t=t, x=x)
    assert found.equations["u"] == pytest.approx({"u_x": -1, "u_xx": 0.1}, rel=0.05)
    assert found.verdict == "explained"
    assert found.noise["u"] == pytest.approx(0.03, rel=0.2)


def test_a_smooth_field_is_not_taken_for_blurred_noise():
    t, x = np.ogrid[0.05:1:60j, -3:3:80j]
    assert any_noise(np.exp(-(x**2) / t) / np.sqrt(t), (False,)).spectrum is None


def at_stations(count):
    """A drifting puff, u_t = −0.5 u_x + 0.1 (u_xx + u_yy), at fixed places in a plane."""
    t, (x, y) = np.linspace(0, 3, 40), np.random.default_rng(1).uniform(0, 4, (2, count))
    width = 1 + 0.4 * t[:, None]
    u = np.exp(-((x - 1 - 0.5 * t[:, None]) ** 2 + (y - 2) ** 2) / width) / width
    return {"u": with_noise(u, 0.01), "t": t, "x": x, "y": y}


def test_many_stations_show_the_equation():
    found = identbench.identify(**at_stations(170), dictionary="S(2,2)")
    assert found.equations["u"] == pytest.approx({"u_x": -0.5, "u_xx": 0.1, "u_yy": 0.1}, rel=0.03)


def test_of_equal_terms_the_field_gets_its_own_derivatives():
    """Waves of a flow without divergence, in which u_xx is −v_xy, decay by viscosity."""
    t, x, y = np.ix_(np.linspace(0, 2, 16), *[np.arange(16) * np.pi / 8] * 2)
    u = v = 0
    for k, m in (1, 2), (2, -1), (1, 0), (0, 1), (3, 1), (1, -3), (2, 2):
        wave = np.exp(-0.1 * (k * k + m * m) * t) * np.cos(k * x + m * y + k)
        u, v = u + m * wave, v - k * wave
    fields, axes = {"u": with_noise(u, 0.01), "v": with_noise(v.T, 0.01).T}, (t, x, y)
    grid = dict(zip("txy", map(np.ravel, axes), strict=True))
    found = identbench.identify(fields, **grid, dictionary="S(2,1)")
    for name in "uv":
        truth = {f"{name}_xx": 0.1, f"{name}_yy": 0.1}
        assert found.equations[name] == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize("level", [0, 273])
def test_the_gains_of_sensors_are_measured_whatever_the_zero_of_the_scale(level):
    t, x = np.linspace(0, 2, 80), np.arange(120) * 2 * np.pi / 120
    gains = 1 + 0.03 * np.random.default_rng(1).normal(size=120)
    noise = any_noise(level + with_noise(drift(t[:, None], x) * gains, 0.002), (True,))
    assert noise.sensor_gain == pytest.approx(0.03**2, rel=0.6)
    assert noise.gain_zero == pytest.approx(level, abs=0.05)


def test_too_few_stations_are_named_as_the_cause():
    data = at_stations(16)
    t, x, y = (own.ravel() for own in np.broadcast_arrays(data["t"][:, None], data["x"], data["y"]))
    problem = Trajectory({"u": data["u"].ravel()}, t, (x, y), (False, False)).pose("S(2,1)")
    assert "stations are too few" in compress(problem, problem.periodic).blind_spot


def test_a_field_that_is_constant_along_an_axis_is_not_explained():
    t, x, y = np.linspace(0, 2, 30), np.arange(32) * np.pi / 16, np.linspace(0, 1, 12)
    u = with_noise(drift(t[:, None], x)[..., None].repeat(12, axis=2), 0.01)
    found = identbench.identify(u, t=t, x=x, y=y, dictionary="S(2,1)")
    assert found.equations["u"] == pytest.approx({"u_x": -1, "u_xx": 0.1}, rel=0.02)
    assert (found.verdict, "does not vary along y" in found.cause) == ("ambiguous", True)


def test_a_wave_packet_is_not_taken_for_blurred_noise():
    """A coherent state of the harmonic oscillator has a Gaussian spectrum, as blurred noise has."""
    t, x = np.linspace(0, 6, 100)[:, None], np.linspace(-7, 7, 128, endpoint=False)
    q, p = 1.5 * np.cos(t), -1.5 * np.sin(t)
    u = np.exp(-((x - q) ** 2) / 2) * np.cos(p * x - p * q / 2 - t / 2)
    noise = any_noise(u + 0.012 * np.random.default_rng(0).normal(size=u.shape), (True,))
    assert noise.variance == pytest.approx(0.012**2, rel=0.2)


def test_in_a_plane_a_line_is_a_front_and_a_speck_is_not():
    noise = 0.01 * np.random.default_rng(1).normal(size=(12, 40, 40))
    line, speck = noise.copy(), noise.copy()
    line[:, np.add.outer(np.arange(40), np.arange(40) / 2) > 30] += 1
    speck[:, 10:14, 20:24] += 1
    assert jumps(line, (False, False)) is not None
    assert jumps(speck, (False, False)) is None
    assert jumps(line, (False, False), obstacle=line[:1] > 0.5) is None
