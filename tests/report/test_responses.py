import numpy as np
import pytest
from scipy import signal, stats

from identbench.differentiation.filters import fornberg, savitzky_golay
from identbench.differentiation.response import relative_gain
from identbench.report.paper.responses import MAXPOL, SDD
from identbench.weak import kernels
from identbench.weak.windows import Window

FREQUENCIES = np.linspace(0.01, 0.99, 50)
WIDEST = 125
Z = np.linspace(-1, 1, WIDEST)


@pytest.mark.parametrize("order", [0, 2, 3])
def test_gain_agrees_with_scipy(order):
    weights = savitzky_golay(63, 7, order)
    angles, response = signal.freqz(weights, worN=np.pi * FREQUENCIES)
    expected = 20 * np.log10(np.abs(response) / angles**order)
    assert relative_gain(weights, order, FREQUENCIES) == pytest.approx(expected, abs=1e-5)


def test_gain_of_the_central_difference_is_a_sinc():
    gain = relative_gain(fornberg(3, 1), 1, FREQUENCIES)
    assert 10 ** (gain / 20) == pytest.approx(np.sinc(FREQUENCIES))


@pytest.mark.parametrize(
    ("kernel", "expected"),
    [
        (kernels.wendland(WIDEST, 2), (1 - abs(Z)) ** 3 * (3 * abs(Z) + 1)),
        (kernels.wendland(WIDEST, 4), (1 - abs(Z)) ** 5 * (8 * Z**2 + 5 * abs(Z) + 1)),
        (kernels.truncated_polynomial(WIDEST, 6), stats.beta(7, 7, -1, 2).pdf(Z)),
        (kernels.truncated_polynomial(WIDEST, 6), np.pad(Window(62, 6).weights(0, 1), 1)),
        (kernels.b_spline(WIDEST, 5), stats.irwinhall(6, -1, 1 / 3).pdf(Z)),
        (kernels.gaussian(WIDEST, 20), signal.windows.gaussian(WIDEST, 20)),
    ],
)
def test_kernels_agree_with_closed_forms(kernel, expected):
    assert kernel == pytest.approx(expected / expected.sum(), abs=1e-14)


@pytest.mark.parametrize(
    ("kernel", "variance"),
    [
        (kernels.wendland(WIDEST, 2), 2 / 21),
        (kernels.truncated_polynomial(WIDEST, 4), 1 / 11),
        (kernels.b_spline(WIDEST, 3), 1 / 12),
        (kernels.gaussian(WIDEST, 6.2), 0.01),
    ],
)
def test_kernels_keep_lines_but_not_parabolas(kernel, variance):
    moments = [kernel @ Z**power for power in range(4)]
    assert moments == pytest.approx([1, 0, variance, 0], abs=1e-7)


@pytest.mark.parametrize(("window", "smoothness"), [(8, 2), (1, 2), (9, 3)])
def test_impossible_kernels_are_refused(window, smoothness):
    with pytest.raises(ValueError, match=r"odd window|is even"):
        kernels.wendland(window, smoothness)


def test_the_filters_of_the_figures_have_the_papers_sizes_and_moments():
    assert [len(one.weights(2)) for one in MAXPOL] == [15, 19]
    for one in [*MAXPOL, *SDD]:
        weights = one.weights(2)
        offsets = np.arange(len(weights)) - len(weights) // 2
        assert [weights @ offsets**k for k in range(4)] == pytest.approx([0, 0, 2, 0], abs=1e-9)
