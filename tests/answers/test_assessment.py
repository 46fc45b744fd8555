import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from identbench import Found, Trajectory
from identbench.api.assessment import assessed, evolves, noise_level

T, X = np.linspace(0, 2, 80), np.linspace(0, 5, 100)
WAVE = np.sin(2 * X - 3 * T[:, None])


def noise(seed, shape=WAVE.shape):
    return np.random.default_rng(seed).standard_normal(shape)


@pytest.mark.parametrize("shape", [(5, 10), (5, 100), (10, 10), (80, 100), (12, 20, 16)])
def test_noise_does_not_evolve(shape):
    assert not any(evolves(noise(seed, shape)) for seed in range(50))


def test_nor_does_noise_that_is_skewed_smooth_in_space_or_on_a_still_pattern():
    assert not evolves(np.random.default_rng(1).exponential(size=WAVE.shape))
    assert not evolves(gaussian_filter1d(noise(1), 3, axis=1))
    assert not evolves(WAVE[0] + 0.01 * noise(1))


@pytest.mark.parametrize("sigma", [0, 0.1, 3])
def test_a_wave_evolves_even_under_more_noise_than_signal(sigma):
    assert evolves(WAVE + sigma * noise(1))


@pytest.mark.parametrize(("stride", "sigma"), [(1, 0), (1, 0.01), (8, 0), (8, 0.2)])
def test_five_frames_of_a_wave_evolve(stride, sigma):
    frames = (WAVE + sigma * noise(1))[::stride][:5]
    found = assessed(
        Found({"u": {"u_x": -1.5}}), Trajectory({"u": frames}, T[::stride][:5], (X,), (False,))
    )
    assert (found.verdict, found.warnings) == ("unjudged", [])


def test_five_frames_of_noise_that_is_smooth_in_space_do_not():
    assert not any(evolves(gaussian_filter1d(noise(seed, (5, 100)), 3)) for seed in range(50))


@pytest.mark.parametrize("clean", [WAVE, WAVE[..., None] * np.cos(X[:20])])
def test_noise_is_measured(clean):
    noisy = clean + 0.05 * noise(1, clean.shape)
    assert noise_level(noisy) == pytest.approx(0.05, rel=0.08)


@pytest.mark.parametrize(
    ("found", "words"),
    [(Found({"u": {}}), "kept no term"), (Found({"u": {"u": 1}}, {"u": 0.05}), "only 5% of u_t")],
)
def test_an_empty_or_poor_model_is_called_so(found, words):
    [warning] = assessed(found, Trajectory({"u": WAVE}, T, (X,), (False,))).warnings
    assert warning.startswith("No model in the dictionary explains u")
    assert words in warning
