"""Each file in noises/ against the statistics that it claims."""

import numpy as np
import pytest
from scipy import stats

from identbench import InputError, Trajectory
from identbench.noise import CONVENTIONS, add_noise, load_noise, load_noises, noise_sigma

T, X = np.linspace(0, 1, 400), np.linspace(0, 2 * np.pi, 500, endpoint=False)
# Far from zero and skewed, so that the three conventions differ.
U = 1 + 3 * np.sin(X - 2 * T[:, None]) ** 8
SIGMA = 0.1 * U.std()

# The error's root mean square in units of σ, where that is not 1.
WITH_WHITE = np.sqrt(1 + (2 / 3) ** 2)
SIZES = dict.fromkeys(["sensor-offset", "sensor-gain", "frame-offset"], WITH_WHITE)
SIZES["smoothed"] = 1 / (2 * np.sqrt(np.pi))  # the norm of a 2D Gaussian of width 1


def recorded(kind, u=U, nsr=0.1, convention="std", seed=1, periodic=True):
    t, *space = (np.arange(float(n)) for n in u.shape)
    clean = Trajectory({"u": u}, t, tuple(space), (periodic,) * len(space))
    return add_noise(clean, convention, nsr, seed, kind).fields["u"]


def error(kind, **more):
    """In units of σ."""
    return (recorded(kind, **more) - U) / SIGMA


def rms(values):
    return np.sqrt(np.mean(values**2))


def correlation(noise, axis, lag=1):
    along = np.moveaxis(noise, axis, 0)
    return np.mean(along[lag:] * along[:-lag]) / np.mean(noise**2)


@pytest.fixture(params=load_noises())
def kind(request):
    return request.param


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("kind", [kind for kind in load_noises() if "rounded" not in kind])
def test_the_convention_sets_the_size(kind, convention):
    noisy, still = (recorded(kind, nsr=nsr, convention=convention) for nsr in (0.05, 0))
    expected = SIZES.get(kind, 1) * noise_sigma(U, convention, 0.05)
    assert rms(noisy - still) == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_the_convention_sets_the_size_of_rounding_on_average_over_its_offset(convention):
    u = U[:1]
    errors = np.array([recorded("rounded", u, 0.05, convention, seed) - u for seed in range(200)])
    assert rms(errors) == pytest.approx(noise_sigma(u, convention, 0.05), rel=0.06)


def test_the_conventions_differ_by_more_than_that_tolerance():
    std, centered, about_zero = sorted(noise_sigma(U, name, 1) for name in CONVENTIONS)
    assert min(centered / std, about_zero / centered) > 1.15


def test_the_level_zero_changes_nothing_but_the_smoothing(kind):
    assert np.array_equal(recorded(kind, nsr=0), U) == (kind != "smoothed")


def test_the_seed_decides_the_noise(kind):
    first, again, other = (recorded(kind, U[:20], seed=seed) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert np.array_equal(first, other) == (kind == "rounded/32-levels")


def test_the_units_of_the_field_do_not_matter(kind):
    small = recorded(kind, 2.0**-30 * U[:20])
    np.testing.assert_allclose(2.0**30 * small, recorded(kind, U[:20]), atol=1e-12)


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_a_field_of_zeros_in_2d_stays_zero(kind, convention):
    assert not recorded(kind, np.zeros((5, 6, 7)), convention=convention, periodic=False).any()


def test_white_noise_is_gaussian_and_independent():
    noise = error("white")
    assert stats.kstest(noise.ravel(), "norm").pvalue > 0.01
    assert [correlation(noise, axis) for axis in (0, 1)] == pytest.approx([0, 0], abs=0.01)


def test_multiplicative_noise_is_a_white_share_of_the_field():
    share = recorded("multiplicative", nsr=0.2, convention="rms") / U - 1
    for part in (U < 1.1, U > 3):
        assert stats.kstest(share[part] / 0.2, "norm").pvalue > 0.01


@pytest.mark.parametrize("darkness", [0.0, -2.0])
def test_photon_counts_are_poisson(darkness):
    u = darkness + np.resize([0.0, 1.0, 5.0], (300, 300))
    photon = noise_sigma(u, "std", 0.5) ** 2 / 2
    counts = (recorded("photon-counts", u, nsr=0.5) - darkness) / photon
    np.testing.assert_allclose(counts, counts.round(), atol=1e-9)
    for light in (0, 1, 5):
        own = counts[u == darkness + light]
        assert [own.mean(), own.var()] == pytest.approx([light / photon] * 2, rel=0.03)


def test_spikes_strike_one_sample_in_fifty():
    noise = error("spikes")
    assert np.mean(noise != 0) == pytest.approx(0.02, rel=0.05)
    assert stats.kstest(noise[noise != 0] / np.sqrt(50), "norm").pvalue > 0.01


@pytest.mark.parametrize(("kind", "width"), [("blurred", 1), ("blurred/wide", 3)])
def test_blurred_noise_has_a_gaussian_correlation_in_space_alone(kind, width):
    noise, lags = error(kind), np.array([1, 2, 6])
    measured = [correlation(noise, 1, lag) for lag in lags]
    assert measured == pytest.approx(np.exp(-(lags**2) / (4 * width**2)), abs=0.02)
    assert correlation(noise, 0) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("periodic", [True, False])
def test_blurred_noise_in_2d_is_as_large_at_the_ends_and_joins_only_periodic_ones(periodic):
    u = np.resize([-1.0, 1.0], (1500, 12, 12))
    noise = recorded("blurred", u, nsr=1, periodic=periodic) - u
    neighbours = np.exp(-1 / 4)
    for along in (noise, noise.mT):
        assert rms(along[:, 0]) == pytest.approx(1, rel=0.03)
        assert correlation(along, 1) == pytest.approx(neighbours, abs=0.02)
        assert np.mean(along[:, 0] * along[:, -1]) == pytest.approx(neighbours * periodic, abs=0.05)


@pytest.mark.parametrize(("kind", "memory"), [("lagged", 0.5), ("lagged/long", 0.9)])
def test_lagged_noise_forgets_geometrically_and_starts_at_full_size(kind, memory):
    noise, lags = error(kind), np.array([1, 2, 6])
    assert [correlation(noise, 0, lag) for lag in lags] == pytest.approx(memory**lags, abs=0.02)
    assert correlation(noise, 1) == pytest.approx(0, abs=0.02)
    assert rms(noise[0]) == pytest.approx(1, rel=0.1)


def test_rounding_goes_to_the_nearest_of_evenly_spaced_levels():
    step = np.sqrt(12) * SIGMA
    np.testing.assert_allclose(np.diff(np.unique(recorded("rounded"))), step)
    assert abs(recorded("rounded") - U).max() <= step / 2


def test_32_levels_span_the_field():
    np.testing.assert_allclose(np.unique(recorded("rounded/32-levels")), np.linspace(1, 4, 32))


@pytest.mark.parametrize(("kind", "shared_along"), [("sensor-offset", 0), ("frame-offset", 1)])
def test_the_usual_offset_is_three_percent_beside_two_percent_of_white_noise(kind, shared_along):
    noise = (recorded(kind, nsr=load_noise(kind).usual_level) - U) / U.std()
    offsets = noise.mean(axis=shared_along, keepdims=True)
    assert rms(offsets) == pytest.approx(0.03, rel=0.1)
    assert correlation(offsets, 1 - shared_along) == pytest.approx(0, abs=0.15)
    assert stats.kstest((noise - offsets).ravel() / 0.02, "norm").pvalue > 0.01


def test_each_sensor_keeps_its_gain():
    noisy = recorded("sensor-gain", nsr=0.03, convention="rms")
    gains = (noisy * U).sum(axis=0) / (U**2).sum(axis=0)
    assert rms(gains - 1) == pytest.approx(0.03, rel=0.1)
    assert rms(noisy - gains * U) == pytest.approx(0.02 * rms(U), rel=0.01)


def test_smoothing_damps_a_wave_and_correlates_the_noise_along_every_axis():
    wave = np.tile(np.cos(50 * X), (400, 1))
    damping = np.exp(-((50 * X[1]) ** 2) / 2)
    np.testing.assert_allclose(recorded("smoothed", wave, nsr=0), damping * wave, atol=1e-4)
    noise = recorded("smoothed", wave) - damping * wave
    measured = [correlation(noise, axis) for axis in (0, 1)]
    assert measured == pytest.approx([np.exp(-1 / 4)] * 2, abs=0.01)


@pytest.fixture
def own_noise(tmp_path, monkeypatch):
    """own_noise(body) writes noises/mine.py, whose corrupt() has that body."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "noises").mkdir()
    head = "LABEL, USUAL_LEVEL = 'Mine', 0.1\ndef corrupt(u, sigma, rng, wraps): "
    return lambda body: (tmp_path / "noises" / "mine.py").write_text(head + body)


def test_a_dropped_in_kind_may_change_its_argument(own_noise):
    own_noise("u += sigma; return u")
    u = U.copy()
    np.testing.assert_allclose(recorded("mine", u), U + SIGMA)
    np.testing.assert_array_equal(u, U)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return u[1:]", r"mine.py failed.*shape \(399, 500\)"),
        ("return u * float('nan')", "mine.py failed.*not finite"),
        ("return (", "mine.py is unusable"),
    ],
)
def test_a_faulty_kind_is_named(own_noise, body, message):
    own_noise(body)
    with pytest.raises(InputError, match=message):
        recorded("mine")


def test_an_unknown_variant_is_named():
    with pytest.raises(InputError, match="no noise 'lagged/short'; choose from lagged, lagged/lo"):
        load_noise("lagged/short")
