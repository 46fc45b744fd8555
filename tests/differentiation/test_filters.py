from fractions import Fraction
from math import factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose
from scipy.ndimage import correlate1d
from scipy.signal import savgol_coeffs

from identbench.differentiation.filters import (
    apply_filter,
    chain,
    fornberg,
    maxpol,
    moving_least_squares,
    savitzky_golay,
    successive,
)
from identbench.differentiation.sure import WIDEST


def gaussian_mls(window, degree, order):
    return moving_least_squares(window, degree, order, (window - 1) / 4)


def sdd(window, degree, order):
    return successive(gaussian_mls(window, degree, 0), fornberg(window, 1), order)


def repeated(window, degree, order):
    return chain(*[savitzky_golay(window, degree, 1)] * order)


KINDS = [savitzky_golay, gaussian_mls, maxpol, sdd, repeated]


def assert_moment(weights, power, expected):
    """Σ wᵢ iᵖ, summed exactly, within the round-off of weights as large as the largest."""
    offsets = range(-(len(weights) // 2), len(weights) // 2 + 1)
    terms = [Fraction(w) * i**power for w, i in zip(weights, offsets, strict=True)]
    assert abs(sum(terms) - expected) <= Fraction(1, 10**11) * sum(map(abs, terms))


@pytest.mark.parametrize("kind", [savitzky_golay, gaussian_mls, maxpol])
@pytest.mark.parametrize(("window", "degree"), [(13, 11), (63, 11), (125, 5), (WIDEST, 11)])
def test_moment_conditions(kind, window, degree):
    for order in range(min(degree, 6) + 1):
        weights = kind(window, degree, order)
        for power in range(degree + 1):
            assert_moment(weights, power, factorial(order) * (power == order))


@pytest.mark.parametrize("kind", [sdd, repeated])
@pytest.mark.parametrize(("window", "degree", "order"), [(63, 7, 6), (63, 7, 2), (125, 5, 1)])
def test_moment_conditions_of_chained_filters(kind, window, degree, order):
    for power in range(degree + 1):
        assert_moment(kind(window, degree, order), power, factorial(order) * (power == order))


@pytest.mark.parametrize("order", [1, 2, 6])
def test_a_wide_finite_difference_is_exact_up_to_its_own_degree(order):
    for power in range(125):
        assert_moment(fornberg(125, order), power, factorial(order) * (power == order))


def test_finite_differences_are_the_textbook_ones():
    assert_allclose(fornberg(5, 1) * 12, [1, -8, 0, 8, -1])
    assert_allclose(fornberg(7, 2) * 180, [2, -27, 270, -490, 270, -27, 2])
    assert_allclose(fornberg(5, 4), [1, -4, 6, -4, 1])


@pytest.mark.parametrize(("window", "degree", "order"), [(63, 7, 0), (63, 7, 6), (125, 5, 1)])
def test_maxpol_is_flat_at_the_nyquist_frequency(window, degree, order):
    alternating = maxpol(window, degree, order) * (-1) ** np.arange(window)
    for power in range(window - degree - 1):
        assert_moment(alternating, power, 0)


@pytest.mark.parametrize(("window", "degree"), [(5, 2), (11, 5), (15, 7), (49, 5)])
def test_savitzky_golay_matches_scipy(window, degree):
    for order in range(degree + 1):
        theirs = savgol_coeffs(window, degree, order, use="dot")
        assert_allclose(savitzky_golay(window, degree, order), theirs, atol=1e-8 * max(theirs))


def test_moving_least_squares_is_a_weighted_polynomial_fit():
    offsets, samples = np.arange(-12, 13), np.random.default_rng(0).standard_normal(25)
    fitted = Polynomial.fit(offsets, samples, 3, w=np.exp(-(offsets**2) / 49 / 2))
    for order in range(4):
        assert_allclose(moving_least_squares(25, 3, order, 7) @ samples, fitted.deriv(order)(0))


@given(st.sampled_from(KINDS), st.integers(1, 7), st.integers(0, 12), st.data())
def test_filters_reproduce_polynomials(kind, degree, widening, data):
    order = data.draw(st.integers(0, min(degree, 4)))
    coefficients = data.draw(st.lists(st.integers(-9, 9), min_size=1, max_size=degree + 1))
    weights = kind(degree + 1 + degree % 2 + 2 * widening, degree, order)
    x, step = np.linspace(-1, 1, len(weights) + 4, retstep=True)
    polynomial, middle = Polynomial(coefficients), len(x) // 2
    filtered = apply_filter(polynomial(x), weights / step**order, 0, wrap=False)
    assert_allclose(filtered, polynomial.deriv(order)(x[middle - 2 : middle + 3]), atol=1e-5)


@pytest.mark.parametrize("axis", [0, 1, 2, -1])
@pytest.mark.parametrize("window", [1, 9, 151])
def test_filtering_matches_scipy_also_when_it_wraps_more_than_once(axis, window):
    rng = np.random.default_rng(0)
    values, weights = rng.standard_normal((10, 70, 33)), rng.standard_normal(window)
    expected = correlate1d(values, weights, axis, mode="wrap")
    assert_allclose(apply_filter(values, weights, axis, wrap=True), expected, atol=1e-12)
    inner = range(window // 2, values.shape[axis] - window // 2)
    if inner:
        filtered = apply_filter(values, weights, axis, wrap=False)
        assert_allclose(filtered, expected.take(inner, axis), atol=1e-12)
    else:
        with pytest.raises(ValueError, match="do not fit"):
            apply_filter(values, weights, axis, wrap=False)


@pytest.mark.parametrize("arguments", [(8, 3, 0), (5, 5, 0), (9, 3, 4), (9, 3, -1)])
@pytest.mark.parametrize("kind", [savitzky_golay, maxpol])
def test_impossible_filters_are_refused(kind, arguments):
    with pytest.raises(ValueError, match="odd window"):
        kind(*arguments)
