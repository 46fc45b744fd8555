from math import isnan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from identbench.scoring import load_metrics

METRICS = load_metrics()
TRUTH = {"u": {"u*u_x": -1.0, "u_xx": 0.1}}

coefficients = st.floats(1e-9, 1e9) | st.floats(-1e9, -1e-9)
names = st.sampled_from(["1", "u", "u_x", "u_xx", "u*u_x", "u^3"])


def scores(found, truth=TRUTH, r2=None):
    return {name: metric(found, truth, r2 or {}) for name, metric in METRICS.items()}


def test_a_worked_example():
    result = scores({"u": {"u*u_x": -0.9, "u": 0.05, "1": -0.05}}, r2={"u": 0.7})
    expected = {"tpr": 1 / 2, "ppv": 1 / 3, "e_in": 55, "e_out": 10, "r2": 0.7, "exact": False}
    assert {name: result[name] for name in expected} == pytest.approx(expected)


def test_the_empty_model():
    result = scores({"u": {}})
    assert [result[name] for name in ("tpr", "ppv", "e_in", "e_out", "exact")] == [0, 0, 100, 0, 0]
    assert isnan(result["r2"])


def test_a_system_averages_its_equations_and_is_exact_only_if_all_are():
    truth = {"u": {"v*v_x": -3.0}, "v": {"v_xxx": 2.0, "u*v_x": -2.0, "u_x*v": -1.0}}
    result = scores({"u": truth["u"], "v": {"v_xxx": 2.0, "u*v_x": -2.0}}, truth)
    assert result["tpr"] == pytest.approx(5 / 6)
    assert result["exact"] is False
    assert scores(truth, truth)["exact"] is True


@given(st.dictionaries(names, coefficients), st.dictionaries(names, coefficients, min_size=1))
def test_metrics_stay_in_range(found, truth):
    result = scores({"u": found}, {"u": truth})
    assert 0 <= result["tpr"] <= 1
    assert 0 <= result["ppv"] <= 1
    assert result["e_in"] >= 0
    assert 0 <= result["e_out"] <= 100
    assert result["exact"] == (result["tpr"] == result["ppv"] == 1)
