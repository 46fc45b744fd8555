from math import sqrt

import numpy as np
import pytest

from identbench import Trajectory
from identbench.noise import add_noise, noise_sigma
from identbench.seeds import noise_seed

T, X = np.linspace(0, 1, 200), np.linspace(0, 2 * np.pi, 256, endpoint=False)
# Mean 19/8, mean square 739/128, and a range from 2 to 3.
SKEWED = np.tile(2 + np.sin(X) ** 4, (200, 1))
CLEAN = Trajectory({"u": SKEWED, "v": 100 * SKEWED}, T, (X,), (True,))


@pytest.mark.parametrize(
    ("convention", "mean_square"), [("rms", 739 / 128), ("std", 17 / 128), ("centered", 19 / 128)]
)
def test_sigma_of_each_convention(convention, mean_square):
    assert noise_sigma(SKEWED, convention, 0.1) == pytest.approx(0.1 * sqrt(mean_square))


def test_each_field_gets_its_own_independent_noise():
    noisy = add_noise(CLEAN, "std", 0.1, seed=1)
    u, v = (noisy.fields[name] - CLEAN.fields[name] for name in "uv")
    assert u.std() == pytest.approx(0.1 * SKEWED.std(), rel=0.02)
    assert v.std() == pytest.approx(10 * SKEWED.std(), rel=0.02)
    assert abs(np.corrcoef(u.ravel(), v.ravel())[0, 1]) < 0.02


def test_seeds_differ_along_every_axis_of_the_study():
    axes = [
        (0, "a", 0.1, 0),
        (1, "a", 0.1, 0),
        (0, "b", 0.1, 0),
        (0, "a", 0.2, 0),
        (0, "a", 0.1, 1),
    ]
    assert len({noise_seed(*names) for names in axes}) == len(axes)
    assert noise_seed(0, "a", 0, 0) == noise_seed(0, "a", 0.0, 0)
