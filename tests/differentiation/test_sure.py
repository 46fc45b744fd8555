import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import savgol_coeffs, savgol_filter

from identbench.differentiation import sure
from identbench.differentiation.sure import candidate_windows, noise_level, sure_curve, sure_curves

X = np.arange(256) * 2 * np.pi / 256
WAVES = np.sin(3 * X + np.linspace(0, 6, 300)[:, None]) + np.sin(7 * X) / 2


def noisy(sigma):
    return WAVES + sigma * np.random.default_rng(0).standard_normal(WAVES.shape)


@pytest.mark.parametrize(
    ("points", "degree", "first", "last"),
    [
        (50, 5, 7, 11),
        (64, 7, 9, 15),
        (200, 5, 7, 49),
        (256, 8, 9, 63),
        (500, 5, 7, 125),
        (12, 7, 9, 9),
        (10**6, 7, 9, 255),
    ],
)
def test_candidate_windows(points, degree, first, last):
    assert list(candidate_windows(points, degree)) == list(range(first, last + 1, 2))


@pytest.mark.parametrize("wrap", [True, False])
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_the_risk_is_steins_formula(axis, wrap, monkeypatch):
    monkeypatch.setattr(sure, "_PART", 2000)
    values = 1e3 + np.random.default_rng(0).standard_normal((45, 7, 60)).cumsum(axis)
    points = values.shape[axis]
    second = np.roll(values, 1, axis) - 2 * values + np.roll(values, -1, axis)
    variance = (second if wrap else second.take(range(1, points - 1), axis)).var() / 6
    for degree, curve in sure_curves(values, axis, [1, 4], wrap=wrap).items():
        assert curve.sigma**2 == pytest.approx(variance)
        for window, risk in zip(curve.windows, curve.risks, strict=True):
            left = values - savgol_filter(values, window, degree, axis=axis, mode="wrap")
            if not wrap:
                left = left.take(range(window // 2, points - window // 2), axis)
            centre = savgol_coeffs(window, degree)[window // 2]
            assert risk == pytest.approx(np.mean(left**2) + (2 * centre - 1) * variance)


def test_the_risk_estimates_the_true_error():
    values = noisy(0.1)
    curve = sure_curve(values, 1, 5, wrap=True)
    errors = [
        np.mean((savgol_filter(values, window, 5, mode="wrap") - WAVES) ** 2)
        for window in curve.windows
    ]
    assert_allclose(curve.risks, errors, atol=0.02 * 0.1**2)
    assert errors[curve.windows.index(curve.window)] < 1.05 * min(errors)


def test_more_noise_widens_the_window():
    windows = [sure_curve(noisy(sigma), 1, 7, wrap=True).window for sigma in (0.01, 0.1, 1)]
    assert windows[0] < windows[1] < windows[2]


@pytest.mark.parametrize(("axis", "wrap"), [(0, False), (1, True)])
def test_the_noise_level_is_found(axis, wrap):
    assert noise_level(noisy(0.2), axis, wrap=wrap) == pytest.approx(0.2, rel=0.02)


def test_one_line_is_enough():
    line = noisy(0.1)[0]
    alone, stacked = sure_curve(line, 0, 7, wrap=True), sure_curve(line[None], 1, 7, wrap=True)
    assert_allclose(alone.risks, stacked.risks)
