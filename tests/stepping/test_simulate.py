"""`simulate` against closed forms.

A closed form that is handed in as the data could pass by being copied. So `spoiled` scales its
later frames, away from the ends, and only a true solution from the start comes back to it.
"""

import numpy as np
import pytest
import xarray
from scipy.special import ellipj, ellipk, lambertw

import identbench
from identbench import Found, InputError, Trajectory, simulate
from identbench.differentiation.denoising import denoised
from identbench.stepping.forward import Effort, Evolution

T = np.linspace(0, 1, 41)
RING = np.linspace(0, 2 * np.pi, 96, endpoint=False)
ROD = np.linspace(1, 4, 81)
HEAT = {"u": {"u_xx": 0.3}}


def second_order(equation):
    return {"u": {"u_t": 1.0}, "u_t": equation}


def spoiled(u):
    bump = (T.clip(0.2) - 0.2) ** 6
    for points in u.shape[1:]:
        inside = 1 - np.linspace(-1.25, 1.25, points) ** 2
        bump = np.multiply.outer(bump, inside.clip(0) ** 6)
    return u * (1 + bump)


def error(found, form, x, periodic, **more):
    exact = form(T[:, None], x)
    solved = simulate(found, spoiled(exact), t=T, x=x, periodic=periodic, **more)
    return abs(solved["u"] - exact).max() / abs(exact).max()


def heat(t, x):
    return np.exp(-0.3 * t) * np.sin(x) + np.exp(-2.7 * t) * np.cos(3 * x)


def cole_hopf(t, x):
    return 0.6 * np.exp(-0.3 * t) * np.sin(x) / (1.3 + np.exp(-0.3 * t) * np.cos(x))


def cnoidal(t, x):
    m = 0.8
    k = ellipk(m) / np.pi
    return 2 * m * k**2 * ellipj(k * (x - 4 * k**2 * (2 * m - 1) * t), m)[1] ** 2


def damped_wave(t, x):
    return np.exp(-0.2 * t) * np.cos(2 * x - np.sqrt(4 - 0.04) * t)


ANYWHERE = {
    "heat": (HEAT, heat),
    "advection": ({"u": {"u_x": -2.0}}, lambda t, x: np.exp(np.sin(x - 2 * t))),
    "Burgers": ({"u": {"(u^2)_x": -0.5, "u_xx": 0.3}}, cole_hopf),
    "KdV": ({"u": {"u*u_x": -6.0, "u_xxx": -1.0}}, cnoidal),
    "sixth order": ({"u": {"u_xxxxxx": 0.01}}, lambda t, x: np.exp(-0.64 * t) * np.sin(2 * x)),
    "damped wave": (second_order({"u_xx": 1.0, "u_t": -0.4}), damped_wave),
    "beam": (second_order({"u_xxxx": -0.25}), lambda t, x: np.sin(2 * x) * np.cos(2 * t + 1)),
}
ON_A_ROD = {
    "porous medium": (
        {"u": {"(u^2)_xx": 1.0}},
        lambda t, x: (2 - x**2 / (12 * (1 + t) ** (2 / 3))) / (1 + t) ** (1 / 3),
    ),
    "thin film": (
        {"u": {"u*u_xxxx": -1.0, "u_x*u_xxx": -1.0}},
        lambda t, x: (25 - x**2 / (1 + t) ** 0.4) ** 2 / (120 * (1 + t) ** 0.2),
    ),
    "sine-Gordon": (
        second_order({"u_xx": 1.0, "sin(u)": -1.0}),
        lambda t, x: 4 * np.arctan(np.exp((x - 2 - 0.6 * t) / 0.8)),
    ),
    "reciprocal": ({"u": {"1/u": 0.5}}, lambda t, x: np.sqrt(x + t)),
}


@pytest.mark.parametrize("name", ANYWHERE)
def test_closed_forms_on_a_ring(name):
    assert error(*ANYWHERE[name], RING, periodic=True) < 2e-5


@pytest.mark.parametrize("name", ANYWHERE | ON_A_ROD)
def test_closed_forms_between_open_ends(name):
    assert error(*(ANYWHERE | ON_A_ROD)[name], ROD, periodic=False) < 1e-4


@pytest.mark.parametrize("periodic", [True, False])
def test_a_plane_wave_of_schrodinger_as_a_system(periodic):
    equations = {
        "u": {"v_xx": -0.5, "u^2*v": -1.0, "v^3": -1.0},
        "v": {"u_xx": 0.5, "u^3": 1.0, "u*v^2": 1.0},
    }
    wave = np.exp(1j * (3 * RING - 3.5 * T[:, None]))
    data = {"u": spoiled(wave.real), "v": spoiled(wave.imag)}
    solved = simulate(equations, data, t=T, x=RING, periodic=periodic)
    assert abs(solved["u"] + 1j * solved["v"] - wave).max() < 1e-4


@pytest.mark.parametrize("periodic", [(True, True), (True, False), (False, False)])
def test_drift_and_slanted_diffusion_in_a_plane(periodic):
    t, x, y = np.meshgrid(T, RING[::2], RING[::3] / 2, indexing="ij")
    exact = np.exp(-0.6 * t) * np.sin(x + 2 * y - t)
    equations = {"u": {"u_x": -1.0, "u_xx": 0.1, "u_xy": 0.05, "u_yy": 0.1}}
    grid = {"t": T, "x": RING[::2], "y": RING[::3] / 2, "periodic": periodic}
    assert abs(simulate(equations, spoiled(exact), **grid)["u"] - exact).max() < 1e-4


@pytest.mark.parametrize(("x", "periodic"), [(RING, True), (ROD, False)])
def test_a_coefficient_that_varies_in_time_and_a_source(x, periodic):
    def form(t, x):
        return np.exp(-t - t**2) * np.sin(x) + t * np.cos(x)

    t = T[:, None]
    profiles = {"u_xx": 1 + 2 * t, "1": (1 + t + 2 * t**2) * np.cos(x)}
    found = Found({"u": {"u_xx": 2.0}}, profiles={"u": profiles})
    assert error(found, form, x, periodic) < 2e-5


def test_radial_diffusion():
    found = Found({"u": {"u_xx": 1.0, "u_x": 0.5}}, profiles={"u": {"u_x": 1 / ROD}})
    assert error(found, lambda t, r: np.exp(-(r**2) / (4 + 4 * t)) / (1 + t), ROD, False) < 2e-5


@pytest.mark.parametrize("periodic", [True, False])
def test_an_input_and_its_derivative(periodic):
    f = np.sin(RING) * (np.cos(T) + 0.3 * np.sin(T))[:, None]
    equations = {"u": {"u_xx": 0.3, "f_x": 1.0}}

    def form(t, x):
        return heat(t, x) + np.sin(t) * np.cos(x)

    assert error(equations, form, RING, periodic, inputs={"f": f}) < 2e-5


def test_a_shock_moves_at_the_speed_of_rankine_and_hugoniot():
    x = np.linspace(0, 2, 200)
    ramp = 1 - np.tanh((x - 0.5 - T[:, None]) / 0.05)
    last = simulate({"u": {"u*u_x": -1.0}}, ramp, t=T, x=x, periodic=False)["u"][-1]
    assert abs(last - 2 * (x < 1.5))[abs(x - 1.5) > 0.1].max() < 0.05


@pytest.mark.parametrize("drift", [0.0, 0.1, 0.5])
def test_a_sine_breaks_into_the_sawtooth_of_its_characteristics(drift):
    x = np.linspace(-np.pi, np.pi, 256, endpoint=False)
    data = np.sin(x - T[:, None])
    last = simulate({"u": {"u*u_x": -2.0, "u_x": -drift}}, data, t=T, x=x)["u"][-1]
    origins = np.linspace(-1, 1)  # none of them has reached the shock
    arrived = np.interp(origins + 2 * np.sin(origins) + drift, x, last, period=2 * np.pi)
    assert abs(arrived - np.sin(origins)).max() < 0.02


def test_what_was_found_in_noisy_data_comes_closer_to_the_truth_than_they_do():
    exact = cole_hopf(T[:, None], RING)
    noisy = exact + 0.01 * np.random.default_rng(1).normal(size=exact.shape)
    for found in (identbench.identify(noisy, t=T, x=RING), ANYWHERE["Burgers"][0]):
        assert np.std(simulate(found, noisy, t=T, x=RING)["u"] - exact) < 0.003


def test_the_ripples_of_noise_on_a_beam_are_not_followed():
    """Following them in u_t takes some 2,600 steps."""
    found, form = ANYWHERE["beam"]
    exact = form(T[:, None], ROD)
    noisy = exact + 0.02 * np.random.default_rng(1).normal(size=exact.shape)
    data = Trajectory({"u": denoised(noisy, (False, False))}, T, (ROD,), (False,))
    effort = Effort(tolerance=1e-3, explicit_steps=0, implicit_steps=1500)
    assert np.std(Evolution(found, data, effort).solution()[0] - exact) < 0.1


def test_other_data_start_from_their_own_frame():
    found = Found(HEAT, noise={"u": 0.01}, denoised={"u": 2 * heat(T[:, None], RING)})
    assert error(found, heat, RING, True) < 2e-5


def test_noise_around_zero_density_does_not_blow_up():
    t, x = 20 * T[:, None], np.linspace(-20, 60, 200)
    front = (1 + np.exp((x - 5 * t / 6**0.5) / 6**0.5)) ** -2
    noisy = front + 0.02 * np.random.default_rng(1).normal(size=front.shape)
    solved = simulate({"u": {"u_xx": 1.0, "u": 1.0, "u^2": -1.0}}, noisy, t=t.ravel(), x=x)["u"]
    assert -0.01 < solved.min() < solved.max() < 1.05


def test_the_solution_is_laid_out_like_the_data():
    x = np.linspace(2 * np.pi, 0, 65)  # descending, with both ends
    exact = heat(T[:, None], x).T
    assert abs(simulate(HEAT, exact, t=T, x=x)["u"] - exact).max() < 1e-5


@pytest.mark.parametrize("dims", [("t", "x"), ("x", "t"), ("position", "time")])
def test_a_square_data_array_keeps_its_axes(dims):
    x = np.linspace(2 * np.pi, 0, len(T))
    names = sorted(dims, key=lambda name: name[0] != "t")
    exact = xarray.DataArray(heat(T[:, None], x), dict(zip(names, (T, x), strict=True)), names)
    given = exact.transpose(*dims)
    assert abs(simulate(HEAT, given)["u"] - given.values).max() < 1e-3


def test_a_square_image_keeps_its_axes():
    x = RING[::4]
    exact = np.exp(-0.3 * T)[:, None, None] * np.sin(x) * (2 + np.cos(x))[:, None]
    given = xarray.DataArray(exact, {"t": T, "y": x, "x": x}, ("t", "y", "x"))
    assert abs(simulate(HEAT, given)["u"] - exact).max() < 1e-3


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize("found", [{"u": {"(sin(u))_x": -0.5}}, "u_t + (sin(u)/2)_x = 0"])
def test_the_derivative_of_a_function_follows_its_characteristics(found, periodic):
    def form(t, x):
        u = np.sin(x + 0 * t)
        for _ in range(60):
            u = np.sin(x - 0.5 * np.cos(u) * t)
        return u

    assert error(found, form, RING, periodic) < 1e-4


def test_formulas_and_coordinates_are_terms_too():
    def spot(t, x):
        return np.exp(-(x**2) / (1.2 * (t + 2))) / (t + 2)

    def saturated(t, x):
        start = 2 + np.sin(x)
        return lambertw(start * np.exp(start - t**2)).real

    assert error("u_t = 0.3*(u_xx + u_x/x)", spot, ROD, False) < 1e-4
    assert error("u_t = -2*t*u/(1 + u)", saturated, RING, True) < 1e-4


def test_gaps_and_uneven_times_get_values():
    t = np.delete(T, [3, 4, 17])
    exact = heat(t[:, None], RING)
    holed = np.where(np.random.default_rng(1).random(exact.shape) < 0.1, np.nan, exact)
    assert abs(simulate(HEAT, holed, t=t, x=RING)["u"] - exact).max() < 1e-3


def test_scattered_samples_get_values():
    t, x = np.random.default_rng(1).random((2, 1500)) * [[1], [3]]
    assert np.std(simulate(HEAT, heat(t, x), t=t, x=x)["u"] - heat(t, x)) < 5e-3


@pytest.mark.parametrize(
    ("found", "more", "message"),
    [
        ({"u": {"u_xx": -0.3}}, {}, "ill posed: it acts as backward diffusion"),
        ({"u": {"u^2": 1.0}}, {}, r"blows up .* t = 0\.53"),  # at 1 / max u
        ({"u": {"log(u)": 1.0}}, {}, "no finite rate"),
        (HEAT, {"seconds": 1e-9}, "reached only t = 0 of 1"),
        (HEAT, {"seconds": -1}, "positive"),
        ({"u": {"f": 1.0}}, {}, "needs f"),
        ({"v": {"u": 1.0}}, {}, "equation for v"),
        ({"u": {"u_y": 1.0}}, {}, "no y axis"),
        ({"u": {"u": np.nan}}, {}, "finite number"),
        (0.3, {}, "what identify returned"),
        ("u_t = D*u_xx", {}, "D is not among the fields"),
        ("u_t = u_xx + u_xxt", {}, "u_t_xx on its right side"),
        (Found(HEAT, profiles={"u": {"u_xx": ROD}}), {}, "only on the grid"),
    ],
)
def test_what_cannot_be_solved_says_why(found, more, message):
    with pytest.raises(InputError, match=message):
        simulate(found, heat(T[:, None], RING), t=T, x=RING, **more)
