"""The reference values are the output of the authors' Python code."""

import numpy as np
import pytest
from scipy.io import loadmat

from identbench.errors import InputError, Unsupported
from identbench.problem import Trajectory
from identbench.weak.corner import corner_distance
from identbench.weak.system import row_count

pytestmark = pytest.mark.filterwarnings("error")

# Pairs are (x, t): corners, half-widths, degrees; then all rows and the highly dynamic ones.
SIMULATED = {
    "burgers": ((8, 25), (44, 14), (8, 11), 1190, 1004),
    "kdv": ((8, 20), (44, 16), (8, 10), 1156, 984),
    "allen-cahn": ((3, 25), (104, 14), (8, 11), 350, 308),
}
PUBLIC = {
    "transportDiff": ((14, 36), (27, 14), (8, 11), 1886, 870),
    "heat": ((18, 26), (20, 28), (9, 8), 3471, 3089),
    "KdV": ((83, 33), (9, 27), (14, 8), 4416, 334),
}


def intermediate_values(data, found):
    t, x = found.details["windows"]
    return (
        tuple(corner_distance(data.fields["u"], axis, 3) for axis in (1, 0)),
        (x.half_width, t.half_width),
        (x.degree, t.degree),
        row_count(data.shape, (t, x)),
        found.details["dynamic_rows"],
    )


@pytest.mark.parametrize(
    ("name", "rms", "last"),
    [
        ("burgers", 0.2857598, 0.0945749),
        ("kdv", 0.3993540, -0.3528683),
        ("allen-cahn", 0.3631282, -0.1351485),
    ],
)
def test_the_data_are_those_that_the_authors_code_was_given(reference_trial, name, rms, last):
    u = reference_trial(name).fields["u"]
    assert (np.sqrt(np.mean(u**2)), u[-1, 0]) == pytest.approx((rms, last), abs=2e-7)


@pytest.mark.parametrize(
    ("name", "equation"),
    [
        ("burgers", {"(u^2)_x": -0.500710, "u_xx": 0.099941}),
        ("kdv", {"(u^2)_x": -0.503469, "u_xxx": -0.100026}),
        ("allen-cahn", {"u": 1.001908, "u^3": -1.003936, "u_xx": 0.500947}),
    ],
)
def test_reference_values_on_noisy_data(fit_method, reference_trial, name, equation):
    data = reference_trial(name, 0.01)
    found = fit_method("weak-ident", data, "W(6,4)")
    assert intermediate_values(data, found) == SIMULATED[name]
    candidates = [found.equations["u"]]
    if name == "allen-cahn":  # which candidate wins depends on the random splits
        candidates += [candidate.equation for candidate in found.runners_up["u"]]
    assert pytest.approx(equation, abs=1e-6) in candidates


@pytest.mark.parametrize(
    ("name", "strides", "equation"),
    [
        ("transportDiff", (5, 6), {"u_x": -1.001449, "u_xx": 0.049992}),
        ("heat", (5, 5), {"u_xx": 0.158934}),
        ("KdV", (4, 12), {"(u^2)_x": -0.500001, "u_xxx": -1.000009}),
    ],
)
def test_reference_values_on_the_authors_data(fit_method, public_data, name, strides, equation):
    file = loadmat(public_data / "weakident" / f"{name}.mat")
    x, t = (axis.ravel() for axis in file["xs"].ravel())
    data = Trajectory({"u": file["U"].item().T}, t, (x,), (False,))
    found = fit_method(
        "weak-ident", data, "W(6,6)", space_stride=strides[0], time_stride=strides[1]
    )
    assert intermediate_values(data, found) == PUBLIC[name]
    assert found.equations["u"] == pytest.approx(equation, abs=1e-6)


def test_the_cap_narrows_space_and_rescues_allen_cahn(fit_method, reference_trial):
    found = fit_method("weak-ident", reference_trial("allen-cahn", 0.1), "W(6,4)", width_cap=0.2)
    assert found.details["windows"][1].half_width == 256 // 5
    assert found.equations["u"] == pytest.approx({"u": 1, "u^3": -1, "u_xx": 0.5}, rel=0.1)


def test_runners_up_are_other_supports_with_worse_scores(fit_method, reference_trial):
    found = fit_method("weak-ident", reference_trial("burgers", 0.1), "W(6,4)")
    others = found.runners_up["u"]
    scores = [found.scores["u"], *(candidate.score for candidate in others)]
    supports = {frozenset(e) for e in [found.equations["u"], *(c.equation for c in others)]}
    assert scores == sorted(scores)
    assert len(supports) == len(scores) > 1


def test_a_system_in_two_dimensions(fit_method, drifting_waves):
    data = drifting_waves((48, 64, 56), periodic=False, u=(1, -2), v=(0.5, 1))
    found = fit_method("weak-ident", data, "W(2,2)", width_cap=0.2)
    assert found.equations["u"] == pytest.approx({"u_x": 1, "u_y": -2}, rel=1e-4)
    assert found.equations["v"] == pytest.approx({"v_x": 0.5, "v_y": 1}, rel=1e-4)
    assert found.r2 == pytest.approx({"u": 1, "v": 1})


def test_a_coupled_system(fit_method, observe):
    found = fit_method("weak-ident", observe("nls", 0.01), "W(4,3)")
    assert found.equations["u"] == pytest.approx({"v_xx": -0.5, "u^2*v": -1, "v^3": -1}, rel=0.01)
    assert found.equations["v"] == pytest.approx({"u_xx": 0.5, "u^3": 1, "u*v^2": 1}, rel=0.01)


def test_fewer_rows_than_terms_give_a_warning(fit_method, drifting_waves):
    (warning,) = fit_method("weak-ident", drifting_waves((16, 16), u=(1,)), "W(6,4)").warnings
    assert "for 29 terms" in warning


def test_a_short_axis_is_declined(fit_method, drifting_waves):
    with pytest.raises(Unsupported, match="13 points along t, and has 12"):
        fit_method("weak-ident", drifting_waves((12, 64), u=(1,)), "W(2,2)")


@pytest.mark.parametrize(
    ("name", "value"),
    [("width_cap", 0.7), ("width_cap", "a fifth"), ("time_stride", 2.5), ("trimming", np.nan)],
)
def test_a_bad_parameter_is_named(fit_method, drifting_waves, name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        fit_method("weak-ident", drifting_waves((32, 32), u=(1,)), "W(2,2)", **{name: value})
