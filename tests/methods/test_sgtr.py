"""The reference values are from the authors' code, on their two equations."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from identbench import plugins
from identbench.errors import InputError, Unsupported
from identbench.problem import Trajectory
from identbench.sindy.stencils import by_differences, by_fourier, by_polynomial

pytestmark = pytest.mark.filterwarnings("error")


def advection(t):
    return -1 - 0.25 * np.sin(t)


def velocity(x):
    return -1.5 + np.cos(2 * np.pi * x / 5)


@cache
def authors_data(name, nsr=0.0):
    if nsr:
        u = authors_data(name).fields["u"]
        noise = np.random.default_rng(0).standard_normal(u.shape).T
        return replace(authors_data(name), fields={"u": u + nsr * u.std() * noise})
    reach, duration = {"burgers": (8, 10), "advection": (5, 5)}[name]
    x, t = np.linspace(-reach, reach, 256, endpoint=False), np.linspace(0, duration, 256)
    ik = 2j * np.pi * np.fft.rfftfreq(256, x[1] - x[0])

    def d(u, order=1):
        return np.fft.irfft(ik**order * np.fft.rfft(u))

    def rate(time, u):
        transport = advection(time) * u * d(u) if name == "burgers" else d(velocity(x) * u)
        return transport + 0.1 * d(u, 2)

    start = np.exp(-((x + 1) ** 2)) if name == "burgers" else velocity(x) + 1.5
    u = solve_ivp(rate, (0, duration), start, "DOP853", t, rtol=1e-11, atol=1e-12).y.T
    return Trajectory({"u": u}, t, (x,), (True,))


@pytest.mark.parametrize(
    ("name", "nsr", "axis", "derivatives", "loss", "means"),
    [
        ("burgers", 0, "t", "differences", -754507.08, {"u*u_x": -1.04775, "u_xx": 0.1005}),
        ("burgers", 0.01, "t", "polynomial", -641204.44, {"u*u_x": -1.0384, "u_xx": 0.09235}),
        ("advection", 0, "x", "fourier", -754505.08, {"u": -6e-4, "u_x": -1.4992, "u_xx": 0.09951}),
        (
            *("advection", 0.01, "x", "polynomial", -641213.50),
            {"u": -0.23365, "u_x": -1.546, "u_xxx": -0.0055},  # the authors' code misses too
        ),
    ],
)
def test_reference_values(fit_method, name, nsr, axis, derivatives, loss, means):
    data = authors_data(name, nsr)
    found = fit_method("sgtr", data, "S(4,4)", axis=axis, derivatives=derivatives, power=3)
    assert found.scores["u"] == pytest.approx(loss, abs=0.005)
    assert found.equations["u"] == pytest.approx(means, abs=5e-5)


def test_the_error_of_the_profiles_is_that_of_the_authors_notebook(fit_method):
    data = authors_data("burgers")
    found = fit_method("sgtr", data, "S(4,4)", axis="t", derivatives="differences", power=3)
    truth = {"u*u_x": advection(data.t)[:, None], "u_xx": 0.1}
    error = sum(np.sum((found.profiles["u"][term] - truth[term]) ** 2) for term in truth)
    assert error / (16 * 256) == pytest.approx(3.948e-7, rel=1e-3)


def test_the_axis_is_found(fit_method):
    in_time, in_space = (
        fit_method("sgtr", authors_data(n), "S(4,4)") for n in ("burgers", "advection")
    )
    t, (x,) = authors_data("burgers").t, authors_data("advection").space
    assert in_time.profiles["u"]["u*u_x"].shape == (256, 1)
    assert in_time.profiles["u"]["u*u_x"][10:-10, 0] == pytest.approx(
        advection(t)[10:-10], abs=0.02
    )
    assert in_space.profiles["u"]["u_x"][0, 10:-10] == pytest.approx(velocity(x)[10:-10], abs=0.02)


def test_a_system_in_two_dimensions_with_a_steady_field(fit_method, drifting_waves):
    data = drifting_waves((24, 24, 32), u=(1, -2))
    data = replace(
        data, fields={**data.fields, "v": np.broadcast_to(np.cos(5 * data.space[1]), data.shape)}
    )
    found = fit_method("sgtr", data, "S(1,1)", derivatives="fourier", axis="t")
    assert found.equations == {"u": pytest.approx({"u_x": 1, "u_y": -2}, rel=0.01), "v": {}}
    assert found.profiles["u"]["u_y"].shape == (24, 1, 1)
    assert found.r2 == {"u": pytest.approx(1, abs=1e-4)}


@pytest.mark.parametrize("order", range(7))
def test_the_derivatives_of_known_functions(order):
    x = np.arange(32.0)
    polynomial = np.polynomial.Polynomial(np.arange(1, order + 2))
    exact = polynomial.deriv(order)(x / 32) / 32**order
    assert by_differences(polynomial(x / 32), 0, order) == pytest.approx(exact, rel=1e-4)
    assert by_polynomial(polynomial(x / 32), 0, order, 6) == pytest.approx(exact[10:-10], rel=1e-4)
    k = 2 * np.pi * 3 / 32
    wave = k**order * np.sin(k * x + order * np.pi / 2)
    assert by_fourier(np.sin(k * x), 0, order) == pytest.approx(wave, abs=1e-9)


def test_what_it_cannot_do_is_refused(fit_method, drifting_waves):
    data = drifting_waves((32, 32), periodic=False, u=(1,))
    with pytest.raises(Unsupported, match="too few points to fit 29 terms"):
        fit_method("sgtr", data, "S(6,4)")
    with pytest.raises(Unsupported, match="periodic"):
        fit_method("sgtr", data, "S(1,1)", derivatives="fourier")
    with pytest.raises(Unsupported, match="other units"):
        fit_method("sgtr", replace(data, fields={"u": 1e90 * data.fields["u"]}), "S(1,4)")
    with pytest.raises(Unsupported, match="always vary"):
        plugins.load("methods", "sgtr").fit(data.pose("S(1,1)", forms={"varying": False}), None)
    with pytest.raises(InputError, match="one of t, x, not 'y'"):
        fit_method("sgtr", data, "S(1,1)", axis="y")


@pytest.mark.parametrize(
    ("method", "dictionary"), [("sgtr", "S(2,2)"), ("ensemble-sindy", "W(2,2)")]
)
@pytest.mark.parametrize("level", [0.0, 2.0])
def test_round_off_is_not_taken_for_a_rate(fit_method, drifting_waves, method, dictionary, level):
    data = replace(drifting_waves((40, 64), u=(1,)), fields={"u": np.full((40, 64), level)})
    assert fit_method(method, data, dictionary).equations == {"u": {}}
