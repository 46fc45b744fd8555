"""`identbench.fit` and `identbench fit`, on closed forms and simulated experiments."""

import json

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import solve_ivp

import identbench
from identbench import Candidate, Found, InputError
from identbench.answers.constants import coefficients
from identbench.answers.plot import plot
from identbench.answers.text import as_text
from identbench.api.data import read_arrays
from identbench.api.result import Result
from identbench.cli import main
from identbench.experiments import simulated_experiment
from identbench.progress import listening

ROD = "u_t = D*u_xx - k*(u - a)"
T, X = np.linspace(0, 20, 160), np.array([0.0, 0.2, 0.35, 0.6, 0.8, 1.0])


def noisy(u, share=0.01):
    return u + share * u.std() * np.random.default_rng(1).normal(size=u.shape)


def rod(frequencies=(1.0, 2.7)):
    """A solution of ROD with D = 0.3, k = 1 and a = 293."""
    waves = (np.exp(1j * w * T[:, None] - np.sqrt((1 + 1j * w) / 0.3) * X) for w in frequencies)
    return 293 + noisy(sum(waves).real)


@pytest.fixture(scope="module")
def ranked():
    return identbench.fit(["u_t = D*u_xx", ROD, "u_t = -v*u_x"], rod(), t=T, x=X)


@pytest.fixture
def file(tmp_path):
    coordinates = {"t": ("t", T, {"units": "s"}), "x": ("x", X, {"units": "mm"})}
    field = xr.DataArray(rod(), coordinates, ("t", "x"), "temperature", {"units": "K"})
    field.to_netcdf(tmp_path / "rod.nc")
    return str(tmp_path / "rod.nc")


def test_the_constants_of_a_rod_need_no_start_values(ranked):
    truth = {"D": 0.3, "k": 1.0, "a": 293}
    assert ranked.estimates == pytest.approx(truth, rel=0.05)
    assert all(abs(ranked.estimates[n] - truth[n]) < 2 * ranked.estimate_errors[n] for n in truth)
    assert ranked.equations["u"] == pytest.approx({"u_xx": 0.3, "u": -1, "1": 293}, rel=0.05)
    assert ranked.standard_errors["u"]["u_xx"] == pytest.approx(ranked.estimate_errors["D"])
    assert ranked.verdict == "explained"


def test_models_are_ranked_and_a_wrong_one_is_not_explained(ranked):
    best, *others = ranked.details["ranking"]
    assert best.details["model"] == ROD
    assert all(other.prediction_error > 2 * best.prediction_error for other in others)
    assert {other.verdict for other in others} <= {"approximate", "nothing"}


def test_constants_that_only_appear_together_are_named():
    found = identbench.fit("u_t = K/C*u_xx - k*(u - a)", rod(), t=T, x=X)
    assert found.details["undetermined"] == ["K", "C"]
    assert found.estimate_errors["K"] == np.inf
    assert found.equations["u"]["u_xx"] == pytest.approx(0.3, rel=0.05)
    assert (found.verdict, found.cause) == ("ambiguous", "these data do not determine K, C")


def test_one_frequency_cannot_tell_a_flow_from_a_loss():
    found = identbench.fit("u_t = D*u_xx - v*u_x", rod([1.0]), t=T, x=X)
    assert found.prediction_error < 0.05
    assert found.verdict == "ambiguous"
    assert found.cause.startswith("a term u could take the place of")
    both = identbench.fit(f"{ROD} - v*u_x", rod([1.0]), t=T, x=X)
    assert {"k", "v"} <= set(both.details["undetermined"])


def test_a_needless_term_is_not_explained():
    found = identbench.fit(f"{ROD} - v*u_x", rod(), t=T, x=X)
    assert (found.verdict, found.cause) == ("ambiguous", "v cannot be told from zero")


def test_a_speed_is_positive_and_a_model_may_have_no_constant():
    t, x = np.linspace(0, 6, 80), np.linspace(0, 1, 12)
    u = noisy(sum(np.cos(2 * k * t[:, None]) * np.sin(k * x + k) for k in (2, 5)))
    assert identbench.fit("u_tt = c**2*u_xx", u, t=t, x=x).estimates["c"] == pytest.approx(2, 0.02)
    assert identbench.fit("u_tt = 4*u_xx", u, t=t, x=x).verdict == "explained"
    with pytest.warns(UserWarning, match="does not explain"):
        assert identbench.fit("u_tt = -4*u", u, t=t, x=x).verdict == "nothing"


def test_a_saturating_uptake_is_fitted_and_solved_and_its_polynomial_is_not_explained():
    t, x = np.linspace(0, 3, 40), np.arange(48) * np.pi / 24
    squares = np.fft.rfftfreq(48, 1 / 48) ** 2

    def rate(_, u):
        return 0.1 * np.fft.irfft(-squares * np.fft.rfft(u)) - u / (0.5 + u)

    start = 2 + 1.2 * np.sin(x) + 0.5 * np.cos(3 * x)
    clean = solve_ivp(rate, (0, 3), start, t_eval=t, rtol=1e-8).y.T
    u, models = noisy(clean, 0.005), ["u_t = D*u_xx - v*u/(K + u)", "u_t = D*u_xx - a*u - b*u^2"]
    found, polynomial = identbench.fit(models, u, t=t, x=x).details["ranking"]
    assert found.estimates == pytest.approx({"D": 0.1, "v": 1, "K": 0.5}, rel=0.02)
    assert (found.verdict, polynomial.verdict) == ("explained", "approximate")
    assert identbench.simulate(found, u, t=t, x=x)["u"] == pytest.approx(clean, abs=0.05)


def test_a_radial_model_on_several_runs_with_progress():
    def run(age):
        t, x = np.linspace(0, 2, 30), np.linspace(0.2, 2, 20)
        return {
            "u": noisy(np.exp(-(x**2) / (t[:, None] + age)) / (t[:, None] + age)),
            "t": t,
            "x": x,
        }

    said = []
    with listening(said.append):
        found = identbench.fit("u_t = D*(u_xx + u_x/x)", [run(0.5), run(1.0)])
    assert found.estimates["D"] == pytest.approx(0.25, rel=0.03)
    assert any("hidden blocks" in line for line in said)


def test_a_system_shares_its_constants():
    t, x = np.linspace(0, 6, 50), np.linspace(0, 3, 20)
    right, left = np.sin(x - 2 * t[:, None]), np.cos(2 * x + 4 * t[:, None])
    fields = {"p": noisy(right + left), "q": noisy(right - left)}
    found = identbench.fit("p_t = -c*q_x; q_t = -c*p_x", fields, t=t, x=x)
    assert found.estimates == pytest.approx({"c": 2}, rel=0.01)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("u_t = D*u_xx + * u", r"\+ ▸ ?\*"),
        ("u_t = D*u_yy", "▸ ?u_yy"),
        ("u_t = D*u_xxxxxxx", "limited to 6"),
        ("u_t = a*log(-u)", "no finite value"),
        ([], "empty"),
    ],
)
def test_an_unusable_model_is_refused_with_its_place(model, message):
    with pytest.raises(InputError, match=message):
        identbench.fit(model, rod(), t=T, x=X)


def test_the_text_leads_with_the_equation_its_constants_and_their_units(file, capsys):
    assert main(["fit", "T_t = D*T_xx - k*(T - a)", file]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("T_t = ")
    assert [(line.split()[0], line.split()[-1]) for line in lines[3:6]] == [
        ("D", "mm^2/s"),
        ("k", "1/s"),
        ("a", "K"),
    ]
    assert lines[7].startswith("Prediction error: 0.0")
    assert lines[8].startswith("Verdict: explained")


def test_json_and_latex_of_several_models(file, capsys):
    assert main(["fit", "u_t = a*b*u_xx", ROD, file, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["estimates"]["D"] == pytest.approx(0.3, rel=0.05)
    assert answer["prediction_error"] < 0.05
    assert answer["ranking"][1]["estimate_errors"] == {"a": None, "b": None}
    assert main(["fit", ROD, file, "--latex"]) == 0
    latex = capsys.readouterr().out
    assert "D &= (0." in latex
    assert r"\text{mm}^{2}\text{/s}" in latex
    assert main(["fit", file, ROD]) == 2
    assert "give the model first" in capsys.readouterr().err


def test_few_sensors_are_drawn_as_lines_under_the_solution(ranked):
    figure = plot(read_arrays(rod(), t=T, x=X), [Result("fit", "", ranked)])
    [records] = [axes for axes in figure.axes if len(axes.lines) == 2 * len(X)]
    data, solution = (np.array([line.get_ydata() for line in records.lines[k::2]]) for k in (0, 1))
    assert pytest.approx(rod()) == data.T
    assert 0 < abs(solution - data).max() < 0.03


@pytest.mark.parametrize("rung", [{"u_xx": 0.2}, {"u_x": 0.2}])
def test_the_starred_rung_is_the_headline(rung):
    ladder = {"u": [Candidate(rung, 1.0, 2.0), Candidate({"u_x": 1.0, "u": 1.0}, 2.0, 1.5)]}
    found = Found({"u": {"u_xx": 0.3}}, ladder=ladder, noise={"u": 0.1})
    text = as_text(read_arrays(rod(), t=T, x=X), Result("some", "S(2,1)", found))
    [starred] = [line for line in text.splitlines() if line.startswith("   *")]
    assert starred.endswith(text.splitlines()[0])


@pytest.mark.slow
def test_intervals_hold_under_the_faults_of_sensors():
    scores = []
    for seed in range(1, 9):
        experiment = simulated_experiment("heat-flow", seed, frames=150)
        run = experiment.data
        found = identbench.fit("u_t = D*u_xx + v*u_x", run.fields, t=run.t, x=run.space[0])
        for name, truth in zip("Dv", experiment.right_side.values(), strict=True):
            scores.append((found.estimates[name] - truth) / found.estimate_errors[name])
    assert np.mean(np.abs(scores) < 1.96) >= 0.88
    assert np.std(scores) > 0.25  # or the intervals are too wide to be of use


def test_a_power_of_a_density_survives_noise_below_zero():
    t, x = np.linspace(0, 2, 30), np.linspace(-3, 3, 50)
    u = (np.exp(x**2 / 2) + 0.4 * t[:, None]) ** -2
    found = identbench.fit("u_t = -a*u^n", noisy(u), t=t, x=x, periodic=False)
    assert found.estimates == pytest.approx({"a": 0.8, "n": 1.5}, rel=0.03)


def test_backward_diffusion_is_called_ill_posed():
    found = identbench.fit(ROD, rod()[::-1], t=T, x=X)
    assert found.estimates["D"] == pytest.approx(-0.3, rel=0.05)
    assert found.verdict == "ambiguous"
    assert "ill posed" in found.details["ill_posed"]


def test_coefficients_have_the_units_that_the_data_settle(file):
    side = {"temperature*temperature_x": -1.0, "temperature_xx": 1.0, "sin(temperature)": 1.0}
    with xr.open_dataset(file) as data:
        record = read_arrays(data)
    units = [
        each.unit for each in coefficients(record, Found({"temperature": side}), "temperature")
    ]
    assert units == ["mm/(K s)", "mm^2/s", ""]  # the sine of a temperature has no unit


def test_a_model_that_simulate_refuses_is_drawn_by_its_nearest_solution():
    t, x = np.linspace(0, 6, 40), np.arange(24) * np.pi / 12
    u = noisy(sum(np.cos(k * x - k / (1 + 0.2 * k**2) * t[:, None] + k) for k in (1, 2, 3)))
    found = identbench.fit("u_t = -c*u_x + b*u_xxt", u, t=t, x=x)
    assert found.estimates == pytest.approx({"c": 1, "b": 0.2}, rel=0.01)
    figure = plot(read_arrays(u, t=t, x=x), [Result("fit", "", found)])
    [left] = [axes for axes in figure.axes if axes.get_title() == "Data − solution"]
    assert left.collections[0].get_array().std() < 0.02 * u.std()


def test_fixed_ends_that_pass_for_periodic_are_opened():
    t, x = np.linspace(0, 2, 60), np.arange(30) / 30
    u = sum(np.cos(k * np.pi * t[:, None] + k) * np.sin(k * np.pi * x) / k for k in (1, 2, 3))
    found = identbench.fit("u_tt = a*u_xx", noisy(u), t=t, x=x, periodic=True)
    assert found.estimates["a"] == pytest.approx(1, rel=0.01)
    assert found.details["periodic"] == (False,)
    assert "taken as open" in found.warnings[-1]


def test_a_beam_absorbs_the_waves_at_five_sensors_but_is_not_explained():
    run = simulated_experiment("wave", 1, sensors=5, frames=150).data
    found = identbench.fit("u_tt = a*u_xxxx", run.fields, t=run.t, x=run.space[0])
    assert found.verdict != "explained"
