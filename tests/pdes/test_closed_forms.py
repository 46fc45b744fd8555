"""Each equation's own rate and stepper against exact solutions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import fft, signal, special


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


def test_allen_cahn_elliptic_steady_state(solver):
    m = 0.9
    k = np.sqrt(2 / (1 + m))

    def steady(t, x):
        return {"u": k * np.sqrt(m) * special.ellipj(k * x, m)[0]}

    assert_follows(solver("allen-cahn", span=(0, 4 * special.ellipk(m) / k), frames=50), steady)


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
