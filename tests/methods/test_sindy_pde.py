from dataclasses import replace

import numpy as np
import pysindy
import pytest
from scipy.signal import savgol_filter

from identbench import plugins
from identbench.errors import InputError, Unsupported
from identbench.regression.gram import Gram
from identbench.sindy import split_library
from identbench.sindy.compression import compress, condition_number
from identbench.sindy.ridge import Ridge

pytestmark = pytest.mark.filterwarnings("error")


def coarse(data):
    u, x = data.fields["u"], data.space[0]
    return replace(data, fields={"u": u[::2, ::2]}, t=data.t[::2], space=(x[::2],))


def direct_search(data, order, degree, step, penalty):
    """The search on the stored matrix: SciPy's filter, and pysindy's stock library and STLSQ."""
    u, (dt, dx), inner = data.fields["u"], data.steps, np.s_[5:-5, 6:-6]
    slopes = [savgol_filter(u, 13, 5, k, dx, axis=1) for k in range(1, order + 1)]
    variables = np.column_stack([values[inner].ravel() for values in (u, *slopes)])
    matrix = np.asarray(pysindy.PolynomialLibrary(degree).fit_transform(variables))
    b = savgol_filter(u, 11, 5, 1, dt, axis=0)[inner].ravel()
    train = np.random.RandomState(0).choice(len(b), int(0.8 * len(b)), replace=False)
    test = np.setdiff1d(np.arange(len(b)), train)
    mu = 1e-3 * np.linalg.cond(matrix) if penalty == "condition" else 0.03 * np.linalg.norm(b[test])

    def scored(support):
        c = np.zeros(matrix.shape[1])
        c[support] = np.linalg.lstsq(matrix[train][:, support], b[train])[0]
        return np.linalg.norm(b[test] - matrix[test] @ c) + mu * len(support), c

    best, threshold = scored(np.arange(matrix.shape[1])), step
    for i in range(25):
        solver = pysindy.STLSQ(threshold, 1e-5, 10, normalize_columns=True, unbias=False)
        history = solver.fit(matrix[train], b[train]).history_
        model = scored(np.flatnonzero([c for c in history if c.any()][-1]))
        if model[0] <= best[0]:
            best, threshold = model, threshold + step
        else:
            threshold, step = max(0, threshold - 2 * step), 2 * step / (25 - i)
            threshold += step
    return *best, 1 - np.mean((b - matrix @ best[1]) ** 2) / b.var()


@pytest.mark.parametrize(
    ("name", "step", "equation"),
    [
        ("burgers", 1.0, {"u*u_x": -0.99868, "u_xx": 0.10008}),
        ("kdv", 4.0, {"u_xxx": -0.09824}),  # the authors' search misses u*u_x as well
        ("allen-cahn", 0.5, {"u": 1.00035, "u^3": -1.00021, "u_xx": 0.50029}),
    ],
)
def test_reference_values_of_the_authors_search(fit_method, reference_trial, name, step, equation):
    found = fit_method("sindy-pde", reference_trial(name), "S(6,4)", threshold_step=step)
    assert found.equations["u"] == pytest.approx(equation, abs=1e-5)


def test_the_residual_penalty_keeps_both_terms_of_kdv(fit_method, reference_trial):
    data = reference_trial("kdv")
    found = fit_method("sindy-pde", data, "S(6,4)", threshold_step=4.0, penalty="residual")
    assert found.equations["u"] == pytest.approx({"u*u_x": -1, "u_xxx": -0.1}, rel=0.03)


@pytest.mark.filterwarnings("ignore:Sparsity parameter", "ignore:STLSQ did not converge")
@pytest.mark.parametrize("penalty", ["condition", "residual"])
@pytest.mark.parametrize("nsr", [0, 0.02])
def test_the_compressed_search_equals_the_direct_one(fit_method, reference_trial, nsr, penalty):
    data = coarse(reference_trial("burgers", nsr))
    score, c, r2 = direct_search(data, 3, 2, 0.5, penalty)
    found = fit_method("sindy-pde", data, "S(3,2)", threshold_step=0.5, penalty=penalty)
    names = data.pose("S(3,2)").dictionary.names
    assert found.equations["u"] == pytest.approx({names[i]: c[i] for i in np.flatnonzero(c)})
    assert found.scores["u"] == pytest.approx(score, rel=1e-3)
    assert found.r2["u"] == pytest.approx(r2)


@pytest.mark.parametrize("nsr", [0, 0.1])
def test_the_stock_library_agrees_on_all_330_terms(fit_method, reference_trial, monkeypatch, nsr):
    models, fit = [], pysindy.SINDy.fit
    monkeypatch.setattr(
        pysindy.SINDy, "fit", lambda m, *a, **k: models.append(m) or fit(m, *a, **k)
    )
    data = coarse(reference_trial("burgers", nsr))
    fast, stock = (fit_method("sindy-pde", data, "S(6,4)", compress=c) for c in (True, False))
    assert [model.coefficients().shape for model in models] == [(1, 330)] * 2
    assert type(models[1].feature_library) is pysindy.PolynomialLibrary
    # With noise the model has hundreds of nearly dependent terms, which magnify round-off.
    assert fast.equations["u"] == pytest.approx(stock.equations["u"], rel=1e-2 if nsr else 1e-6)


def test_variants_share_the_compression(drifting_waves, monkeypatch):
    calls = []
    monkeypatch.setattr(split_library, "compress", lambda g: calls.append(g) or compress(g))
    problem = drifting_waves((40, 40), u=(1,)).pose("S(2,2)")
    for penalty in ("condition", "residual"):
        plugins.load("methods", "sindy-pde").fit(problem, None, penalty=penalty)
    assert len(calls) == 2  # the training points and the test points


@pytest.fixture
def graded():
    rng = np.random.default_rng(3)
    matrix = (rng.normal(size=(300, 12)) + 5 * rng.normal(size=(300, 1))) * np.logspace(-3, 6, 12)
    return matrix, rng.normal(size=(300, 2))


def test_compression_keeps_every_residual_norm(graded):
    matrix, targets = graded
    small, right = compress([Gram.of(matrix, target) for target in targets.T])
    c = np.linalg.lstsq(matrix, targets)[0]
    assert small.shape == (13, 12)
    for guess in (c, 0 * c, 3 * c[:, ::-1]):
        expected = np.linalg.norm(targets - matrix @ guess, axis=0)
        assert np.linalg.norm(right - small @ guess, axis=0) == pytest.approx(expected, rel=1e-9)


def test_the_condition_number_is_that_of_the_svd_without_zero_columns(graded):
    padded = np.column_stack([graded[0], np.zeros(300)])
    assert condition_number(padded) == pytest.approx(np.linalg.cond(graded[0]), rel=1e-4)


@pytest.mark.parametrize("size", [2, 6, 7, 11, 12])
def test_ridge_is_least_squares_with_added_rows(graded, size):
    matrix, target = graded[0].copy(), graded[1][:, 0]
    matrix[:, 3] = matrix[:, 0]  # only the ridge keeps this solvable
    support = np.arange(12 - size, 12)
    unit = (matrix / np.linalg.norm(matrix, axis=0))[:, support]
    rows = np.vstack([unit, np.sqrt(1e-5) * np.eye(size)])
    expected = np.linalg.lstsq(rows, np.pad(target / np.linalg.norm(target), (0, size)))[0]
    assert Ridge(Gram.of(matrix, target), 1e-5).solve(support) == pytest.approx(expected, abs=1e-8)


def test_a_system_in_two_dimensions(fit_method, drifting_waves):
    data = drifting_waves((30, 48, 40), periodic=False, u=(1, -2), v=(0.5, 1))
    found = fit_method("sindy-pde", data, "S(1,2)")
    assert found.equations["u"] == pytest.approx({"u_x": 1, "u_y": -2}, rel=1e-3)
    assert found.equations["v"] == pytest.approx({"v_x": 0.5, "v_y": 1}, rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "dictionary", "reason"),
    [((8, 32, 32), "S(2,2)", "9 points along t"), ((16, 16, 16), "S(4,3)", "GB for 5,456 terms")],
)
def test_it_declines_with_the_reason(fit_method, drifting_waves, shape, dictionary, reason):
    with pytest.raises(Unsupported, match=reason):
        fit_method("sindy-pde", drifting_waves(shape, u=(1, 1), v=(1, 2)), dictionary)


@pytest.mark.parametrize(
    ("name", "value"), [("penalty", "aic"), ("threshold_step", 0), ("window", 25), ("ridge", -1)]
)
def test_a_bad_parameter_is_named(fit_method, drifting_waves, name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        fit_method("sindy-pde", drifting_waves((32, 32), u=(1,)), "S(2,2)", **{name: value})
