"""The parts, against closed forms and brute force."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import block_diag

from identbench.dictionary import Dictionary
from identbench.problem import Trajectory
from identbench.projection.axes import bounded_axis, periodic_axis
from identbench.projection.beam import beam_search
from identbench.projection.covariance import row_covariance
from identbench.projection.criterion import Criterion
from identbench.projection.entries import Curve, Regressor
from identbench.projection.linearised import Linearised
from identbench.projection.noise_model import NoiseModel
from identbench.projection.noise_spectrum import Correlation, NoiseSpectrum
from identbench.projection.record import compress
from identbench.projection.rows import WeakForm
from identbench.projection.settings import MARGIN
from identbench.terms import Term


def at_nodes(axis, values):
    return axis.on_nodes @ (axis.on_grid.T @ values)


@pytest.mark.parametrize(
    "axis",
    [
        periodic_axis(64, 21),
        periodic_axis(32, 32),
        periodic_axis(33, 33),
        bounded_axis(100, 20, 1),
        bounded_axis(100, 75, 4),
    ],
)
def test_white_noise_is_white_at_the_nodes(axis):
    to_nodes = at_nodes(axis, np.eye(len(axis.on_grid)))
    np.testing.assert_allclose(to_nodes @ to_nodes.T, np.diag(1 / axis.weights), atol=1e-10)


@pytest.mark.parametrize(
    ("axis", "tolerance"),
    [
        (periodic_axis(100, 15), 1e-12),
        (bounded_axis(100, 28, 2), 1e-8),
        (bounded_axis(100, 50, 2), 1e-3),
    ],
)
def test_tested_derivative_of_a_wave(axis, tolerance):
    k, i = 2 * np.pi * 3 / 100, np.arange(100)
    found = axis.tests[:8] @ axis.derivative @ at_nodes(axis, np.sin(k * i)) / axis.spacing
    exact = axis.tests[:8] @ at_nodes(axis, k * np.cos(k * i))
    np.testing.assert_allclose(found, exact, atol=tolerance * abs(exact).max())


def small_rows(dictionary, periodic, time_order=1, functions=(), **noise):
    """Two noisy fields on so few points that J can be written out."""
    rng = np.random.default_rng(1)
    axes = [
        np.linspace(0, 1, 12),
        *(np.arange(n) * 2 * np.pi / n for n in (14, 10)[: len(periodic)]),
    ]
    t, x, *y = np.meshgrid(*axes, indexing="ij")
    phase = x + sum(y)
    fields = {
        "u": np.sin(phase - 2 * t) + 0.02 * rng.normal(size=t.shape),
        "v": 1 + t * np.cos(x) + 0.05 * rng.normal(size=t.shape),
    }
    problem = Trajectory(fields, axes[0], tuple(axes[1:]), periodic).pose(
        dictionary, functions=functions
    )
    record = replace(compress(problem, periodic), time_order=time_order)
    noises = [NoiseModel(variance, 0, 100, **noise) for variance in (4e-4, 1e-3)]
    return WeakForm(replace(record.chosen, noises=noises), problem.dictionary, time_order)


def model_of(rows, names):
    """A name with ~ in front varies along x."""
    wavy = (Curve(1, "polynomial", 2),)
    return tuple(
        {
            Regressor(
                rows.terms.index(Term.parse(name.lstrip("~"))), wavy if "~" in name else ()
            ): 0.3 + i
            for i, name in enumerate(side)
        }
        for side in names
    )


def residual_of(rows, model, values):
    right = [list(side.values()) @ rows.columns(rows.jet(values), list(side)) for side in model]
    return (rows.test(values, in_time=rows.time_order) - right).ravel()


def jacobian_of(rows, model):
    values = rows.data.values
    nudges = 1e-5 * np.eye(values.size).reshape(-1, *values.shape)
    ahead, behind = ([residual_of(rows, model, values + s * h) for h in nudges] for s in (1, -1))
    return np.subtract(ahead, behind).T / 2e-5


@pytest.mark.parametrize(
    ("dictionary", "periodic", "names", "form"),
    [
        ("S(2,3)", (True,), [["u*v_xx", "u_x"], ["u_x^2*v", "1"]], {}),
        ("W(2,3)", (False,), [["(u*v)_x", "v_xx"], ["(u^3)_xx"]], {}),
        ("S(2,2)", (True, False), [["u*u_xy", "v_y"], ["u_yy"]], {}),
        ("S(2,2)", (False,), [["u_xx", "~u_xx"], ["~u*v_x"]], {}),
        ("S(2,2)", (True,), [["u_xx", "u_t", "v_t_x"], ["u*v"]], {"time_order": 2}),
        ("S(2,2)", (True,), [["sin(u)"], ["u_x*exp(v)"]], {"functions": ["sin(u)", "exp(v)"]}),
    ],
)
def test_covariance_is_that_of_the_numerical_jacobian(dictionary, periodic, names, form):
    rows = small_rows(dictionary, periodic, **form)
    model = model_of(rows, names)
    jacobian = jacobian_of(rows, model)
    variances = np.multiply.outer([4e-4, 1e-3], 1 / rows.data.weights).ravel()
    expected = jacobian * variances @ jacobian.T

    linearised = Linearised(rows, model, rows.observed)
    np.testing.assert_allclose(row_covariance(linearised), expected, atol=1e-5 * expected.max())
    exact = residual_of(rows, model, rows.data.values)
    np.testing.assert_allclose(linearised.residual().ravel(), exact, atol=1e-10)
    multipliers = np.cos(np.arange(len(expected)))
    noise = variances * (multipliers @ jacobian)
    found = linearised.noise_behind(multipliers.reshape(2, -1)).ravel()
    np.testing.assert_allclose(found, noise, atol=1e-5 * abs(noise).max())


def test_covariance_under_correlated_noise_is_that_of_its_covariance_on_the_grid():
    lag, peak, offset = 0.6, 0.02, 0.003
    spectrum = NoiseSpectrum(peak, (Correlation(lag=lag), Correlation()))
    rows = small_rows("S(2,2)", (True,), spectrum=spectrum, sensor_offset=offset)
    model = model_of(rows, [["u_xx", "v"], ["u_x"]])
    apart = abs(np.subtract.outer(np.arange(12), np.arange(12)))
    in_time = peak * (1 - lag) / (1 + lag) * lag**apart + MARGIN * offset
    to_nodes = np.kron(*(at_nodes(axis, np.eye(len(axis.on_grid))) for axis in rows.data.axes))
    on_grid = [np.kron(in_time + white * np.eye(12), np.eye(14)) for white in (4e-4, 1e-3)]
    jacobian = jacobian_of(rows, model)
    expected = jacobian @ block_diag(*(to_nodes @ c @ to_nodes.T for c in on_grid)) @ jacobian.T
    found = row_covariance(Linearised(rows, model, rows.observed))
    np.testing.assert_allclose(found, expected, atol=2e-3 * expected.max())


def test_error_of_the_estimate_enters_the_residual_at_second_order():
    rows = small_rows("S(2,3)", (True,))
    model = model_of(rows, [["u^2*v_xx"], ["u*u_x"]])
    error = np.random.default_rng(2).normal(size=rows.data.values.shape)
    exact, near, nearer = (
        Linearised(rows, model, rows.jet(rows.data.values + size * error)).residual()
        for size in (0, 1e-2, 1e-3)
    )
    assert np.linalg.norm(near - exact) / np.linalg.norm(nearer - exact) == pytest.approx(100, 0.1)


def test_type_w_columns_are_leibniz_sums_of_type_s_columns():
    weak, strong = small_rows("W(2,2)", (True,)), small_rows("S(2,2)", (True,))
    # One wave, so that no product aliases.
    nodes = len(weak.data.axes[1].weights)
    waves = np.ones_like(weak.data.values) * np.sin(2 * np.pi * np.arange(nodes) / nodes + 1)
    waves[1] += 2
    parts = dict(zip(strong.dictionary.terms, strong.all_columns(strong.jet(waves)), strict=True))
    sums = [sum(n * parts[t] for t, n in term.expanded().items()) for term in weak.dictionary.terms]
    np.testing.assert_allclose(weak.all_columns(weak.jet(waves)), sums, atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_beam_search_matches_exhaustive_search(seed):
    rng, dictionary = np.random.default_rng(seed), Dictionary("S", 3, 2)
    columns = rng.normal(size=(dictionary.size, 60)) + 5 * rng.normal(size=60)
    columns[4] = 0
    target = np.array([2, -3, 1]) @ columns[[1, 7, 12]] + rng.normal(size=60)
    criterion = Criterion(dictionary, 60, target @ target)

    def score(support):
        chosen = columns[list(support)].T
        left = target - chosen @ np.linalg.lstsq(chosen, target)[0]
        return criterion.score(left @ left, [list(map(Regressor, support))])

    every = [s for size in range(1, 5) for s in combinations(range(dictionary.size), size)]
    assert beam_search(columns, target, criterion, ())[0] == min(every, key=score)
