from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import identbench
from identbench import plugins
from identbench.differentiation import derivatives
from identbench.differentiation.features import FeatureSystem, feature_matrix
from identbench.differentiation.scheme import Scheme
from identbench.equations import load_pde
from identbench.errors import Unsupported
from identbench.noise import noise_sigma
from identbench.problem import Trajectory
from identbench.scoring import load_metrics

stored = plugins.load_file(Path(__file__).with_name("stored_s_ident.py"))
s_ident = plugins.load("methods", "s-ident")


def fit(problem, **parameters):
    return s_ident.fit(problem, np.random.default_rng(0), **parameters)


def assert_equations(found, expected, rel):
    assert found == {field: pytest.approx(terms, rel=rel) for field, terms in expected.items()}


def cut(data, frames=slice(None), points=slice(None)):
    """Part of a trajectory. An axis that loses its end no longer wraps."""
    fields = {name: u[frames, points] for name, u in data.fields.items()}
    periodic = (data.periodic[0] and points.stop is None, *data.periodic[1:])
    return Trajectory(fields, data.t[frames], (data.space[0][points], *data.space[1:]), periodic)


@pytest.mark.parametrize(
    "name",
    ["harry-dym", "thin-film", "hamilton-jacobi", "advection-linear", "advection-squared", "dsw"],
)
def test_the_papers_equations_are_recovered_from_clean_data(observe, name):
    pde, data = load_pde(name), observe(name, paper_start=True)
    found = identbench.identify(
        data.fields,
        t=data.t,
        **dict(zip("xy", data.space, strict=False)),
        method="s-ident",
        dictionary=pde.dictionary("S"),
        periodic=True,
    )
    assert_equations(found.equations, pde.truth, rel=0.1)
    if name == "advection-squared":
        e_in = load_metrics()["e_in"](found.equations, pde.truth, found.r2)
        assert e_in == pytest.approx(0.649, abs=0.05)


@cache
def papers_start(name):
    """The start of (C) is random, and the check values are those of this draw."""
    return load_pde(name).as_in_paper().solve(np.random.default_rng(0))


# E_in and R² of least squares on the true terms, from Table 3. The tolerance on E_in is three of
# the paper's standard deviations where there is noise.
@pytest.mark.parametrize(
    ("name", "nsr", "e_in", "tolerance", "r2"),
    [
        ("harry-dym", 0, 0.041, 0.005, 1.000),
        ("thin-film", 0, 0.791, 0.005, 0.999),  # an independent implementation; the paper has 1.188
        ("hamilton-jacobi", 0, 3.123, 0.05, 0.990),
        ("hamilton-jacobi", 0.05, 2.822, 0.46, 0.722),
        ("advection-linear", 0, 0.013, 0.002, 1.000),
        ("advection-squared", 0, 0.649, 0.002, 0.997),
        ("advection-squared", 0.01, 0.413, 0.072, 0.989),
        ("advection-squared", 0.03, 3.509, 0.27, 0.933),
        ("dsw", 0, 0.061, 0.025, 1.000),
    ],
)
def test_check_values(observe, name, nsr, e_in, tolerance, r2):
    pde = load_pde(name)
    clean = papers_start(name) if name == "hamilton-jacobi" else observe(name, paper_start=True)
    problem = pde.observe(clean, 1, "std", nsr, 0).pose(pde.dictionary("S"))
    system, equations, fits = FeatureSystem(problem, Scheme()), {}, {}
    for field, terms in pde.truth.items():
        support = [problem.dictionary.names.index(term) for term in terms]
        equations[field], fits[field] = system.refit(field, support)
    metrics = load_metrics()
    assert metrics["e_in"](equations, pde.truth, fits) == pytest.approx(e_in, abs=tolerance)
    assert metrics["r2"](equations, pde.truth, fits) == pytest.approx(r2, abs=0.001 + nsr / 10)


def test_rms_noise_does_not_give_the_papers_fit(observe):
    pde = load_pde("advection-squared")
    clean = observe(pde.name, paper_start=True)
    problem = pde.observe(clean, 1, "rms", 0.03, 0).pose("S(2,2)")
    support = [problem.dictionary.names.index(term) for term in pde.truth["u"]]
    r2 = FeatureSystem(problem, Scheme()).refit("u", support)[1]
    assert r2 == pytest.approx(0.661, abs=0.01)  # the paper has 0.933


@pytest.mark.parametrize(
    ("name", "nsr", "dictionary", "points", "trim_by"),
    [
        ("burgers", 0, "S(6,4)", slice(None), "coefficient"),
        ("harry-dym", 0, "S(6,4)", slice(None, None, 2), "coefficient"),
        ("kdv", 0.1, "S(6,4)", slice(None, None, 2), "contribution"),
        ("kdv", 0, "W(6,4)", slice(200), "coefficient"),
        ("dsw", 0.01, "S(3,2)", slice(150), "coefficient"),
        ("dsw", 0.01, "W(3,2)", slice(None, None, 2), "contribution"),
        ("advection-squared", 0.03, "S(2,2)", slice(20), "coefficient"),
    ],
)
def test_it_agrees_with_the_stored_matrix_version(
    observe, monkeypatch, name, nsr, dictionary, points, trim_by
):
    monkeypatch.setattr(derivatives, "_SLAB", 2**14)
    data = observe(name, nsr)
    problem = cut(data, slice(len(data.t) // 3), points).pose(dictionary)

    matrix, targets = feature_matrix(problem)
    plain_matrix, plain_targets = stored.feature_system(problem)
    sizes = abs(plain_matrix).max(axis=0)
    assert abs((matrix - plain_matrix) / sizes).max() < 1e-6
    assert_allclose(targets["u"], plain_targets["u"], atol=1e-9)

    found, (equations, r2) = fit(problem, trim_by=trim_by), stored.identify(problem, trim_by)
    assert_equations(found.equations, equations, rel=1e-7)
    assert found.r2 == pytest.approx(r2, abs=1e-9)


def test_the_refit_is_more_accurate_than_normal_equations():
    t, x = np.linspace(0, 1, 40), np.linspace(0, 1, 40)
    u = 1e3 + np.exp(t)[:, None] * (1 + x)  # u_t = u − 1000, on nearly parallel columns
    problem = Trajectory({"u": u}, t, (x,), (False,)).pose("S(0,2)")
    matrix, targets = feature_matrix(problem)
    q, r = np.linalg.qr(matrix)
    expected = np.linalg.solve(r, targets["u"] @ q)
    equation = FeatureSystem(problem, Scheme()).refit("u", [0, 1, 2])[0]
    assert_allclose(list(equation.values())[:2], expected[:2], rtol=1e-8)


@pytest.mark.parametrize("kind", ["S", "W"])
def test_an_axis_that_does_not_wrap(observe, kind):
    problem = cut(observe("kdv", 0.01), points=slice(200)).pose(f"{kind}(6,4)")
    truth = problem.dictionary.express(load_pde("kdv").truth)
    assert_equations(fit(problem).equations, truth, rel=0.05)


@pytest.mark.parametrize("periodic", [True, False])
def test_a_system_in_two_dimensions(drifting_waves, periodic):
    problem = drifting_waves((20, 40, 36), periodic, u=(1, -2), v=(0.5, 1)).pose("W(2,2)")
    truth = {"u": {"u_x": 1, "u_y": -2}, "v": {"v_x": 0.5, "v_y": 1}}
    assert_equations(fit(problem).equations, truth, rel=0.01)


@pytest.mark.parametrize(
    "parameters",
    [
        {"space_degree": 11},
        {"time_degree": 3},
        {"space_filter": "maxpol", "time_filter": "maxpol"},
        {"space_filter": "sdd-window", "time_filter": "sdd-window"},
        {"space_filter": "sdd-accuracy", "time_filter": "sdd-accuracy"},
        {"strategy": "repeated"},
        {"strategy": "adaptive"},
        {"window": 15},
    ],
)
def test_each_variant_estimates_the_same_equation_differently(observe, parameters):
    problem = observe("burgers", 0.001).pose("W(3,2)")
    equations = fit(problem, **parameters).equations
    assert_equations(equations, {"u": {"(u^2)_x": -0.5, "u_xx": 0.1}}, rel=0.05)
    assert equations != fit(problem).equations


def test_trimming_by_contribution_does_not_depend_on_units(observe):
    data = observe("kdv", 0.01)
    scaled = replace(data, fields={"u": data.fields["u"] * 1e20}, space=(data.space[0] * 1e-6,))
    plain = fit(data.pose("S(6,4)"), trim_by="contribution").equations["u"]
    expected = {"u*u_x": plain["u*u_x"] * 1e-26, "u_xxx": plain["u_xxx"] * 1e-18}
    found = fit(scaled.pose("S(6,4)"), trim_by="contribution").equations["u"]
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


def test_variants_of_selection_share_the_normal_equations(observe, monkeypatch):
    calls, grams = [], FeatureSystem.grams
    monkeypatch.setattr(FeatureSystem, "grams", lambda self: calls.append(self) or grams(self))
    problem = observe("kdv", 0.1).pose("S(4,3)")
    first = fit(problem)
    untrimmed = fit(problem, trim=0).details["fields"]["u"]["candidates"]
    fit(problem, trim_by="contribution", discard_equal=True)
    assert fit(problem) == first
    assert len(calls) == 1
    assert all(candidate["trimmed"] == candidate["pursued"] for candidate in untrimmed)


@pytest.mark.parametrize("discard_equal", [False, True])
def test_the_details_retrace_the_choice(observe, discard_equal):
    found = fit(observe("kdv", 0.05).pose("S(6,4)"), discard_equal=discard_equal)
    steps = found.details["fields"]["u"]
    for axis, curve in steps["sure"].items():
        assert steps["windows"][axis] == curve["windows"][np.argmin(curve["risks"])]

    candidates = steps["candidates"]
    assert [len(one["pursued"]) for one in candidates] == list(range(1, 21))
    assert all(set(one["trimmed"]) <= set(one["pursued"]) for one in candidates)
    supports = {frozenset(one["trimmed"]) for one in candidates}
    scored = [one for one in candidates if one["score"] is not None]
    assert len(scored) == max((len(supports) if discard_equal else 20) - 3, 0)

    (chosen,) = (one for one in candidates if one["chosen"])
    least = min(candidates, key=lambda one: one["residual"])
    assert chosen is next((one for one in scored if one["score"] < found.details["rho"]), least)
    assert found.equations["u"] == pytest.approx(chosen["trimmed"])
    assert found.scores["u"] == chosen["residual"]

    others = found.runners_up["u"]
    assert {frozenset(c.equation) for c in others} == supports - {frozenset(chosen["trimmed"])}
    assert [c.score for c in others] == sorted(c.score for c in others)
    sigma = noise_sigma(observe("kdv").fields["u"], "std", 0.05)
    assert found.noise["u"] == pytest.approx(sigma, rel=0.02)


@pytest.mark.parametrize("dictionary", ["S(2,2)", "W(2,2)", "S(0,1)"])
def test_a_field_of_zeros_has_no_terms(observe, fit_method, dictionary):
    data = observe("kdv")
    zeros = replace(data, fields={"u": np.zeros(data.shape)})
    assert fit_method("s-ident", zeros, dictionary).equations == {"u": {}}


def test_the_shortest_axes_are_enough_and_shorter_ones_are_declined(observe):
    data = observe("kdv")
    assert fit(cut(data, slice(7), slice(9)).pose("S(6,4)")).equations["u"]
    with pytest.raises(Unsupported, match="t axis has 6 points"):
        fit(cut(data, slice(6)).pose("S(6,4)"))


@pytest.mark.parametrize("dictionary", ["S(2,4)", "W(2,4)"])
def test_terms_that_overflow_are_declined(observe, dictionary):
    data = observe("kdv")
    with pytest.raises(Unsupported, match="overflow"):
        fit(replace(data, fields={"u": 1e100 * data.fields["u"]}).pose(dictionary))
