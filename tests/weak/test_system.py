import numpy as np
import pysindy
import pytest
from scipy.special import gamma, jv

from identbench.dictionary import Dictionary
from identbench.sindy.stock import global_seed
from identbench.weak.narrow import noise_scales
from identbench.weak.system import weak_columns, weak_targets
from identbench.weak.windows import Window


def test_the_integrals_of_exponentials_are_bessel_functions():
    """∫ (1 − z²)^p e^{iaz} dz = √π Γ(p + 1) (2/a)^(p + ½) J_(p + ½)(a), on each of three axes."""
    shape, steps, rates = (40, 50, 45), (0.02, 0.1, 0.15), (-3j, 2j, 1j)
    windows = [Window(12, 11, 3), Window(18, 12, 2), Window(15, 13, 4)]
    t, x, y = np.ix_(*(np.arange(n) * h for n, h in zip(shape, steps, strict=True)))
    u = np.exp(rates[0] * t + rates[1] * x + rates[2] * y).real

    def averaged(harmonic):
        total = np.ones(1)
        for n, h, rate, window in zip(shape, steps, rates, windows, strict=True):
            m, p = window.half_width, window.degree
            a = harmonic * abs(rate) * m * h
            transform = np.pi**0.5 * gamma(p + 1) * (2 / a) ** (p + 0.5) * jv(p + 0.5, a)
            centres = np.arange(m + 1, n - m + 1, window.stride) * h
            total = np.kron(total, np.exp(harmonic * rate * centres) * transform * m / (2 * m + 1))
        return total

    dictionary = Dictionary.parse("W(3,2)", dimension=2)
    columns = weak_columns({"u": u}, steps, windows, dictionary)
    column = dict(zip(dictionary.names, columns.T, strict=True))
    expected = {
        "u": averaged(1),
        "u_y": 1j * averaged(1),
        "u_xxy": (2j) ** 2 * 1j * averaged(1),
        "(u^2)_xy": 4j * 2j * averaged(2) / 2,  # cos² = ½ + ½ cos 2θ
    }
    for name, values in expected.items():
        assert column[name] == pytest.approx(values.real, abs=1e-9), name
    target = weak_targets([u], steps, windows)[:, 0]
    assert target == pytest.approx((-3j * averaged(1)).real, abs=1e-9)


def test_the_system_is_that_of_the_stock_weak_pde_library(observe):
    data, (m_t, m_x), p = observe("burgers"), (30, 50), 9
    u, (dt, dx), dictionary = data.fields["u"], data.steps, Dictionary.parse("W(6,4)")
    with global_seed(np.random.default_rng(1)):
        library = pysindy.WeakPDELibrary(
            function_library=pysindy.PolynomialLibrary(1, include_bias=False),
            derivative_order=6,
            spatiotemporal_grid=np.stack(np.meshgrid(*data.space, data.t, indexing="ij"), axis=-1),
            include_bias=True,
            include_interaction=False,
            K=20,
            H_xt=[(m_x + 0.5) * dx, (m_t + 0.5) * dt],
            p=p,
        )
    powers = u.T[..., None] ** np.arange(1, 5)
    by_order = np.asarray(library.fit_transform(powers))
    by_power = by_order[:, 1:].reshape(-1, 7, 4).mT.reshape(-1, 28)
    stock = np.hstack([by_order[:, :1], by_power, library.convert_u_dot_integral(u.T[..., None])])

    windows = [Window(m_t, p), Window(m_x, p)]
    ours = np.hstack(
        [
            weak_columns(data.fields, data.steps, windows, dictionary),
            weak_targets([u], data.steps, windows),
        ]
    ).reshape(200 - 2 * m_t, 256 - 2 * m_x, 30)
    first_x, first_t = np.array([[x[0], t[0]] for x, t in library.inds_k]).T
    area = (2 * m_x + 1) * dx * (2 * m_t + 1) * dt
    errors = np.linalg.norm(area * ours[first_t - 1, first_x - 1] - stock, axis=0)
    # The stock library integrates the linear interpolant, which damps wave k by (k dx)² / 12.
    assert (errors / np.linalg.norm(stock, axis=0)).max() < (12 * dx) ** 2 / 12


def test_a_noise_scale_is_the_response_to_a_shift_of_all_fields():
    rng, windows, steps = np.random.default_rng(2), [Window(5, 8), Window(6, 8)], (0.1, 0.2)
    fields = {name: rng.normal(size=(20, 24)) for name in "uv"}
    dictionary = Dictionary.parse("W(2,3)", fields)

    def columns(shift):
        return weak_columns({n: u + shift for n, u in fields.items()}, steps, windows, dictionary)

    rows = np.arange(10, 60)
    response = np.abs(columns(1e-5) - columns(-1e-5))[rows].mean(axis=0) / 2e-5
    size = np.abs(columns(0))[rows].mean(axis=0)
    degrees = np.array([term.degree for term in dictionary.terms])
    expected = np.select([degrees == 0, degrees == 1], [1, size], response)
    assert noise_scales(columns(0), dictionary, rows) == pytest.approx(expected, rel=1e-6)
