"""The starts that trials draw. The other files here follow one of them through a whole run."""

import numpy as np
import pytest

from identbench.analysis.paper import CLASSICAL, GENERAL
from identbench.equations import load_pde

CLASSIC = [
    *CLASSICAL,
    *GENERAL,
    *("kuramoto-sivashinsky", "nls", "fisher-kpp"),
    *("porous-medium", "lambda-omega", "advection-diffusion"),
]


@pytest.mark.parametrize("equation", CLASSIC)
def test_two_trials_solve_the_equation_from_different_shapes(equation, shorten, residual):
    shorten(equation, 14)
    pde = load_pde(equation)
    trials = [pde.clean(2, trial) for trial in (0, 1)]
    for data in trials:
        # The first frames are the fastest, so the splines miss more than over a whole run.
        assert residual(data, pde) < 1e-3
    # A shift or a reflection would leave the sizes of the Fourier modes alone.
    first, second = (abs(np.fft.fftn(data.fields["u"][0])) for data in trials)
    assert np.linalg.norm(first - second) > 0.01 * np.linalg.norm(first)


@pytest.mark.parametrize(
    "equation",
    ["harry-dym", "thin-film", "porous-medium", "advection-linear", "advection-squared"],
)
def test_starts_are_positive_where_the_equation_degenerates_at_zero(equation, shorten):
    shorten(equation, 2)
    assert all(load_pde(equation).clean(2, n).fields["u"].min() > 0.04 for n in range(3))


def test_the_pulses_between_walls_start_clear_of_them(shorten):
    shorten("advection-diffusion", 2)
    for trial in range(5):
        start = load_pde("advection-diffusion").clean(2, trial).fields["u"][0]
        assert abs(start[[0, -1]]).max() < 1e-8
