"""The authors' code is not available: the reference values are from this project's prototype."""

from dataclasses import replace

import numpy as np
import pytest

from identbench.differentiation import samples as samples_module
from identbench.differentiation.filters import moving_least_squares
from identbench.differentiation.successive import successive_samples
from identbench.errors import InputError, Unsupported
from identbench.regression.end_blocks import validated
from identbench.regression.gram import Gram

pytestmark = pytest.mark.filterwarnings("error")


def test_reference_values(fit_method, reference_trial):
    data = reference_trial("burgers", 0.01)
    found = fit_method("robust-ident", data, "S(6,4)")
    taps = moving_least_squares(25, 2, 0, 7.0)[[12, 13, 24]]
    assert taps == pytest.approx([0.131369, 0.126540, -0.009965], abs=1e-6)
    assert moving_least_squares(25, 2, 0, 7 * 2**0.5)[12] == pytest.approx(0.110662, abs=1e-6)
    assert len(successive_samples(data.pose("S(6,4)"), 25, 7.0)) == 44_032
    assert found.equations["u"] == pytest.approx({"u*u_x": -0.993880, "u_xx": 0.099558}, abs=1e-6)


def test_a_wave_is_scaled_by_the_response_of_each_step(drifting_waves):
    grid = drifting_waves((60, 96), u=(1,))
    (dt, dx), wave = grid.steps, np.exp(3j * grid.space[0] - 5j * grid.t[:, None])
    samples = successive_samples(replace(grid, fields={"u": wave.real}).pose("S(3,1)"), 25, 7.0)
    factors, rates = samples.between(0, len(samples))

    def smoothing(angle):
        offsets = np.arange(-12, 13)
        return np.polyfit(offsets, np.cos(angle * offsets), 2, w=np.exp(-(offsets**2) / 98))[-1]

    def step(angle, h):
        return smoothing(angle) * 1j * (8 * np.sin(angle) - np.sin(2 * angle)) / (6 * h)

    smooth = smoothing(3 * dx) * wave[14:-14].ravel()
    for order, factor in enumerate(factors):
        assert factor == pytest.approx((step(3 * dx, dx) ** order * smooth).real, abs=1e-10)
    assert rates[0] == pytest.approx((step(-5 * dt, dt) * smooth).real, abs=1e-10)


def test_a_quadratic_is_exact_up_to_the_ends_of_open_axes(drifting_waves):
    grid = drifting_waves((32, 33, 35), periodic=False, u=(1, 1))
    t, x, y = np.meshgrid(grid.t, *grid.space, indexing="ij")
    u = x**2 - 3 * x * y + 2 * y**2 + t * x
    samples = successive_samples(replace(grid, fields={"u": u}).pose("S(2,1)"), 25, 7.0)
    expected = np.broadcast_arrays(u, 2 * x - 3 * y + t, 4 * y - 3 * x, 2, -3, 4, x)
    inner = np.array(expected)[:, 14:-14, 14:-14, 14:-14].reshape(7, -1)
    assert np.vstack(samples.between(0, len(samples))) == pytest.approx(inner, abs=1e-9)


def test_slabs_that_cut_through_frames_change_nothing(drifting_waves, monkeypatch):
    samples = successive_samples(drifting_waves((50, 64), u=(1,)).pose("S(1,1)"), 25, 7.0)
    factors, rates = samples.between(0, len(samples))
    chosen = np.random.default_rng(4).random(len(samples)) < 0.8
    expected = Gram.of(np.vstack([np.ones(len(samples)), factors]).T[chosen], rates[0, chosen])
    monkeypatch.setattr(samples_module, "_SLAB", 150)
    (gram,) = samples.grams(chosen)
    assert gram.cosines == pytest.approx(expected.cosines)
    assert gram.target_cosines == pytest.approx(expected.target_cosines)


def test_the_score_is_the_residual_outside_each_block():
    a, b, target = np.random.default_rng(5).normal(size=(3, 400))
    matrix = np.column_stack([np.ones(400), a, b, a * a, a * b, b * b])
    support, ends, errors = [1, 4], [np.arange(20), np.arange(380, 400)], []
    for end in ends:
        fit = np.linalg.lstsq(matrix[end][:, support], target[end])[0]
        errors.append(np.linalg.norm(np.delete(target - matrix[:, support] @ fit, end)))
    blocks = [(np.array([a[end], b[end]]), target[end]) for end in ends]
    model = validated(Gram.of(matrix, target), support, blocks, 2)
    on_all_rows = np.linalg.lstsq(matrix[:, support], target)[0]
    assert model.score == pytest.approx(np.mean(errors) / np.linalg.norm(target))
    assert model.coefficients[support] == pytest.approx(on_all_rows)


def test_the_cutoff_drops_terms_without_a_refit(fit_method, reference_trial):
    found = fit_method("robust-ident", reference_trial("burgers", 0.01), "S(6,4)", cutoff=0.5)
    assert found.equations["u"] == pytest.approx({"u*u_x": -0.993880}, abs=1e-6)


def test_an_axis_that_does_not_wrap(fit_method, observe):
    found = fit_method("robust-ident", observe("advection-diffusion", 0.01), "S(2,2)")
    assert found.equations["u"]["u_x"] == pytest.approx(-1, rel=0.02)
    assert found.equations["u"]["u_xx"] == pytest.approx(0.1, rel=0.05)  # the smoothing biases it


def test_a_system_in_two_dimensions(fit_method, drifting_waves):
    data = drifting_waves((40, 64, 56), u=(1, -2), v=(0.5, 1))
    found = fit_method("robust-ident", data, "S(1,2)", window=5, cutoff=0.05)
    assert found.equations["u"] == pytest.approx({"u_x": 1, "u_y": -2}, rel=0.01)
    assert found.equations["v"] == pytest.approx({"v_x": 0.5, "v_y": 1}, rel=0.01)


@pytest.mark.parametrize(
    ("shape", "periodic", "reason"),
    [
        ((30, 64), True, "31 points along t"),
        ((40, 24), True, "25 points along x"),
        ((40, 30), False, "31 points along x"),
    ],
)
def test_a_short_axis_is_declined(fit_method, drifting_waves, shape, periodic, reason):
    with pytest.raises(Unsupported, match=reason):
        fit_method("robust-ident", drifting_waves(shape, periodic, u=(1,)), "S(2,2)")


@pytest.mark.parametrize(("name", "value"), [("window", 24), ("width", 0), ("cutoff", None)])
def test_a_bad_parameter_is_named(fit_method, drifting_waves, name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        fit_method("robust-ident", drifting_waves((32, 32), u=(1,)), "S(2,2)", **{name: value})
