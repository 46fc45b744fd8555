"""The nine equations of He and Kang, against Section "Numerical Experiments" of their paper."""

import numpy as np
import pytest
from numpy import cos, exp, pi, sin

from identbench.equations import load_pde

# Left end of the domain, duration, shape, size of the Type-S dictionary
SETUPS = {
    "harry-dym": (0, 0.25, (500, 256), 330),
    "thin-film": (0, 0.08, (500, 256), 330),
    "hamilton-jacobi": (0, 0.5, (50, 64, 64), 816),
    "advection-linear": (-pi, 0.2, (50, 64, 64), 816),
    "advection-squared": (-pi, 0.2, (50, 64, 64), 816),
    "dsw": (0, 0.5, (200, 256), 3060),
    "burgers": (0, 1.0, (200, 256), 330),
    "kdv": (0, 0.5, (200, 256), 330),
    "allen-cahn": (0, 5.0, (200, 256), 330),
}


@pytest.mark.parametrize("equation", SETUPS)
def test_domain_grid_and_dictionary(equation, solved):
    left, duration, shape, size = SETUPS[equation]
    data = solved(equation)
    assert data.shape == shape
    assert (data.t[0], data.t[-1]) == (0, duration)
    assert all(data.periodic)
    for axis in data.space:
        np.testing.assert_allclose(axis, left + 2 * pi * np.arange(len(axis)) / len(axis))
    assert data.pose(load_pde(equation).dictionary("S")).dictionary.size == size


def gaussian(x, centre, width):
    return sum(exp(-0.5 * ((x - centre + 2 * pi * n) / width) ** 2) for n in (-1, 0, 1))


def droplets(x):
    return 0.05 + gaussian(x, 2 * pi / 3, pi / 5) + 0.6 * gaussian(x, 4 * pi / 3, pi / 5)


def ridges(x, y):
    return exp(cos(x) + 0.5 * cos(3 * y)) + exp(0.5 * cos(2 * x) + cos(y))


@pytest.mark.parametrize(
    ("equation", "field", "start"),
    [
        ("harry-dym", "u", lambda x: 0.3 + 0.7 * gaussian(x, pi, pi / 4)),
        ("thin-film", "u", droplets),
        ("advection-linear", "u", ridges),
        ("advection-squared", "u", ridges),
        ("dsw", "u", lambda x: sin(x) + sin(2 * x) / 2),
        ("dsw", "v", lambda x: cos(x) / 2 + 3 * cos(2 * x) / 10),
    ],
)
def test_fixed_starts(equation, field, start, shorten):
    shorten(equation, 2)
    data = load_pde(equation).as_in_paper().clean(1)
    expected = start(*np.meshgrid(*data.space, indexing="ij"))
    np.testing.assert_allclose(data.fields[field][0], expected, atol=1e-12)


def test_hamilton_jacobi_starts_from_all_modes_up_to_five_at_unit_height(solved):
    start = solved("hamilton-jacobi").fields["u"][0]
    k = np.fft.fftfreq(64, 1 / 64)
    radius = np.hypot(k[:, None], k)
    np.testing.assert_array_equal(abs(np.fft.fft2(start)) > 1e-9, (radius > 0) & (radius <= 5))
    assert abs(start).max() == pytest.approx(1)


# From a separate implementation: the RMS, and u at x = 0 in the last frame, for default_rng(0).
@pytest.mark.parametrize(
    ("equation", "rms", "last"),
    [
        ("burgers", 0.2857598, 0.0945749),
        ("kdv", 0.3993540, -0.3528683),
        ("allen-cahn", 0.3631282, -0.1351485),
    ],
)
def test_check_values(equation, rms, last, solved):
    u = solved(equation).fields["u"]
    assert (np.sqrt(np.mean(u**2)), u[-1, 0]) == pytest.approx((rms, last), abs=1e-7)


@pytest.mark.parametrize("equation", SETUPS)
def test_the_papers_trials_share_a_start_but_for_burgers_and_kdv(equation, shorten):
    shorten(equation, 2)
    first, second = (load_pde(equation).as_in_paper().clean(1, trial).fields for trial in (0, 1))
    for field, u in first.items():
        assert np.array_equal(u, second[field]) == (equation not in ("burgers", "kdv"))
