import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from identbench.api.closed_forms import closed_form

X = np.linspace(0.05, 6, 120)


def wiggle(seed):
    """A smooth error of unit size, as a fitted profile has."""
    values = gaussian_filter1d(np.random.default_rng(seed).standard_normal(len(X)), 6)
    return values / values.std()


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        ("0.1/x", 0.1 / X),
        ("-0.5 x^2", -0.5 * X**2),
        ("2 - 0.3 x", 2 - 0.3 * X),
        ("0.1 + 0.05 sin(x)", 0.1 + 0.05 * np.sin(X)),
        ("3e+08 exp(-0.7 x)", 3e8 * np.exp(-0.7 * X)),
        ("exp(-4 (x - 2.5)^2)", np.exp(-4 * (X - 2.5) ** 2)),
        ("1 + 0.25 tanh(2 (x - 3))", 1 + 0.25 * np.tanh(2 * (X - 3))),
    ],
)
def test_simple_curves_are_named(formula, values):
    errors = np.full(len(X), 0.0005 * values.std())
    assert closed_form("x", X, values + errors * wiggle(1), errors) == formula


@pytest.mark.parametrize("values", [np.sin(X) + 0.5 * np.sin(3 * X), abs(X - 3), wiggle(2)])
@pytest.mark.parametrize("error", [0.01, 0.5])
def test_other_curves_are_not_however_wide_their_band(values, error):
    assert closed_form("x", X, values, np.full(len(X), error)) == ""


def test_a_curve_that_stays_within_the_band_of_a_constant_is_not_named():
    assert closed_form("x", X, 1 + 0.01 * np.sin(X), np.full(len(X), 0.02)) == ""


def test_where_the_band_is_wide_the_curve_may_stray():
    errors = np.where(X > 4, 1.0, 0.001)
    assert closed_form("x", X, np.where(X > 4, 0.5, 0.1 / X), errors) == "0.1/x"


def test_the_printed_digits_are_enough_far_from_the_origin():
    assert closed_form("t", X + 1234, X, np.full(len(X), 0.001)) == "-1234 + t"
