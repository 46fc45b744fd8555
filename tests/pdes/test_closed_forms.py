"""Each equation's own rate and stepper against exact solutions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import fft, integrate, signal, special

from identbench.plugins import load
from identbench.stepping.grids import Grid
from identbench.stepping.implicit import Radau


def assert_close(computed, exact, tolerance=1e-7):
    assert abs(computed - exact).max() < tolerance * abs(exact).max()


def assert_follows(solver, exact):
    """Started on exact(0, x), the solver stays on exact(t, x)."""
    data = solver.run(lambda *space: exact(0.0, *space))
    for field, u in exact(*np.meshgrid(data.t, *data.space, indexing="ij")).items():
        assert_close(data.fields[field], u)


def parts(psi):
    return {"u": psi.real, "v": psi.imag}


def test_burgers_is_the_cole_hopf_transform_of_heat_flow(solved):
    data = solved("burgers")
    u, k = data.fields["u"], np.arange(129)
    potential = fft.irfft(np.r_[0, fft.rfft(u[0])[1:] / (1j * k[1:])])
    heat = fft.rfft(np.exp(-potential / 0.2)) * np.exp(-0.1 * k**2 * data.t[:, None])
    assert_close(u, -0.2 * fft.irfft(1j * k * heat) / fft.irfft(heat))


def test_hamilton_jacobi_is_the_logarithm_of_heat_flow(solved):
    data = solved("hamilton-jacobi")
    u, k = data.fields["u"], fft.fftfreq(192, 1 / 192)
    start = signal.resample(signal.resample(u[0], 192, axis=0), 192, axis=1)
    decay = np.exp(-0.1 * (k[:, None] ** 2 + k**2) * data.t[:, None, None])
    heat = fft.ifft2(fft.fft2(np.exp(-start / 0.2)) * decay).real
    assert_close(u, -0.2 * np.log(heat[:, ::3, ::3]))


def test_advection_diffusion_is_its_sine_series(solved):
    data = solved("advection-diffusion")
    u, x, t = data.fields["u"][:, 1:-1], data.space[0][1:-1], data.t[:, None]
    k = np.pi / 5 * np.arange(1, len(x) + 1)
    heat = fft.idst(fft.dst(u[0] * np.exp(-5 * x), type=1) * np.exp(-0.1 * k**2 * t), type=1)
    assert_close(u, np.exp(5 * x - 2.5 * t) * heat)
    assert abs(data.fields["u"][:, [0, -1]]).max() < 1e-10


def test_kdv_soliton(solver):
    def soliton(t, x):
        return {"u": 1.2 / np.cosh(x - 0.4 * t) ** 2}

    assert_follows(solver("kdv", span=(-12, 12), duration=4.0), soliton)


def test_dsw_soliton(solver):
    def soliton(t, x):
        return {"u": 3 / np.cosh(x + 2 * t) ** 2, "v": 2 / np.cosh(x + 2 * t)}

    assert_follows(solver("dsw", span=(-22, 22), points=384), soliton)


def test_nls_moving_soliton(solver):
    def soliton(t, x):
        return parts(np.exp(1j * (0.5 * x + 0.375 * t)) / np.cosh(x - 0.5 * t))

    assert_follows(solver("nls", span=(-22, 22), frames=50), soliton)


def test_nls_bound_state_of_two_solitons(solver):
    def breather(t, x):
        above = 4 * np.exp(0.5j * t) * (np.cosh(3 * x) + 3 * np.exp(4j * t) * np.cosh(x))
        return parts(above / (np.cosh(4 * x) + 4 * np.cosh(2 * x) + 3 * np.cos(4 * t)))

    assert_follows(solver("nls", span=(-20, 20), points=768, frames=100, duration=1.0), breather)


def test_fisher_fronts_of_ablowitz_and_zeppetella(solver):
    def back_to_back(t, x):
        return {"u": (1 + np.exp((abs(x) - 50) / np.sqrt(6) - 5 * t / 6)) ** -2}

    assert_follows(solver("fisher-kpp", span=(-100, 100)), back_to_back)


def test_lambda_omega_plane_wave(solver):
    k, m = np.pi / 4, np.pi / 2
    squared = 1 - 0.1 * (k**2 + m**2)

    def wave(t, x, y):
        return parts(np.sqrt(squared) * np.exp(1j * (k * x + m * y - squared * t)))

    assert_follows(solver("lambda-omega", points=16), wave)


def test_allen_cahn_uniform_growth(solver):
    def growth(t, x):
        return {"u": np.ones_like(x) / np.sqrt(1 + 99 * np.exp(-2 * t))}

    assert_follows(solver("allen-cahn", points=8), growth)


@pytest.mark.parametrize(("equation", "a"), [("allen-cahn", 0.5), ("allen-cahn-paper", 0.25)])
def test_allen_cahn_elliptic_steady_state(solver, equation, a):
    m = 0.9
    k = 1 / np.sqrt(a * (1 + m))

    def steady(t, x):
        return {"u": k * np.sqrt(2 * a * m) * special.ellipj(k * x, m)[0]}

    assert_follows(solver(equation, span=(0, 4 * special.ellipk(m) / k), frames=50), steady)


def test_porous_medium_between_walls_settles_on_a_square_root(solver):
    walled = solver("porous-medium", span=(0, 1), periodic=False, points=64, frames=2)
    data = walled.run(lambda x: {"u": 1 + x})
    assert_close(data.fields["u"][-1], np.sqrt(1 + 3 * data.space[0]))


@pytest.mark.parametrize("wetness", [0.04, 0.01])
def test_porous_medium_nears_barenblatt_as_the_ground_dries(solver, wetness):
    def parabola(t, x):
        return (1 + t) ** (-1 / 3) / 2 - x**2 / (12 * (1 + t))

    def rounded(x):
        return {"u": wetness * (1 + np.logaddexp(0, parabola(0, x) / wetness))}

    own = solver("porous-medium", frames=2, duration=2.0)
    data = replace(own, tolerance=1e-5).run(rounded)
    barenblatt = np.maximum(parabola(data.t[:, None], data.space[0]), 0)
    gap = data.fields["u"] - barenblatt
    # By the comparison principle it stays above; it falls by 0.15 at the centre meanwhile.
    assert gap.min() > 0
    assert gap[-1, 128] < 2 * wetness


def test_wave_is_dalemberts_solution(solver):
    def two_waves(t, x):
        right, left = x - 0.8 * t, 3 * (x + 0.8 * t)
        u = np.exp(np.sin(right))
        return {"u": u + np.cos(left), "u_t": -0.8 * np.cos(right) * u - 2.4 * np.sin(left)}

    assert_follows(solver("wave"), two_waves)


def test_sine_gordon_breather(solver):
    def breather(t, x):
        envelope = 0.8 / 0.6 / np.cosh(0.8 * x)
        ratio = envelope * np.sin(0.6 * t)
        return {"u": 4 * np.arctan(ratio), "u_t": 2.4 * envelope * np.cos(0.6 * t) / (1 + ratio**2)}

    assert_follows(solver("sine-gordon", span=(-25, 25), points=512, duration=6.0), breather)


def test_the_beam_is_simply_supported(solved, derivative):
    for axes in ("", "xx"):
        values = derivative(solved("beam"), "u", axes)
        assert abs(values[:, [0, -1]]).max() < 1e-7 * abs(values).max()


def test_heat_with_a_source_is_duhamels_integral(solved):
    data = solved("heat-source")
    u, t, decay = data.fields["u"], data.t[:, None], 0.1 * np.arange(129) ** 2
    source = fft.rfft(np.exp(-4 * (data.space[0] - np.pi) ** 2))
    modes = fft.rfft(u[0]) * np.exp(-decay * t) + source * t * special.exprel(-decay * t)
    assert_close(u, fft.irfft(modes))


def test_radial_diffusion_is_heat_flow_in_a_plane():
    module, angles = (
        load("pdes", "radial-diffusion"),
        np.linspace(0, 2 * np.pi, 200, endpoint=False),
    )
    age, x = module.GRID.t[::10, None, None] + 0.3, module.GRID.x[:, None]
    kernels = np.exp(-(abs(x - 1.2 * np.exp(1j * angles)) ** 2) / (4 * 0.1 * age)) / age
    ring = kernels.sum(axis=-1)
    assert_close(module.ring(1.2, 0.3)[::10], ring / ring.max())


# Rudy et al.'s starts, solved with SciPy's DOP853: u at x = 0 in the last frame.
@pytest.mark.parametrize(
    ("equation", "start", "last"),
    [
        ("varying-burgers", lambda x: {"u": np.exp(-((x + 1) ** 2)), "t": 0}, 0.235307),
        (
            "varying-advection",
            lambda x: {"u": np.cos(0.4 * np.pi * x), "a": np.cos(0.4 * np.pi * x) - 1.5},
            0.239297,
        ),
    ],
)
def test_check_values_of_the_varying_equations(solver, equation, start, last):
    assert solver(equation).run(start).fields["u"][-1, 128] == pytest.approx(last, abs=1e-6)


def test_varying_kuramoto_sivashinsky_agrees_with_an_implicit_solver(solved):
    data = solved("varying-kuramoto-sivashinsky")
    u, grid = data.fields["u"], Grid(points=256, frames=21, duration=data.t[20], span=(-20, 20))
    a = 1 + 0.25 * np.sin(2 * np.pi * grid.x / 20)
    b, c = (0.25 * np.exp(-((grid.x - centre) ** 2) / 5) for centre in (2, -2))

    def rate(u, u_x, u_xx, u_xxxx):
        return {"u": a * u * u_x + (b - 1) * u_xx - (1 + c) * u_xxxx}

    assert_close(u[:21], Radau(rate, grid).run(lambda x: {"u": u[0]}).fields["u"])


def test_navier_stokes_taylor_green_vortex(solver):
    def vortex(t, x, y):
        return {"w": 2 * np.sin(x) * np.sin(y) * np.exp(-0.1 * t)}

    assert_follows(solver("navier-stokes", points=16), vortex)


def test_the_inputs_of_navier_stokes_are_the_incompressible_flow_of_w(solved, derivative):
    data = solved("navier-stokes")
    u_x, u_y, v_x, v_y = (derivative(data, name, axis) for name in "uv" for axis in "xy")
    assert_close(v_x - u_y, data.fields["w"])
    assert_close(u_x, -v_y)


def test_each_of_the_two_solitons_moves_at_twice_its_height(runs):
    speeds = []
    for run in runs("two-solitons"):
        u, x = run.fields["u"], run.space[0]
        centres = integrate.simpson(u**3 * x, x=x) / integrate.simpson(u**3, x=x)
        speeds.append(np.polyfit(run.t, centres, 1)[0])
        assert speeds[-1] == pytest.approx(2 * u.max(), rel=1e-4)
    assert speeds[1] > 2 * speeds[0]


def test_modified_kdv_soliton(solver):
    assert_follows(
        solver("modified-kdv", span=(-20, 20), frames=100), lambda t, x: {"u": 1 / np.cosh(x - t)}
    )


def test_kawahara_soliton(solver):
    def soliton(t, x):
        return {"u": 105 / 169 / np.cosh((x - 36 / 169 * t) / np.sqrt(52)) ** 4}

    assert_follows(solver("kawahara", span=(-50, 50), frames=50), soliton)


def test_nagumo_fronts(solver):
    def back_to_back(t, x):
        return {"u": special.expit(-2 * (abs(x) - 12 - t / 2))}

    assert_follows(solver("nagumo", span=(-26, 26), points=384), back_to_back)


def test_burgers_2d_is_the_cole_hopf_transform_of_heat_flow(solver):
    def flow(t, x, y):
        a, b = 0.3 * np.exp(-0.15 * t), 0.2 * np.exp(-0.3 * t)
        heat = 1 + a * np.cos(x) + b * np.cos(x + y)
        along_y = 0.3 * b * np.sin(x + y) / heat
        return {"u": 0.3 * a * np.sin(x) / heat + along_y, "v": along_y}

    assert_follows(solver("burgers-2d", points=48, frames=10), flow)


def test_skew_diffusion_of_a_plane_wave(solver):
    def wave(t, x, y):
        return {"u": np.exp(-(0.3 * 4 + 0.2 * 2 + 0.15) * t) * np.sin(2 * x + y - 0.8 * t)}

    assert_follows(solver("skew-diffusion", points=16), wave)
