"""The reference values are from this project's prototype of the authors' MATLAB rules."""

from dataclasses import replace

import numpy as np
import pysindy
import pytest

from identbench.errors import Unsupported
from identbench.sindy.mstls import MSTLS
from identbench.sindy.thresholding import THRESHOLDS, threshold_path
from identbench.weak.corner import corner_distance
from identbench.weak.system import weak_columns, weak_targets
from identbench.weak.windows import Window

pytestmark = pytest.mark.filterwarnings("error")


def tall_system(data, found):
    windows, dictionary = found.details["windows"], data.pose("W(6,4)").dictionary
    columns = weak_columns(data.fields, data.steps, windows, dictionary)
    return columns, weak_targets([data.fields["u"]], data.steps, windows)[:, 0]


def direct_mstls(columns, target):
    """The published loop, on all rows and without any cache."""
    norms = np.linalg.norm(columns, axis=0)
    ratios = np.linalg.norm(target) / norms
    dense = np.linalg.lstsq(columns / norms, target)[0] / norms
    models = []
    for threshold in np.logspace(-4, 0, 100):
        c, before = dense, np.ones(len(dense), dtype=bool)
        while True:
            keep = abs(c) >= threshold * np.maximum(1, ratios)
            keep &= abs(c) <= np.minimum(1, ratios) / threshold
            if not keep.any() or (keep == before).all():
                break
            c, before = np.zeros_like(c), keep
            c[keep] = np.linalg.lstsq(columns[:, keep] / norms[keep], target)[0] / norms[keep]
        distance = np.linalg.norm(columns @ (c - dense)) / np.linalg.norm(columns @ dense)
        models.append((distance + np.count_nonzero(c) / len(c), c))
    return min(models, key=lambda model: model[0])


def test_reference_values(fit_method, reference_trial):
    data = reference_trial("burgers", 0.01)
    found = fit_method("weak-sindy", data, "W(6,4)")
    columns, target = tall_system(data, found)
    best = np.argmin([model.score for model in threshold_path(columns, target)])
    assert [corner_distance(data.fields["u"], axis, 1) - 2 for axis in (0, 1)] == [23, 6]
    assert found.details["windows"] == (Window(15, 12, 3), Window(56, 7, 3))
    assert columns.shape == (2736, 29)
    assert THRESHOLDS[best] == pytest.approx(0.004977, abs=1e-6)
    assert found.equations["u"] == pytest.approx({"(u^2)_x": -0.500438, "u_xx": 0.100096}, abs=1e-6)


@pytest.mark.parametrize(("name", "nsr"), [("kdv", 0.01), ("burgers", 0.3)])
def test_the_compressed_search_equals_the_direct_one(fit_method, reference_trial, name, nsr):
    data = reference_trial(name, nsr)
    found = fit_method("weak-sindy", data, "W(6,4)")
    columns, target = tall_system(data, found)
    score, c = direct_mstls(columns, target)
    names = data.pose("W(6,4)").dictionary.names
    assert found.equations["u"] == pytest.approx({names[i]: c[i] for i in np.flatnonzero(c)})
    assert found.scores["u"] == pytest.approx(score)
    assert found.r2["u"] == pytest.approx(1 - np.mean((target - columns @ c) ** 2) / target.var())


def test_the_answer_is_that_of_a_pysindy_model(fit_method, reference_trial, monkeypatch):
    models, fit = [], pysindy.SINDy.fit
    monkeypatch.setattr(
        pysindy.SINDy, "fit", lambda m, *a, **k: models.append(m) or fit(m, *a, **k)
    )
    found = fit_method("weak-sindy", reference_trial("burgers", 0.01), "W(6,4)")
    (model,) = models
    terms = dict(zip(model.get_feature_names(), model.coefficients()[0], strict=True))
    assert isinstance(model.optimizer, MSTLS)
    assert len(terms) == 29
    assert found.equations["u"] == {name: c for name, c in terms.items() if c}


def test_the_cap_rescues_allen_cahn(fit_method, reference_trial):
    data = reference_trial("allen-cahn", 0.01)
    published = fit_method("weak-sindy", data, "W(6,4)")
    capped = fit_method("weak-sindy", data, "W(6,4)", width_cap=0.2)
    assert [found.details["windows"][1].half_width for found in (published, capped)] == [127, 51]
    assert capped.equations["u"] == pytest.approx({"u": 1, "u^3": -1, "u_xx": 0.5}, rel=0.02)


def test_a_coupled_system_in_two_dimensions(fit_method, observe):
    found = fit_method("weak-sindy", observe("lambda-omega"), "W(2,3)")
    reaction = {"u": 1, "u^3": -1, "u*v^2": -1, "u^2*v": 1, "v^3": 1}
    assert found.equations["u"] == pytest.approx({"u_xx": 0.1, "u_yy": 0.1, **reaction}, rel=1e-4)


def test_a_field_of_zeros_has_an_empty_equation(fit_method, drifting_waves):
    data = drifting_waves((64, 64), u=(1,))
    data = replace(data, fields={**data.fields, "v": np.zeros(data.shape)})
    found = fit_method("weak-sindy", data, "W(1,2)", width_cap=0.2)
    assert found.equations == {"u": pytest.approx({"u_x": 1}, rel=1e-4), "v": {}}


def test_terms_that_overflow_are_declined(fit_method, drifting_waves):
    data = drifting_waves((32, 32), u=(1,))
    with pytest.raises(Unsupported, match="other units"):
        fit_method("weak-sindy", replace(data, fields={"u": 1e90 * data.fields["u"]}), "W(2,4)")
