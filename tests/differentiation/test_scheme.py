import numpy as np
import pytest
from numpy.testing import assert_allclose

from identbench.differentiation import derivatives
from identbench.differentiation.derivatives import Derivative, Differentiator
from identbench.differentiation.filters import maxpol, savitzky_golay
from identbench.differentiation.scheme import FILTERS, Scheme
from identbench.differentiation.sure import sure_curve
from identbench.errors import InputError, Unsupported
from identbench.problem import Trajectory

SCHEMES = [
    *(Scheme(space_filter=kind, time_filter=kind, window=9) for kind in FILTERS),
    Scheme(strategy="repeated", window=9),
]


@pytest.fixture(scope="module")
def u(observe):
    return observe("kdv", 0.05).fields["u"]


def lengths(design):
    return [len(weights) for weights in design.filters]


def test_every_kind_of_filter_takes_the_window_of_sure_sg(u):
    w = sure_curve(u, 1, 7, wrap=True).window
    designs = {kind: Scheme(space_filter=kind).design(u, 1, 2, wrap=True) for kind in FILTERS}
    assert_allclose(designs["sg"].filters[2], savitzky_golay(w, 7, 2))
    assert_allclose(designs["maxpol"].filters[2], maxpol(w, 7, 2))
    assert lengths(designs["sdd-window"]) == [w, 3 * w - 2, 5 * w - 4]
    assert lengths(designs["sdd-accuracy"]) == [w, 2 * w + 7, 3 * w + 14]  # 9-point differences


def test_time_has_its_own_filter_and_degree_and_no_strategy(u):
    w = sure_curve(u, 0, 5, wrap=False).window
    adaptive = Scheme(strategy="adaptive").design(u, 0, 1, wrap=False)
    assert_allclose(adaptive.filters[1], savitzky_golay(w, 5, 1))
    sdd = Scheme(time_filter="sdd-accuracy").design(u, 0, 1, wrap=False)
    assert lengths(sdd) == [w, 2 * w + 5]  # a 7-point difference


def test_repeated_applies_one_first_derivative_per_order(u):
    design = Scheme(strategy="repeated").design(u, 1, 2, wrap=True)
    first = savitzky_golay(design.window, 7, 1)
    assert_allclose(design.filters[0], [1])
    assert_allclose(design.filters[2], np.convolve(first, first))


def test_adaptive_gives_each_order_its_own_degree_and_window(u):
    design = Scheme(strategy="adaptive").design(u, 1, 6, wrap=True)
    for order, weights in enumerate(design.filters):
        window = sure_curve(u, 1, order + 1, wrap=True).window
        assert_allclose(weights, savitzky_golay(window, order + 1, order))


def test_the_degree_stays_above_the_order(u):
    design = Scheme(window=21).design(u, 1, 8, wrap=True)
    assert_allclose(design.filters[8], savitzky_golay(21, 9, 8))


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("slab", [1, 2**21])
def test_derivatives_of_polynomials_land_on_the_right_points(scheme, slab, monkeypatch):
    monkeypatch.setattr(derivatives, "_SLAB", slab)
    axes = np.linspace(0, 1, 30), np.linspace(1, 3, 45), np.linspace(-1, 0, 43)
    t, x, y = np.meshgrid(*axes, indexing="ij")
    fields = {"u": t**2 * x**3 * y, "v": x + y}
    differentiator = Differentiator(Trajectory(fields, axes[0], axes[1:], (False,) * 2), 2, scheme)
    expected = {
        Derivative(()): np.ones_like(t),
        Derivative(("v",)): x + y,
        Derivative(("u",), "t"): 2 * t * x**3 * y,
        Derivative(("u",), "xy"): 3 * t**2 * x**2,
        Derivative(("u", "v"), "yy"): 2 * t**2 * x**3,
    }
    found = np.hstack(list(differentiator.slabs(list(expected))))
    kept = tuple(slice(width // 2, -(width // 2)) for width in differentiator.widths)
    assert_allclose(found, [values[kept].ravel() for values in expected.values()], atol=1e-8)


@pytest.mark.parametrize(
    ("shape", "scheme", "reason"),
    [
        ((6, 40), Scheme(), "t axis has 6 points and its filter needs 7"),
        ((40, 8), Scheme(), "x axis has 8 points and its filter needs 9"),
        ((40, 20), Scheme(window=21), "x axis has 20 points and its filter needs 21"),
        ((40, 30), Scheme(strategy="repeated"), "x axis has 30 points and its filter needs 33"),
    ],
)
def test_a_short_axis_is_declined(shape, scheme, reason):
    t, x = map(np.arange, shape)
    with pytest.raises(Unsupported, match=reason):
        Differentiator(Trajectory({"u": np.ones(shape)}, t, (x,), (False,)), 4, scheme)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"space_filter": "spline"}, "space_filter must be one of sg, maxpol"),
        ({"strategy": None}, "strategy must be one of"),
        ({"time_degree": 0}, "time_degree must be a whole number"),
        ({"space_degree": 7.5}, "space_degree must be a whole number"),
        ({"window": 20}, "window must be an odd number"),
        ({"window": 7}, "window must exceed the degree 7"),
        ({"strategy": "repeated", "space_filter": "maxpol"}, "needs the space_filter sg"),
    ],
)
def test_bad_settings_are_named(u, settings, cause):
    with pytest.raises(InputError, match=cause):
        Scheme(**settings).design(u, 1, 2, wrap=True)
