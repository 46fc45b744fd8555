import numpy as np
import pytest

from identbench import Trajectory
from identbench.study.forecast import forecast_error

T, X = np.linspace(0, 1, 30), np.linspace(0, 2 * np.pi, 32, endpoint=False)


def heat(diffusivity):
    return sum(np.exp(-diffusivity * k**2 * T[:, None]) * np.sin(k * X + k) for k in (1, 3))


UNSEEN = Trajectory({"u": heat(0.1)}, T, (X,), (True,))


@pytest.mark.parametrize("diffusivity", [0.1, 0.102, 0.15])
def test_the_error_is_that_of_the_closed_form(diffusivity):
    true = heat(0.1)
    expected = 100 * np.linalg.norm(heat(diffusivity) - true) / np.linalg.norm(true - true[0])
    assert forecast_error({"u": {"u_xx": diffusivity}}, UNSEEN) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("term", ["u*u_x", "u/(u^2 + 1)", "sin(x)"])
def test_a_tiny_false_term_costs_little(term):
    assert 0 < forecast_error({"u": {"u_xx": 0.1, term: 1e-3}}, UNSEEN) < 1


def test_a_rate_on_the_right_is_not_taken_from_the_unseen_data():
    assert forecast_error({"u": {"u_t": 1.0}}, UNSEEN) == 100


@pytest.mark.parametrize(
    "equations",
    [{}, {"u": {}}, {"u": {"u_xx": -0.1}}, {"u": {"u^3": 50.0}}, {"u": {"u": 1.0}}],
    ids=["no answer", "no change", "ill posed", "blows up", "worse than no change"],
)
def test_a_useless_answer_scores_100(equations):
    assert forecast_error(equations, UNSEEN) == pytest.approx(100)
