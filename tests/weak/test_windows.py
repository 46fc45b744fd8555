import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.special import beta

from identbench.weak.corner import corner_distance
from identbench.weak.windows import Window, matched_degree, matched_half_width


@pytest.mark.parametrize(
    ("points", "corner", "root"),
    [(256, 8, 43.140), (256, 3, 103.939), (256, 2, 150.528), (200, 25, 13.209)],
)
def test_the_half_width_is_that_of_the_authors_code(points, corner, root):
    assert matched_half_width(points, corner) == pytest.approx(root, abs=1e-3)


def test_the_matched_degree_leaves_1e_minus_10_one_sample_from_the_end():
    assert (1 - (19 / 20) ** 2) ** matched_degree(20) / 1e-10 == pytest.approx(1)


@pytest.mark.parametrize("order", range(7))
def test_the_weights_are_derivatives_of_the_test_function(order):
    exact = (Polynomial([1, 0, -1]) ** 8).deriv(order)(np.arange(-9, 10) / 10)
    assert Window(10, 8).weights(order, 0.3) == pytest.approx(exact / (-3) ** order / 21, abs=1e-12)


def test_the_integral_of_one_is_a_beta_function():
    integrals = Window(20, 9, stride=7).integrate(np.ones(60), 0, 0.1)
    assert integrals == pytest.approx([beta(0.5, 10) * 20 / 41] * 3, rel=1e-10)


@pytest.mark.parametrize("points", [128, 129])
@pytest.mark.parametrize("band", [10, 25])
def test_the_corner_is_where_a_flat_band_ends(points, band):
    rng = np.random.default_rng(1)
    spectrum = np.exp(2j * np.pi * rng.random((40, points // 2 + 1)))
    spectrum[:, : band + 1] *= 100
    corner = corner_distance(np.fft.irfft(spectrum, points), axis=1, margin=3)
    assert corner == pytest.approx(band, abs=1)
