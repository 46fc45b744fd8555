import builtins
import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from identbench import InputError
from identbench.symbolic.equations import read_equations, read_formula
from identbench.terms import Factor

u, u_t, u_x, u_xx, u_yy, u_xxt, v, x = sympy.symbols("u u_t u_x u_xx u_yy u_xxt v x")


def model(text, fields="u", dimension=1):
    [equation] = read_equations(text, fields, dimension=dimension, constants=True)
    return equation


@pytest.mark.parametrize(
    "text",
    [
        "u_t = 0.1*u_xx - u*u_x",
        "u_t = 0.1 u_xx - 1 u*u_x",
        "u_t = (0.2*u_xx - 2*u_x*u)/2",
        "u_t = 1e-1u_xx - 0.5*(u**2)_x",
        "u_t = 0.1 u_{xx} − 0.5 (u²)_x",
        "uₜ + u·uₓ = 10⁻¹ uₓₓ",
        "u_t + (u^2/2 - 0.1 u_x)_x = 0",
        "0 = 10 u_t + 10uu_x - u_x_x",
        "0.1 u_xx - u u_x = u_t",
        "u_t + u*u_x - u_xx/10",
        "∂u/∂t + u ∂u/∂x = 0.1 ∂²u/∂x²",
        "du/dt = 0.1*d^2u/dx^2 - u*du/dx",
        "d/dt u = ∂/∂x (0.1 u_x - u^2/2)",
        "∂_t u = -∂_x(u^2)/2 + 0.1 ∇²u",
        r"u_t &= 1 \times 10^{-1}\, u_{xx} - \frac{1}{2} \left(u^{2}\right)_{x}",
        r"\frac{\partial u}{\partial t} = 0.1 \partial_x^2 u - u \cdot \partial_{x} u",
        "diff(u, t) = 0.1*diff(u, x, 2) - u(x, t)*Derivative(u(t, x), (x, 1))",
        "u_t = 0.1*u_xx\n  - u*u_x + (0.1 + 0.2 - 0.3)*u;",
    ],
)
def test_every_spelling_of_burgers_equation_is_the_same(text):
    equation = model(text)
    assert (equation.left, equation.constants) == ("u_t", ())
    assert sympy.expand(equation.right.expression) == u_xx / 10 - u * u_x


def test_sympy_objects_are_read_with_all_their_digits():
    t = sympy.Symbol("t")
    f = sympy.Function("u")(t, x)
    equation = model(sympy.Eq(f.diff(t), f.diff(x, 2) / 3.0 + sympy.Derivative(f**2, x)))
    assert equation.right({"u": 0.0, "u_x": 0.0, "u_xx": 1.0}) == 1 / 3
    assert equation.right({"u": 2.0, "u_x": 3.0, "u_xx": 0.0}) == 12


@pytest.mark.parametrize(
    ("text", "left", "constants", "right"),
    [
        ("u_t = D*(u_xx + u_x/x)", "u_t", "D", lambda D: D * (u_xx + u_x / x)),
        ("u_tt = c**2*u_xx - g*u_t", "u_tt", "c g", lambda c, g: c**2 * u_xx - g * u_t),
        ("tau u_tt + u_t = u_xxt", "u_tt", "tau", lambda tau: (u_xxt - u_t) / tau),
        ("u_t - u_txx = a", "u_t", "a", lambda a: u_xxt + a),
        ("u_t = -v*u/(K + u)", "u_t", "v K", lambda v, K: -v * u / (K + u)),
        (
            "u_t = E*I + gamma*lambda^κ",
            "u_t",
            "E I gamma lambda κ",
            lambda e, i, g, a, k: e * i + g * a**k,
        ),
        (
            "u_t = (D*u^m*u_x)_x",
            "u_t",
            "D m",
            lambda D, m: D * (m * u ** (m - 1) * u_x**2 + u**m * u_xx),
        ),
        ("u_t = (x*sin(u))_x", "u_t", "", lambda: sympy.sin(u) + x * sympy.cos(u) * u_x),
        ("u_t = r u(1 - u/u_max)", "u_t", "r u_max", lambda r, top: r * u * (1 - u / top)),
        ("u_t = nu_x*u_xx + k₁|u|", "u_t", "nu_x k_1", lambda nu, k: nu * u_xx + k * abs(u)),
    ],
)
def test_any_other_name_is_a_constant(text, left, constants, right):
    equation = model(text)
    assert (equation.left, equation.constants) == (left, tuple(constants.split()))
    expected = right(*map(sympy.Symbol, equation.constants))
    assert sympy.expand(equation.right.to_sympy() - expected) == 0
    assert pickle.loads(pickle.dumps(equation)) == equation


@pytest.mark.parametrize("between", [";", "\n", " \\\\\n"])
def test_a_system_shares_its_constants(between):
    text = f"u_t = D Δu - uv{between}v_t = k*f - D*v_yx"
    first, second = read_equations(text, "uv", inputs="f", constants=True)
    assert first.right.expression == sympy.Symbol("D") * (u_xx + u_yy) - u * v
    assert second.constants == ("D", "k")
    assert second.derivatives == {"f": Factor("f"), "v_xy": Factor("v", "xy")}


@pytest.mark.parametrize(
    ("marked", "reason"),
    [
        ("u_t = 2*▸(u + 1", "never closed"),
        ("u_t = u + ▸* u", "missing before"),
        ("u_t = u ▸-", "missing after"),
        ("u_t = 0▸,5*u", "decimals with a point"),
        ("u_t = 1 ▸000 u", "two numbers"),
        ("u_t = u ▸= 1", "second ="),
        ("u_t = u^2▸_x", r"either \(u\^2\)_x or u_x\^2"),
        ("u_t = ▸f(u)", "f is no function"),
        ("u_t = ▸sin u", "in brackets"),
        ("u_t = ▸Du_xx", r"D\*u_xx"),
        ("u_t = D*▸uxx", "looks like a derivative"),
        ("u_t = D*▸u_rr", "looks like a derivative"),
        ("u_t = D*▸T_xx", "T is not among the fields"),
        ("u_t = u + ▸u_y", "no y axis"),
        ("u_t = ▸u/(1 - 1)", "divides by zero"),
        ("u_t = u*▸log(-1)", "no finite real number"),
        ("u_t = (abs(u))▸_xx", "has no derivative"),
        ("▸u_xx = u", "no field has a derivative in time"),
        ("▸u_t^2 = u", "not linear in u_t"),
        ("▸u_ttt = u", "limited to 2"),
        ("u_t = u; ▸u_t = 1", "an equation already"),
        ("u_t = open(▸'f')", "apostrophe"),
        ("u_t = u▸.real", "full stop"),
    ],
)
def test_an_error_points_at_its_place(marked, reason):
    with pytest.raises(InputError, match=reason) as error:
        model(marked.replace("▸", ""))
    assert f"'{marked}' at character {marked.index('▸') + 1}" in str(error.value)


@pytest.mark.parametrize(
    ("right", "reason"),
    [
        ("u + " * 20_000 + "u", "characters"),
        ("u+" * 15_000 + "u", "too many terms"),
        ("(" * 500 + "u" + ")" * 500, "nested"),
        ("-" * 200 + "u", "nested"),
        ("u^" * 200 + "u", "nested"),
        ("9^9^9^9", "exponents are limited"),
        ("((2*u)^99)^99", "limited|digits"),
        ("((9^99)^99)^99", "digits"),
        ("1e999*u", "no finite"),
        ("exp(exp(exp(9)))", "no finite"),
        ("(u + u_x + u_xx + x + 1)^60", "2,000 terms"),
        ("*".join(f"(u + a{i})" for i in range(40)), "2,000 terms"),
        ("u_" + "x" * 100, "order of a derivative"),
        ("(u^9*u_x^9*sin(u)*tan(u_x))_" + "x" * 20, "terms"),
    ],
    ids=lambda value: value[:20],
)
def test_text_past_a_limit_is_refused(right, reason):
    with pytest.raises(InputError, match=reason):
        model(f"u_t = {right}")


def test_no_text_is_run_as_code(monkeypatch):
    def forbidden(*arguments):
        raise AssertionError(arguments)

    text = "u_t = (exit*sin(u)/(1.5 + quit))_x"
    model(text).right({"u": 0, "u_x": 1, "exit": 2, "quit": 0.5})  # SymPy imports parts late
    with monkeypatch.context() as patch:
        patch.setattr(builtins, "eval", forbidden)
        patch.setattr(builtins, "exec", forbidden)
        value = model(text.replace("1.5", "2.5")).right({"u": 0, "u_x": 1, "exit": 6, "quit": 0.5})
    assert value == 2


@settings(max_examples=300, deadline=None)
@given(
    st.lists(
        st.sampled_from(
            [*"uxta0129.+-*/^()[]{}|,;= _²−", "u_t", "_x", "sin", "diff", "\\frac", "∂_x", "Δ"]
        ),
        max_size=12,
    )
)
def test_any_text_is_read_or_refused_in_words(pieces):
    try:
        equations = read_equations("u_t = " + "".join(pieces), "u", constants=True)
    except InputError as error:
        assert str(error).startswith("cannot read")
    else:
        assert equations[0].field == "u"


def test_values_and_slopes_on_arrays():
    right = model("u_t = D*u_xx - v*u/(K + u) + abs(u)^1.5*exp(-x)").right
    values = {
        "u": np.array([-0.5, 2]),
        "u_xx": np.array([3.0, 4]),
        "x": 0.3,
        "D": 2,
        "v": 3,
        "K": 1,
    }
    w = values["u"]
    expected = 2 * values["u_xx"] - 3 * w / (1 + w) + abs(w) ** 1.5 * np.exp(-0.3)
    np.testing.assert_allclose(right(values), expected)
    for name in right.names:
        stepped = right(values | {name: values[name] + 1e-20j}).imag / 1e-20
        np.testing.assert_allclose(right.slope(name)(values), stepped)


def test_numbers_take_the_place_of_constants():
    equation = model("u_t = (c*u)^m + exp(k)*u_xx").with_numbers({"c": 12, "m": 0.123456789})
    assert equation.constants == ("k",)
    again = read_formula(str(equation.with_numbers({"k": 1}).right))
    assert again({"u": 2.0, "u_xx": 1.0}) == pytest.approx(24**0.123456789 + np.e, rel=1e-14)
