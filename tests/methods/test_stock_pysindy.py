from dataclasses import replace

import numpy as np
import pysindy
import pytest

from identbench.equations import load_pde
from identbench.errors import InputError, Unsupported
from identbench.sindy.stock import global_seed, strong_system, weak_system
from identbench.terms import Term

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("dictionary", ["S(6,4)", "W(6,4)"])
@pytest.mark.parametrize("name", ["burgers", "kdv", "allen-cahn"])
def test_the_weak_form_recovers_clean_data(fit_method, observe, name, dictionary):
    truth = observe(name).pose(dictionary).dictionary.express(load_pde(name).truth)
    found = fit_method("stock-pysindy", observe(name), dictionary)
    assert found.equations["u"] == pytest.approx(truth["u"], rel=0.01)


def test_the_strong_form_recovers_clean_burgers_from_a_part_of_the_dictionary(fit_method, observe):
    found = fit_method("stock-pysindy", observe("burgers"), "S(6,4)", form="strong")
    assert found.equations["u"] == pytest.approx({"u*u_x": -1, "u_xx": 0.1}, rel=0.01)
    assert found.warnings[0].startswith("only 29 of the 330 terms of S(6,4)")


def test_the_answer_is_that_of_a_plain_call_of_sindy(fit_method, observe):
    data = observe("burgers", 0.01)
    with global_seed(np.random.default_rng(1)):
        library = pysindy.WeakPDELibrary(
            function_library=pysindy.PolynomialLibrary(2, include_bias=False),
            derivative_order=2,
            spatiotemporal_grid=np.stack(np.meshgrid(*data.space, data.t, indexing="ij"), axis=-1),
            include_bias=True,
            diff_kwargs={"periodic": True},
        )
    model = pysindy.SINDy(pysindy.STLSQ(threshold=0.05, alpha=1e-12), library)
    (plain,) = model.fit(data.fields["u"].T[..., None], t=data.t).coefficients()
    found = fit_method("stock-pysindy", data, "S(2,3)")
    assert list(found.equations["u"].values()) == pytest.approx(plain[plain != 0])


@pytest.mark.parametrize("dictionary", ["S(2,2)", "W(2,2)"])
def test_each_column_holds_the_term_that_names_it(drifting_waves, dictionary):
    data = drifting_waves((4, 96, 96), u=(1, 0), v=(0, 1))
    ik = 1j * np.fft.fftfreq(96, 1 / 96)

    def exact(factor):
        gain = ik[:, None] ** factor.derivative.count("x") * ik ** factor.derivative.count("y")
        return np.fft.ifft2(gain * np.fft.fft2(data.fields[factor.field])).real

    terms, columns, _ = strong_system(data.pose(dictionary))
    assert len(terms) == {"S(2,2)": 36, "W(2,2)": 31}[dictionary]
    for term, column in zip(terms[1:], columns.T[1:], strict=True):
        parts = term.expanded().items()
        values = sum(n * np.prod([exact(f) for f in part.factors], axis=0) for part, n in parts)
        error = np.linalg.norm(column - np.moveaxis(values, 0, -1).ravel())
        assert error < 0.03 * np.linalg.norm(column), term  # (6 · 2π/96)² / 6


def test_the_weak_columns_of_a_system_are_named_alike(drifting_waves):
    data = drifting_waves((64, 128), u=(1,), v=(-2,))
    strong, weak = (
        weak_system(data.pose(name), np.random.default_rng(1), 20, 0.1)
        for name in ("S(1,2)", "W(1,2)")
    )
    column = dict(zip(strong.terms, strong.columns.T, strict=True))
    product_rule = column[Term.parse("u*v_x")] + column[Term.parse("u_x*v")]
    expected = weak.columns[:, weak.terms.index(Term.parse("(u*v)_x"))]
    assert np.linalg.norm(product_rule - expected) < 0.02 * np.linalg.norm(expected)
    assert weak.rates[:, 1] == pytest.approx(-2 * column[Term.parse("v_x")], abs=0.002)


def test_the_global_generator_is_left_as_it_was(fit_method, drifting_waves):
    before = np.random.get_state()[1:3]  # noqa: NPY002
    fit_method("stock-pysindy", drifting_waves((40, 40), u=(1,)), "W(1,1)")
    np.testing.assert_equal(np.random.get_state()[1:3], before)  # noqa: NPY002


def test_an_empty_model_comes_with_the_warning_of_pysindy(fit_method, drifting_waves):
    found = fit_method("stock-pysindy", drifting_waves((40, 40), u=(1,)), "W(1,1)", threshold=5)
    assert found.equations == {"u": {}}
    assert "eliminated all coefficients" in found.warnings[0]


def test_a_field_of_zeros_can_be_normalised(fit_method, drifting_waves):
    data = drifting_waves((64, 128), u=(1,))
    data = replace(data, fields={**data.fields, "v": np.zeros(data.shape)})
    settings = {"form": "strong", "normalize_columns": True, "threshold": 10}
    found = fit_method("stock-pysindy", data, "S(1,1)", **settings)
    assert found.equations == {"u": pytest.approx({"u_x": 1}, rel=0.01), "v": {}}


def test_what_pysindy_cannot_do_is_refused(fit_method, drifting_waves):
    data = drifting_waves((40, 40), u=(1,))
    with pytest.raises(Unsupported, match="31 points along t"):  # pysindy would never return
        fit_method("stock-pysindy", drifting_waves((10, 40), u=(1,)), "S(2,2)")
    with pytest.raises(Unsupported, match="other units"):
        fit_method("stock-pysindy", replace(data, fields={"u": 1e90 * data.fields["u"]}), "S(2,4)")
    with pytest.raises(InputError, match="weak or strong"):
        fit_method("stock-pysindy", data, "S(2,2)", form="both")
