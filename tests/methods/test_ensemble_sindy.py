from dataclasses import replace

import numpy as np
import pytest

from identbench.errors import InputError
from identbench.plugins import HOME, load_file
from identbench.sindy.ensemble import over_rows, over_terms
from identbench.sindy.thresholding import Thresholding

pytestmark = pytest.mark.filterwarnings("error")
published = load_file(HOME / "benchmarks" / "ensemble.py")


@pytest.mark.parametrize("case", published.CASES.values(), ids=published.CASES)
def test_the_authors_cases_at_100_percent_noise(case):
    recovered, errors = published.measure(case, draws=4)
    assert recovered == 4
    assert errors.mean() < 2 * case.published[1]


def test_the_benchmark_tells_a_worse_result_from_chance():
    case, errors = published.CASES["kdv"], np.linspace(1, 7, 200)
    assert published.reaches(case, 199, errors)
    assert not published.reaches(case, 187, errors)  # the authors' rate without an ensemble
    assert not published.reaches(case, 200, errors + 1)


def test_a_term_that_is_selected_whenever_offered_has_the_frequency_one():
    matrix = np.eye(10)
    system = Thresholding(matrix, matrix[:, 0] - matrix[:, 3])
    frequencies = over_terms(system, 0.1, np.random.default_rng(1), 2000, 0.3)
    assert frequencies[[0, 3]] == pytest.approx(1, abs=0.1)  # three binomial deviations
    assert np.count_nonzero(frequencies) == 2


def test_the_bootstrap_scatters_as_least_squares_does():
    rng = np.random.default_rng(1)
    matrix = rng.standard_normal((900, 3))
    fits = over_rows(matrix, matrix @ [1, 0, -1] + 0.3 * rng.standard_normal(900), 0.1, rng, 400)
    assert fits.mean(axis=0) == pytest.approx([1, 0, -1], abs=0.03)
    assert fits.std(axis=0) == pytest.approx([0.01, 0, 0.01], rel=0.2)  # 0.3 / √900


def test_the_defaults_find_kdv(fit_method, observe):
    found = fit_method("ensemble-sindy", observe("kdv", 0.05), "W(6,4)")
    assert found.equations["u"] == pytest.approx({"(u^2)_x": -0.5, "u_xxx": -0.1}, rel=0.05)
    assert found.details["inclusion"]["u"]["u_xxx"] == 1


def test_a_system_in_two_dimensions_with_a_steady_field(fit_method, drifting_waves):
    data = drifting_waves((32, 48, 48), u=(1, -2))
    data = replace(
        data, fields={**data.fields, "v": np.broadcast_to(np.cos(5 * data.space[1]), data.shape)}
    )
    found = fit_method("ensemble-sindy", data, "W(1,2)")
    assert found.equations == {"u": pytest.approx({"u_x": 1, "u_y": -2}, rel=1e-3), "v": {}}


def test_the_answer_may_be_empty(fit_method, drifting_waves):
    data = drifting_waves((64, 64), u=(0.1,))
    assert fit_method("ensemble-sindy", data, "W(1,2)", threshold=0.5).equations == {"u": {}}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"half_widths": 5}, "must list 2 numbers"),
        ({"half_widths": [5, 16]}, "from 2 to 15, not 16"),
        ({"row_models": 0}, "row_models"),
        ({"threshold": 0}, "threshold"),
    ],
)
def test_bad_parameters_are_named(fit_method, drifting_waves, parameters, message):
    with pytest.raises(InputError, match=message):
        fit_method("ensemble-sindy", drifting_waves((32, 32), u=(1,)), "W(1,2)", **parameters)
