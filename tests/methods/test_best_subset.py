"""Best subset and its parts, against closed forms and exhaustive search."""

from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import pytest
from numpy.polynomial import Legendre

from identbench import InputError, Unsupported, plugins
from identbench.problem import Trajectory
from identbench.regression.gram import Gram
from identbench.study.config import resolve
from identbench.study.design import Study
from identbench.subset.bases import along_axes, basis
from identbench.subset.denoising import denoised
from identbench.subset.search import best_subsets

T, X = np.linspace(0, 1, 60), np.arange(96) * 2 * np.pi / 96


def fit(problem, **parameters):
    return plugins.load("methods", "best-subset").fit(problem, None, **parameters).equations


def sampled(solution, x=X, periodic=True, nsr=0.0):
    u = solution(T[:, None], x)
    u = u + nsr * u.std() * np.random.default_rng(2).standard_normal(u.shape)
    return Trajectory({"u": u}, T, (x,), (periodic,))


def cole_hopf(t, x):
    """Solves u_t = −u u_x + 0.3 u_xx."""
    waves = [(a * np.exp(-0.3 * k**2 * t), k, k * (x + k)) for k, a in [(1, 0.5), (2, 0.3)]]
    heat = 1 + sum(a * np.cos(phase) for a, _, phase in waves)
    return 0.6 * sum(a * k * np.sin(phase) for a, k, phase in waves) / heat


@pytest.mark.parametrize("periodic", [True, False])
@pytest.mark.parametrize("points", [9, 64, 600])
def test_the_functions_are_orthonormal(points, periodic):
    functions = basis(points, periodic)
    np.testing.assert_allclose(functions.T @ functions, np.eye(functions.shape[1]), atol=1e-10)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_a_wave_and_a_polynomial_are_differentiated_exactly(order):
    x, k, polynomial = np.arange(40.0), 2 * np.pi * 3 / 40, Legendre.basis(6, [0, 39])
    for periodic, u, slope in [
        (True, np.sin(k * x + 1), k**order * np.sin(k * x + 1 + order * np.pi / 2)),
        (False, polynomial(x), polynomial.deriv(order)(x)),
    ]:
        found = basis(40, periodic, order) @ (u @ basis(40, periodic))
        np.testing.assert_allclose(found, slope, atol=1e-9)


@pytest.mark.parametrize(("nsr", "left"), [(0, 1e-6), (0.5, 0.07)])
def test_the_filter_keeps_a_smooth_field_and_removes_most_noise(nsr, left):
    clean, noisy = (sampled(cole_hopf, nsr=level).fields["u"] for level in (0, nsr))
    functions = [basis(len(T), False), basis(len(X), True)]
    kept = denoised(along_axes(noisy, functions))
    smooth = along_axes(kept, [f[:, :n].T for f, n in zip(functions, kept.shape, strict=True)])
    assert np.std(smooth - clean) < left * clean.std()


def test_the_search_finds_what_trying_every_subset_finds():
    rng = np.random.default_rng(3)
    columns = rng.standard_normal((40, 4)) @ rng.standard_normal((4, 14))
    columns, target = columns + 0.3 * rng.standard_normal((40, 14)), rng.standard_normal(40)
    for model in islice(best_subsets(Gram.of(columns, target), 30, []), 1, 6):
        every = combinations(range(14), len(model.support))
        residuals = {s: np.linalg.lstsq(columns[:, s], target)[1][0] for s in every}
        assert model.support == min(residuals, key=residuals.get)
        assert model.residual == pytest.approx(residuals[model.support] / (target @ target))


def test_the_pool_finds_columns_that_help_only_together():
    rng = np.random.default_rng(4)
    target, large, other, *noise = rng.standard_normal((13, 200))
    hidden = [30 * large, 30 * other, target - 30 * large - 30 * other]
    gram = Gram.of(np.transpose([*hidden, *(target + np.array(noise))]), target)
    grown, pooled = (list(best_subsets(gram, 2, pool))[3] for pool in ([], range(13)))
    assert grown.residual > 0.1
    assert pooled.support == (0, 1, 2)
    assert pooled.coefficients == pytest.approx([1, 1, 1])


def test_the_search_takes_no_zero_or_repeated_column():
    a, b, target = np.random.default_rng(5).standard_normal((3, 20))
    gram = Gram.of(np.transpose([a, 0 * a, 2 * a, b]), target)
    assert [len(model.support) for model in best_subsets(gram, 5, range(4))] == [0, 1, 2]


@pytest.mark.parametrize(("nsr", "error"), [(0, 1e-4), (0.05, 0.05)])
@pytest.mark.parametrize(("x", "periodic"), [(X, True), (np.linspace(0, 5.5, 97), False)])
@pytest.mark.parametrize(
    ("dictionary", "advection"), [("S(3,3)", {"u*u_x": -1}), ("W(3,3)", {"(u^2)_x": -0.5})]
)
def test_burgers_is_recovered(dictionary, advection, x, periodic, nsr, error):
    found = fit(sampled(cole_hopf, x, periodic, nsr).pose(dictionary))
    assert found == {"u": pytest.approx(advection | {"u_xx": 0.3}, rel=error)}


def test_a_change_of_units_changes_only_the_coefficients():
    run = sampled(cole_hopf, nsr=0.05)
    other = Trajectory({"u": 1e6 * run.fields["u"]}, 1e3 * T, (1e-4 * X,), run.periodic)
    found, scaled = (fit(data.pose("S(3,3)"))["u"] for data in (run, other))
    assert scaled == pytest.approx(
        {"u*u_x": 1e-13 * found["u*u_x"], "u_xx": 1e-11 * found["u_xx"]}, abs=0, rel=1e-6
    )


@pytest.mark.parametrize("periodic", [True, False])
def test_a_system_in_the_plane_is_recovered(drifting_waves, periodic):
    found = fit(drifting_waves((20, 40, 36), periodic, u=(1, -2), v=(0.5, 1)).pose("S(2,2)"))
    assert found["u"] == pytest.approx({"u_x": 1, "u_y": -2}, rel=1e-3)
    assert found["v"] == pytest.approx({"v_x": 0.5, "v_y": 1}, rel=1e-3)


def test_a_damped_wave_is_of_second_order_unless_that_is_forbidden():
    def damped(t, x):
        waves = (np.cos(np.sqrt(9 * k**2 - 0.25) * t + k) * np.sin(k * (x + k)) for k in (1, 2, 3))
        return np.exp(-t / 2) * sum(waves)

    run = sampled(damped, nsr=0.01)
    second = pytest.approx({"u_xx": 9, "u_t": -1}, rel=0.02)
    assert fit(run.pose("S(2,2)")) == {"u": {"u_t": 1}, "u_t": second}
    assert list(fit(run.pose("S(2,2)", forms={"second-order": False}))) == ["u"]


def test_two_runs_tell_apart_what_one_cannot():
    """A single wave has u_xx = −k² u."""
    first, second = (
        sampled(lambda t, x, k=k: np.exp((1 - 0.4 * k**2) * t) * np.sin(k * x)) for k in (1, 2)
    )
    assert len(fit(first.pose("W(2,2)"))["u"]) == 1
    found = fit(first.pose("W(2,2)", further_runs=[second]))
    assert found == {"u": pytest.approx({"u": 1, "u_xx": 0.4})}


@pytest.mark.parametrize("dictionary", ["S(2,2)", "W(2,2)"])
def test_an_input_and_a_function_are_found_and_an_undefined_one_is_left_out(dictionary):
    run = sampled(lambda t, x: 2 * np.sin(x + t**2) + t * np.cos(2 * x))
    rate = 4 * T[:, None] * np.cos(X + T[:, None] ** 2) + np.cos(2 * X)
    driven = replace(run, inputs={"f": rate + 3 * np.sin(run.fields["u"])})
    found = fit(driven.pose(dictionary, functions=["sin(u)", "log(u)"]))
    assert found == {"u": pytest.approx({"f": 1, "sin(u)": -3}, rel=1e-3)}


@pytest.mark.parametrize(
    ("field", "nsr"), [(np.zeros_like, 0), (np.ones_like, 0), (np.sin, 0), (np.sin, 1)]
)
def test_a_field_at_rest_has_no_terms(field, nsr):
    assert fit(sampled(lambda t, x: 0 * t + field(x), nsr=nsr).pose("S(3,3)")) == {"u": {}}


def test_bad_input_is_named():
    with pytest.raises(InputError, match="price must be a number"):
        fit(sampled(cole_hopf).pose("S(2,2)"), price=-1)
    with pytest.raises(Unsupported, match="at least 8 points along x"):
        fit(sampled(cole_hopf, X[:7], False).pose("S(2,2)"))
    with pytest.raises(Unsupported, match="overflow"):
        fit(sampled(lambda t, x: 1e100 * cole_hopf(t, x)).pose("S(2,4)"))


def test_it_enters_every_track_and_none_of_the_papers_experiments():
    config = resolve({})[0]
    cells = Study.of(config).cells()
    entered = {e for cell in cells if cell.method == "best-subset" for e in cells[cell].experiments}
    tracks = {name for name, experiment in config["experiments"].items() if "track" in experiment}
    assert entered == tracks | {"table2"}
