"""An answer is read and scored in any spelling."""

import re
from functools import cache

import numpy as np
import pytest
import sympy

from identbench import Dictionary, Found
from identbench.checking import checked
from identbench.plugins import HOME
from identbench.report.boards.answers import written
from identbench.trial import Trial

u, u_t, u_x, u_xx, t, x = sympy.symbols("u u_t u_x u_xx t x")
F = sympy.Function("u")(t, x)
SCALAR = Dictionary.parse("S(2,2)")


@cache
def trial(name, dictionary="S"):
    return Trial.draw(name, 0, seed=1, dictionary=dictionary)


@pytest.mark.parametrize("kind", "SW")
@pytest.mark.parametrize(
    "answer",
    [
        Found({"u": {"u_x*u": -1.0, "u_xx": 0.1}}),
        {"u": {"(u^2)_x": -0.5, "u_xx": 0.1}},
        {"u": {"(u**2)_x": -0.25, "u*u_x": -0.5, "u_xx": 0.1, "u^9": 0}},
        {"u": {u * u_x: sympy.Integer(-1), u_xx: sympy.Float(0.1)}},
        "u_t = 0.1 u_xx − 0.5 (u²)_x",
        ["u_t = (0.2*u_xx - 2*u*u_x)/2"],
        {"u": "0.1*u_xx - u*u_x"},
        Found("u_t + u*u_x = 0.1*u_xx"),
        0.1 * u_xx - u * u_x,
        u_t + u * u_x - u_xx / 10,
        Found({"u": sympy.Eq(F.diff(t) + sympy.Derivative(F**2 / 2, x), F.diff(x, 2) / 10)}),
    ],
)
def test_every_spelling_of_the_truth_is_exact(answer, kind):
    burgers = trial("burgers", kind)
    assert checked(answer, burgers.problem.dictionary).equations == burgers.truth.equations
    scores = burgers.scores(answer)
    assert (scores["exact"], scores["e_in"], scores["e_out"]) == (True, 0, 0)


@pytest.mark.parametrize("kind", "SW")
@pytest.mark.parametrize("foreign", ["u^7", "sin(u)", "u_xxt", "x*u_xx", "u/(1 + u^2)", "u_x^2"])
def test_a_foreign_term_is_one_false_term(foreign, kind):
    burgers = trial("burgers", kind)
    found = checked(f"u_t = 0.1*u_xx - u*u_x + 0.01*{foreign}", burgers.problem.dictionary)
    assert checked(found, burgers.problem.dictionary) == found
    scores = burgers.scores(found)
    assert (scores["exact"], scores["tpr"], scores["ppv"], scores["e_in"]) == (False, 1, 2 / 3, 0)


def test_a_rounded_leibniz_sum_still_has_the_true_terms():
    weak = trial("nonlinear-heat", "W")  # 0.1 (u³)_xx − 0.5 u
    scores = weak.scores("u_t = 0.3*u^2*u_xx + 0.609*u*u_x^2 - 0.5*u")
    assert scores["exact"]
    assert scores["e_in"] == pytest.approx(1.5 / 3)
    assert weak.scores("u_t = 0.3*u^2*u_xx - 0.5*u")["tpr"] == 2 / 3


@pytest.mark.parametrize(
    "answer", ["u_tt = 0.64*u_xx", {"u": "u_tt = 0.64*u_xx"}, {"u": "u_t", "u_t": "0.64*u_xx"}]
)
def test_second_order(answer):
    assert checked(answer, SCALAR).equations == {"u": {"u_t": 1}, "u_t": {"u_xx": 0.64}}
    assert trial("wave").scores(answer)["exact"]
    assert trial("wave").scores("u_t = 0.64*u_xx")["tpr"] == 0


def test_a_formula_in_the_coordinates_is_a_profile_where_the_truth_varies():
    radial = trial("radial-diffusion")
    size = radial.pde.truth["u"]["u_xx"]
    scores = radial.scores(f"u_t = {size}*(u_xx + u_x/x)")
    assert scores["exact"]
    assert scores["e_in"] < 1e-10
    assert radial.scores(f"u_t = {size}*(u_xx + u_x*x)")["e_in"] > 10


def test_errors_and_profiles_take_the_names_of_their_terms():
    shape = np.array([1.0, 3.0])
    given = Found(
        {"u": {"(u^2)_x": 2.0, "u_xx": 1.0, "(u_x)_x": 1.0}},
        standard_errors={"u": {"(u^2)_x": 0.1, "u_xx": 0.1}},
        profiles={"u": {"(u^2)_x": shape}},
    )
    found = checked(given, SCALAR)
    assert found.equations == {"u": {"u*u_x": 4, "u_xx": 2}}
    assert found.standard_errors == {"u": {"u*u_x": 0.2}}  # that of a sum is not known
    assert found.profiles["u"]["u*u_x"].tolist() == [2, 6]


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        ("u_t = D*u_xx", "D is not among the fields"),
        ("u_t = u_yy", "no y axis"),
        ({"u": {"w*u": 1.0}}, "w is not among the fields"),
        (["u_t = u", "u_t = u_x"], "two equations for u"),
        (
            Found({"u": {"u": 1.0}}, profiles={"u": {"u": [1, np.nan]}}),
            "profile of u .* not finite",
        ),
    ],
)
def test_what_is_no_equation_of_these_data_is_an_error(answer, reason):
    with pytest.raises(ValueError, match=reason):
        checked(answer, SCALAR)


def test_a_system_needs_each_field_under_its_own_key():
    pair = Dictionary.parse("S(2,2)", fields="uv")
    assert list(checked("v_t = u; u_t = -v", pair).equations) == ["u", "v"]
    with pytest.raises(ValueError, match=r"not for \['u', 'v'\]"):
        checked("u_t = -v", pair)
    with pytest.raises(ValueError, match="given for u is one for v"):
        checked({"u": "v_t = u", "v": "u"}, pair)


def test_one_text_is_one_warning():
    assert checked(Found({"u": {}}, warnings="too few frames"), SCALAR).warnings == [
        "too few frames"
    ]


def test_the_report_prints_a_foreign_term():
    found = checked("u_tt = u_xx - 2*u/(1 + u) + u_xxt", SCALAR)
    assert written(found.equations) == "u_tt = 1 u_xx + 1 u_t_xx - 2 u/(u + 1)"


def test_the_page_on_spelling_prints_what_it_says(capsys):
    page = (HOME / "docs" / "spelling.md").read_text(encoding="utf-8")
    [example] = re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", example)
    for row in re.findall(
        r"^\| (?:A product|A power|A derivative|The deriv).*", page, re.MULTILINE
    ):
        for text in re.findall("`(.*?)`", row):
            assert checked(f"u_t = {text}", SCALAR).equations["u"]
