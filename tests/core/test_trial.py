from dataclasses import fields

import numpy as np
import pytest

from identbench import Found
from identbench.adapters import HANDLES
from identbench.trial import Trial

WAVE = {"u": {"u_t": 1.0}, "u_t": {"u_xx": 0.64}}


def drawn(equation, nsr=0.0, **more):
    return Trial.draw(equation, nsr, seed=1, **more)


def test_the_problem_holds_nothing_of_the_truth_and_leaves_the_form_open():
    wave, source = (drawn(name).problem for name in ("wave", "heat-source"))
    assert wave.forms == source.forms == {}
    assert wave.dictionary == source.dictionary
    assert list(wave.fields) == list(source.fields) == ["u"]
    assert wave.inputs == source.inputs == {}
    seen = {"fields", "t", "space", "periodic", "inputs", "dictionary", "further_runs", "forms"}
    assert {part.name for part in fields(wave)} == seen


def test_a_trial_has_the_data_of_the_study(observe):
    trial = drawn("burgers", 0.1, number=2)
    expected = observe("burgers", 0.1, trial=2).fields["u"]
    np.testing.assert_array_equal(trial.problem.fields["u"], expected)


def test_the_spelling_of_a_name_does_not_change_the_data():
    plain, other = (drawn(name, 0.1).problem for name in ("heat-source", "Heat_Source"))
    np.testing.assert_array_equal(plain.fields["u"], other.fields["u"])


def test_inputs_and_every_run_get_independent_noise_of_their_own_size():
    flow, solitons = drawn("navier-stokes", 0.1), drawn("two-solitons", 0.1)
    pairs = [(flow.problem.inputs[name], flow.clean[0].inputs[name]) for name in "uv"]
    runs = zip(solitons.problem.runs, solitons.clean, strict=True)
    pairs += [(noisy.fields["u"], clean.fields["u"]) for noisy, clean in runs]
    noises = [((noisy - clean) / clean.std()).ravel()[:20_000] for noisy, clean in pairs]
    np.testing.assert_allclose(np.cov(noises), 0.01 * np.eye(4), atol=5e-4)


def test_the_trivial_equation_of_a_second_order_form_is_not_scored():
    scores = drawn("wave").scores(Found(WAVE | {"u_t": {"u_xx": 0.8, "u": 0.2}}))
    expected = {"tpr": 1, "ppv": 0.5, "e_in": 25, "e_out": 20, "exact": False}
    assert {name: scores[name] for name in expected} == pytest.approx(expected)
    assert drawn("wave").scores(Found(WAVE))["exact"]


@pytest.mark.parametrize(
    ("equation", "answer"),
    [
        ("wave", {"u": {"u_xx": 0.64}}),
        ("wave", WAVE | {"u": {"u_t": 1.0, "u": 1.0}}),
        ("burgers", {"u": {"u_t": 1.0}, "u_t": {"u*u_x": -1.0, "u_xx": 0.1}}),
    ],
)
def test_the_right_terms_for_another_left_side_are_wrong(equation, answer):
    scores = drawn(equation).scores(Found(answer))
    assert (scores["exact"], scores["tpr"]) == (False, 0)


def test_a_profile_is_judged_by_its_relative_error():
    trial = drawn("radial-diffusion")
    answer = Found(trial.truth.equations, profiles={"u": {"u_x": 0.107 / trial.problem.space[0]}})
    assert trial.compare(answer)["u"].distances == pytest.approx({"u_x": 0.07})
    assert trial.scores(answer)["e_in"] == pytest.approx(7 / 2)


def test_a_profile_of_mean_zero_is_missed_by_its_mean():
    trial = drawn("varying-advection")
    assert trial.compare(Found(trial.truth.equations))["u"].error("u") == pytest.approx(1)
    assert trial.scores(trial.truth)["e_in"] == 0


def test_a_constant_that_is_found_to_vary_and_a_false_profile_count_by_their_size():
    trial = drawn("kdv")
    ripple = 0.2 * (-1.0) ** np.arange(256)
    profiles = {"u": {"u*u_x": -1 + ripple, "u": 5.5 * ripple}}
    scores = trial.scores(Found({"u": trial.pde.truth["u"] | {"u": 1e-9}}, profiles=profiles))
    assert scores["e_in"] == pytest.approx(20 / 2)
    assert scores["e_out"] == pytest.approx(100 * 1.1 / (1.1 + 0.1 + np.sqrt(1.04)), rel=1e-3)


def test_a_profile_does_not_count_where_the_field_is_still():
    trial = drawn("varying-burgers")
    still = abs(trial.clean[0].fields["u"]).max(axis=0) < 1e-3
    assert still.any()
    profile = trial.truth.profiles["u"]["u*u_x"] + 100 * still
    assert (
        trial.scores(Found(trial.truth.equations, profiles={"u": {"u*u_x": profile}}))["e_in"] == 0
    )


def test_type_w_scales_a_profile_with_its_term():
    trial = drawn("varying-burgers", dictionary="W")
    expected = -(1 + 0.25 * np.sin(trial.problem.t)) / 2
    np.testing.assert_allclose(trial.truth.profiles["u"]["(u^2)_x"].ravel(), expected)
    assert trial.truth.equations["u"] == pytest.approx({"(u^2)_x": expected.mean(), "u_xx": 0.1})


@pytest.mark.parametrize(
    ("equation", "needed"),
    [
        ("burgers", set()),
        ("wave", {"second-order"}),
        ("sine-gordon", {"second-order", "inputs"}),
        ("heat-source", {"varying"}),
        ("navier-stokes", {"inputs"}),
        ("two-solitons", {"runs"}),
    ],
)
def test_a_method_must_handle_the_form_of_the_equation(equation, needed):
    trial = drawn(equation)
    assert trial.obstacle(needed) == ""
    for lacking in needed:
        assert trial.obstacle(set(HANDLES) - {lacking}).startswith("the method does not take")


def test_a_dictionary_without_a_true_term_is_an_obstacle():
    trial = drawn("wave", dictionary="W(1,3)")
    assert trial.obstacle(HANDLES) == "W(1,3) cannot express the equation"
    assert trial.scores(Found({"u": {}}))["tpr"] == 0


def test_further_factors_in_type_w_reach_only_a_method_that_asks_for_them():
    trial = drawn("sine-gordon", dictionary="W")
    dictionary = trial.problem.dictionary
    assert dictionary.names[-3:] == ("(u^3)_xxxx", "exp(u)", "sin(u)")
    assert dictionary.size == len(dictionary.terms)
    assert dictionary.express({"u": {"u*sin(u)": 1.0}}) is None
    assert trial.obstacle({"second-order", "functions"}) == ""
    assert "further factors in a Type-W" in trial.obstacle({"second-order", "inputs"})
