"""The nearest solution against closed forms."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import erf

from identbench.nearest import ModelTerm, Observations, linear_model, nearest_solution
from identbench.nearest.additions import additions
from identbench.nearest.model import column
from identbench.nearest.residuals import noise_in
from identbench.problem import Trajectory

FIVE = np.array([0.0, 0.17, 0.45, 0.7, 1.0])


def rod(t, x, diffusivity=0.3, loss=0.0):
    """Two damped temperature waves that enter at x = 0."""
    waves = (np.exp(1j * w * t - np.sqrt((loss + 1j * w) / diffusivity) * x) for w in (1.0, 2.7))
    return sum(waves).real


def sampled(solution, t, *space, noise=0.01, periodic=False, seed=1):
    u = solution(*np.meshgrid(t, *space, indexing="ij"))
    u = u + noise * u.std() * np.random.default_rng(seed).normal(size=u.shape)
    return Trajectory({"u": u}, t, space, (periodic,) * len(space))


def fitted(runs, terms, left="u_t", **options):
    data = Observations(runs if isinstance(runs, list) else [runs])
    return nearest_solution(data, linear_model({left: terms}), **options)


def test_five_uneven_sensors_with_offsets_give_the_diffusivity_and_the_solution():
    run = sampled(rod, np.linspace(0, 20, 300), FIVE)
    offsets = np.array([0.3, -0.2, 0.1, 0.4, -0.3]) + 273
    run.fields["u"] += offsets
    found = fitted(run, ["u_xx"])
    assert found.coefficients["u_t"]["u_xx"] == pytest.approx(0.3, rel=0.01)
    assert found.prediction_error < 0.02
    assert found.fields()["u"] == pytest.approx(rod(run.t[:, None], FIVE) + offsets, abs=0.03)


def test_a_missing_term_shows_in_every_hidden_block_and_a_needless_one_gains_nothing():
    data = Observations([sampled(lambda t, x: rod(t, x, loss=1.0), np.linspace(0, 20, 300), FIVE)])
    short = nearest_solution(data, linear_model({"u_t": ["u_xx"]}))
    right = nearest_solution(data, linear_model({"u_t": ["u_xx", "u"]}), near=short)
    longer = nearest_solution(data, linear_model({"u_t": ["u_xx", "u", "u^2"]}), near=right)
    assert right.coefficients["u_t"] == pytest.approx({"u_xx": 0.3, "u": -1.0}, rel=0.03)
    assert np.all(short.block_errors > 2 * right.block_errors)
    assert longer.prediction_error > 0.97 * right.prediction_error


def test_hidden_samples_do_not_reach_their_own_prediction():
    run = sampled(rod, np.linspace(0, 20, 300), FIVE, noise=0.2)
    found = fitted(run, ["u_xx"])
    inner = run.fields["u"][30:, 1:-1]
    noise = inner - rod(run.t[30:, None], FIVE[1:-1])
    assert found.prediction_error > noise.std() / (inner - inner.mean(axis=0)).std()


def test_gaps_a_pause_and_a_second_run():
    first = sampled(rod, np.r_[np.linspace(0, 8, 100), np.linspace(50, 58, 100)], FIVE)
    first.fields["u"][np.random.default_rng(2).random((200, 5)) < 0.2] = np.nan
    second = sampled(rod, np.linspace(3, 12, 90), np.linspace(0.2, 0.9, 6), seed=3)
    found = fitted([first, second], ["u_xx"])
    assert len(found.data.patches) == 3
    assert found.coefficients["u_t"]["u_xx"] == pytest.approx(0.3, rel=0.02)
    assert np.array_equal(np.isnan(found.fields()["u"]), np.isnan(first.fields["u"]))
    assert np.abs(found.residuals(1)["u"]).max() < 0.05


def test_scattered_samples_of_a_burgers_front():
    random = np.random.default_rng(1)
    t, x = random.uniform(0, 2, 2000), random.uniform(-1, 2, 2000)
    u = 0.5 - np.tanh((x - 0.5 * t) / 0.4) + 0.01 * random.normal(size=2000)
    found = fitted(Trajectory({"u": u}, t, (x,), (False,)), ["(u^2)_x", "u_xx"])
    assert found.coefficients["u_t"] == pytest.approx({"(u^2)_x": -0.5, "u_xx": 0.2}, rel=0.03)


def test_a_damped_string_is_of_second_order():
    def string(t, x):
        modes = (np.cos(np.sqrt(4 * k**2 - 0.01) * t) * np.sin(k * x + k) for k in (2, 5))
        return np.exp(-0.1 * t) * sum(modes)

    found = fitted(sampled(string, np.linspace(0, 8, 200), FIVE), ["u_xx", "u_t"], "u_tt")
    assert found.coefficients["u_tt"] == pytest.approx({"u_xx": 4, "u_t": -0.2}, rel=0.05)


def test_a_mixed_derivative_on_a_periodic_axis():
    def long_waves(t, x):
        return sum(np.cos(k * x - k / (1 + 0.2 * k**2) * t + k) for k in (1, 2, 4))

    x = np.arange(32) * np.pi / 16
    found = fitted(sampled(long_waves, np.linspace(0, 8, 60), x, periodic=True), ["u_x", "u_xxt"])
    assert found.coefficients["u_t"] == pytest.approx({"u_x": -1, "u_xxt": 0.2}, rel=0.01)


def test_a_system_with_an_input():
    t, x = np.linspace(0, 6, 60), np.linspace(0, 3, 12)
    T, X = np.meshgrid(t, x, indexing="ij")
    wave, forced = np.sin(X - 2 * T), np.sin(3 * T)
    fields = {"u": wave + forced, "v": 2 * wave}
    run = Trajectory(fields, t, (x,), (False,), inputs={"f": np.cos(3 * T)})
    model = linear_model({"u_t": ["v_x", "f"], "v_t": ["u_x"]})
    found = nearest_solution(Observations([run]), model).coefficients
    assert found["u_t"] == pytest.approx({"v_x": -1, "f": 3}, rel=0.01)
    assert found["v_t"] == pytest.approx({"u_x": -4}, rel=0.01)


def test_a_column_of_ones_own_may_read_a_coordinate():
    run = sampled(lambda t, x: erf(x * np.exp(-0.5 * t)), np.linspace(0, 3, 40), 3 * FIVE)
    stretching = ModelTerm("x*u_x", ("x", "u_x"), lambda values: values["x"] * values["u_x"])
    assert fitted(run, [stretching]).constants == pytest.approx([-0.5], rel=0.05)


@pytest.mark.parametrize("stations", [False, True])
def test_a_drifting_spot_in_two_dimensions(stations):
    def spot(t, x, y):
        return np.exp(-((x - 0.3 * t) ** 2 + y**2) / (0.4 * (t + 2))) / (t + 2)

    t, x = np.linspace(0, 2, 12), np.linspace(-1, 1.5, 12)
    run = sampled(spot, t, x, x[:10])
    if stations:
        sites = np.random.default_rng(1).uniform(-1, 1.5, (2, 36))
        t, space = np.repeat(t, 36), tuple(np.tile(sites, 12))
        run = Trajectory({"u": spot(t, *space)}, t, space, (False, False))
    found = fitted(run, ["u_x", "u_xx", "u_yy"])
    assert found.constants == pytest.approx([-0.3, 0.1, 0.1], rel=0.1)


def test_a_model_that_cannot_be_evaluated_has_infinite_errors():
    found = fitted(sampled(rod, np.linspace(0, 9, 60), FIVE), ["log(u)"])
    assert found.prediction_error == found.misfit == np.inf
    assert np.isnan(found.fields()["u"]).all()


def test_a_spike_is_left_out():
    run = sampled(rod, np.linspace(0, 9, 100), FIVE)
    run.fields["u"][40, 2] = 50
    found = fitted(run, ["u_xx"])
    assert found.constants == pytest.approx([0.3], rel=0.02)
    assert np.argwhere(np.isnan(found.fields()["u"])).tolist() == [[40, 2]]


def test_a_record_with_too_much_detail_is_cut_short_and_not_blurred():
    data = Observations([sampled(rod, np.linspace(0, 200, 3000), FIVE)], effort=0.25)
    found = nearest_solution(data, linear_model({"u_t": ["u_xx"]}))
    assert np.isnan(found.fields()["u"][-1]).all()
    assert found.misfit < 0.02


@pytest.mark.parametrize("sensors", [6, 60])
def test_the_noise_is_told_from_a_misfit_although_it_lags(sensors):
    run = sampled(rod, np.linspace(0, 20, 600), np.linspace(0, 1, sensors), noise=0)
    white = np.random.default_rng(1).normal(size=run.shape)
    run.fields["u"] += 0.02 * lfilter([0.8], [1, -0.6], white, axis=0)
    found = fitted(run, ["u_x"])
    size, correlation = noise_in(found, "u")
    assert size * found.data.change["u"] == pytest.approx(0.02, rel=0.25)
    assert correlation == pytest.approx(0.6, abs=0.15)
    assert found.misfit > 3 * size


def test_a_score_test_foretells_the_fit_with_a_further_term():
    run = sampled(lambda t, x: rod(t, x, loss=0.3), np.linspace(0, 20, 200), np.linspace(0, 1, 8))
    terms = [("u_t", column(name)) for name in ("u_xx", "u", "u^2")]
    loss, square = additions(fitted(run, ["u_xx"]), terms)  # u_xx is there already
    assert loss.constants == pytest.approx([0.3, -0.3], rel=0.25)
    assert loss.significance > 4 > square.significance
