"""The method as a whole, on equations whose solutions are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat
from threadpoolctl import threadpool_info, threadpool_limits

from identbench import plugins
from identbench.checking import checked
from identbench.equations import load_pde
from identbench.errors import Unsupported
from identbench.noise import add_noise
from identbench.problem import Trajectory
from identbench.terms import Term

NO_MODEL = "No model in the dictionary explains"
DRIFT = {"u": {"u_x": -1.0, "u_xx": 0.1}}


def fit(data, dictionary="S(6,4)"):
    problem = data.pose(dictionary)
    answer = plugins.load("methods", "projected-ident").fit(problem, np.random.default_rng(0))
    return checked(answer, problem.dictionary)


def assert_recovers(found, truth, within=0.05):
    assert found.equations == {f: pytest.approx(side, rel=within) for f, side in truth.items()}
    assert not any(warning.startswith(NO_MODEL) for warning in found.warnings)


def drifting_waves(t, x, periodic=True):
    """An exact solution of DRIFT, with the period 2π."""
    s = t[:, None]
    u = sum(np.exp(-0.1 * k * k * s) * np.sin(k * (x - s) + k * k) / k for k in range(1, 6))
    return Trajectory({"u": u}, t, (x,), (periodic,))


def circle(points):
    return np.arange(points) * 2 * np.pi / points


@pytest.mark.parametrize(
    ("name", "nsr", "within"),
    [
        ("burgers", 0.0, 1e-5),
        ("kdv", 0.3, 0.05),
        ("thin-film", 0.0, 1e-5),
        ("thin-film", 0.2, 0.05),
        ("advection-diffusion", 0.3, 0.05),
        ("dsw", 0.1, 0.05),
        ("lambda-omega", 0.1, 0.05),
    ],
)
def test_recovers_equations_of_the_suite(observe, name, nsr, within):
    pde = load_pde(name)
    assert_recovers(fit(observe(name, nsr), pde.dictionary("S")), pde.truth, within)


@pytest.mark.parametrize("name", ["burgers", "porous-medium", "nls"])
def test_recovers_with_a_type_w_dictionary(observe, name):
    pde, data = load_pde(name), observe(name, 0.2)
    dictionary = pde.dictionary("W")
    assert_recovers(fit(data, dictionary), data.pose(dictionary).dictionary.express(pde.truth))


@settings(max_examples=15)
@given(
    powers=st.tuples(*[st.floats(-8, 8)] * 3),
    shifts=st.tuples(*[st.floats(-50, 50)] * 2),
    periodic=st.booleans(),
)
def test_result_does_not_depend_on_units_or_origins(observe, powers, shifts, periodic):
    data = replace(observe("burgers", 0.2), periodic=(periodic,))
    size, length, duration = 10.0 ** np.array(powers)
    scaled = replace(
        data,
        fields={"u": size * data.fields["u"]},
        t=duration * (data.t + shifts[0]),
        space=(length * (data.space[0] + shifts[1]),),
    )
    original, found = fit(data), fit(scaled)

    def converted(equation):
        terms = {name: Term.parse(name) for name in equation}
        orders = {name: sum(len(f.derivative) for f in terms[name].factors) for name in terms}
        return {
            name: value * size ** (1 - terms[name].degree) * length ** orders[name] / duration
            for name, value in equation.items()
        }

    for mine, theirs in (
        (found.equations, original.equations),
        (found.standard_errors, original.standard_errors),
    ):
        assert mine["u"] == pytest.approx(converted(theirs["u"]), rel=1e-3, abs=0)
    assert found.noise["u"] == pytest.approx(size * original.noise["u"], rel=1e-9, abs=0)


def test_a_large_offset_of_the_field_does_not_hide_a_linear_equation():
    data = add_noise(drifting_waves(np.linspace(0, 1, 70), circle(90)), "std", 0.05, 1)
    assert_recovers(fit(replace(data, fields={"u": data.fields["u"] + 293})), DRIFT)


@pytest.mark.parametrize(("frames", "points", "periodic"), [(17, 31, True), (53, 47, False)])
def test_small_odd_grids_in_single_precision(frames, points, periodic):
    x = circle(points) if periodic else np.linspace(-1, 3.3, points)
    data = drifting_waves(np.linspace(0, 1, frames), x, periodic)
    assert_recovers(fit(replace(data, fields={"u": data.fields["u"].astype("f4")})), DRIFT, 1e-3)


def test_two_dimensions_with_one_axis_not_periodic():
    t, x, y = np.linspace(0, 1, 30), circle(40), np.linspace(0, 4, 45)
    s, a, b = np.meshgrid(t, x, y, indexing="ij")
    u = sum(
        np.exp(-(0.1 * k * k + 0.2 * m * m) * s) * np.sin(k * a + m * (b + s))
        for k, m in [(1, 0.5), (2, -1.3), (0, 2.1), (3, 0.9), (1, -2.6)]
    )
    data = add_noise(Trajectory({"u": u}, t, (x, y), (True, False)), "std", 0.1, 1)
    assert_recovers(fit(data, "S(4,3)"), {"u": {"u_y": 1.0, "u_xx": 0.1, "u_yy": 0.2}})


def test_walls_declared_periodic_are_treated_as_walls():
    t, x = np.linspace(0, 1, 60), np.arange(80) * np.pi / 80
    u = sum(np.exp(-0.1 * k * k * t[:, None]) * np.sin(k * x) for k in (1, 2, 3, 5))
    found = fit(add_noise(Trajectory({"u": u}, t, (x,), (True,)), "std", 0.01, 1))
    assert_recovers(found, {"u": {"u_xx": 0.1}})
    assert any("not periodic" in warning for warning in found.warnings)


def test_a_long_record_is_fitted_in_part_and_denoised_whole():
    t, x = np.linspace(0, 150, 1500), circle(32)
    u = sum(np.sin(k * x + 0.1 * k**3 * t[:, None] + k) for k in range(1, 5))
    found = fit(add_noise(Trajectory({"u": u}, t, (x,), (True,)), "std", 0.1, 1))
    assert_recovers(found, {"u": {"u_xxx": -0.1}})
    assert any("long" in warning for warning in found.warnings)
    assert np.std(found.denoised["u"] - u) < 0.05 * u.std()


def test_reports_noise_denoised_field_and_rivals(observe):
    clean, found = observe("burgers").fields["u"], fit(observe("burgers", 0.3))
    sigma = 0.3 * clean.std()
    assert found.noise["u"] == pytest.approx(sigma, rel=0.03)
    assert np.std(found.denoised["u"] - clean) < 0.1 * sigma
    assert 0.9 < found.r2["u"] < 1
    scores = [found.scores["u"], *(rival.score for rival in found.runners_up["u"])]
    assert len(scores) > 1
    assert scores == sorted(scores)
    assert all(r.equation.keys() != found.equations["u"].keys() for r in found.runners_up["u"])


def test_standard_errors_and_chi2_follow_their_laws(observe):
    clean, truth = observe("burgers"), load_pde("burgers").truth["u"]
    fits = [fit(add_noise(clean, "std", 0.2, seed), "S(2,2)") for seed in range(40)]
    deviations = [
        (found.equations["u"][term] - value) / found.standard_errors["u"][term]
        for found in fits
        for term, value in truth.items()
    ]
    # Both bounds are three standard deviations of the statistic.
    assert np.sqrt(np.mean(np.square(deviations))) == pytest.approx(1, abs=0.24)
    ratios = [found.details["chi2"] / found.details["freedom"] for found in fits]
    assert np.mean(ratios) == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("shape", [(5, 5), (60, 80), (20, 16, 12)])
@pytest.mark.parametrize("mean", [0, 5])
def test_nothing_fits_pure_noise(shape, mean):
    t, *space = (np.arange(float(n)) for n in shape)
    u = np.random.default_rng(1).normal(mean, 1, shape)
    found = fit(Trajectory({"u": u}, t, tuple(space), (True,) * len(space)), "S(4,3)")
    assert found.equations == {"u": {}}
    assert found.warnings[0].startswith(NO_MODEL)


@pytest.mark.parametrize(("name", "dictionary"), [("kdv", "S(2,4)"), ("thin-film", "W(6,4)")])
@pytest.mark.parametrize("nsr", [0.0, 0.1])
def test_warns_when_the_dictionary_lacks_a_term(observe, name, dictionary, nsr):
    assert fit(observe(name, nsr), dictionary).warnings[0].startswith(NO_MODEL)


@pytest.mark.parametrize("noise", [0, 1])
def test_a_field_without_signal_gets_no_terms(noise):
    data = drifting_waves(np.linspace(0, 1, 40), circle(48))
    idle = noise * np.random.default_rng(1).normal(size=data.shape)
    found = fit(replace(data, fields={**data.fields, "v": idle}), "S(4,3)")
    assert_recovers(found, {**DRIFT, "v": {}})


def test_warns_when_the_data_cannot_tell_two_equations_apart():
    t, x = np.linspace(0, 1, 60), circle(64)
    u = np.exp(-t[:, None]) * np.sin(x)  # u_t = −u and u_t = u_xx both hold
    found = fit(add_noise(Trajectory({"u": u}, t, (x,), (True,)), "std", 0.01, 1))
    assert_recovers(found, {"u": {"u": -1.0}})
    assert any("almost as well" in warning and "u_xx" in warning for warning in found.warnings)


def test_declines_too_few_frames():
    with pytest.raises(Unsupported, match="at least 5 points"):
        fit(drifting_waves(np.linspace(0, 1, 4), circle(48)))


@pytest.mark.parametrize(
    ("file", "periodic", "truth"),
    [
        ("pysindy/burgers", True, {"u*u_x": -1, "u_xx": 0.1}),
        ("pysindy/kdv", True, {"u*u_x": -6, "u_xxx": -1}),
        ("weakident/transportDiff", False, {"u_x": -1, "u_xx": 0.05}),
        ("weakident/heat", False, {"u_xx": 0.15915}),
        ("weakident/KdV", True, {"u*u_x": -1, "u_xxx": -1}),
    ],
)
@pytest.mark.parametrize("nsr", [0.0, 0.1])
def test_public_files(public_data, file, periodic, truth, nsr):
    saved = loadmat(public_data / f"{file}.mat")
    if "usol" in saved:
        u, x, t = saved["usol"].real, saved["x"], saved["t"]
    else:
        (u,), (x, t) = saved["U"].ravel(), saved["xs"].ravel()
    data = Trajectory({"u": u.T}, t.ravel(), (x.ravel(),), (periodic,))
    assert_recovers(fit(add_noise(data, "std", nsr, 1)), {"u": truth})


def test_a_fit_uses_one_thread_and_gives_the_others_back(monkeypatch):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    method = plugins.load("methods", "projected-ident")
    search, during = method.search, set()

    def watched(problem):
        during.update(threads())
        return search(problem)

    monkeypatch.setattr(method, "search", watched)
    with threadpool_limits(2):
        before = threads()
        fit(drifting_waves(np.linspace(0, 2, 40), circle(64)), "S(2,2)")
        assert threads() == before
    assert during == {1}
