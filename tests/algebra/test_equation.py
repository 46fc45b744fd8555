import pickle
import subprocess
import sys
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from identbench import Dictionary, Found, InputError, Term
from identbench.algebra.equation import DifferentialEquation
from identbench.algebra.names import Variables
from identbench.algebra.systems import as_dicts, read_system
from identbench.terms import Factor

parse = DifferentialEquation.parse
t, x, y = sympy.symbols("t x y")
U, V = (sympy.Function(name)(t, x, y) for name in "uv")

derivatives = st.text("xy", max_size=2).map(lambda axes: "".join(sorted(axes)))
factors = st.builds(Factor, st.sampled_from(["u", "v", "rho", "lambda", "u_re"]), derivatives)
products = st.builds(
    lambda some, outer: str(Term.of(*some, outer=outer if some else "")),
    st.lists(factors, max_size=3),
    derivatives,
)
others = st.sampled_from(
    [
        *("sin(u)^2*u_x", "1/u*u_x", "exp(v)", "sqrt(u)*u", "abs(u)*u", "(cos(u))_x", "u*x"),
        *("u/(0.7 + u)", "u_x/x", "tanh(u/3)", "u^0.3*u_xx", "u_xxt", "sin(2*pi*t)", "1/u_x^2"),
    ]
)
numbers = st.floats(1e-30, 1e30) | st.floats(-1e3, -1e-3)
equations = st.builds(
    lambda named, order: DifferentialEquation(
        "u", DifferentialEquation.of("u", named).coefficients, order
    ),
    st.dictionaries(products | others, numbers, max_size=4),
    st.sampled_from([1, 2]),
)


def assert_close(one, other):
    assert one.left == other.left
    assert one.expanded().named == pytest.approx(other.expanded().named, rel=1e-12, abs=0)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(equations)
def test_parsing_undoes_printing(equation):
    flat = equation.expanded()
    assert parse(flat.to_text(digits=17)) == flat
    assert_close(parse(equation.to_text(digits=17)), equation)
    assert_close(parse(equation.to_sympy()), equation)
    assert list(read_system(as_dicts([equation])).values()) == [equation]
    assert_close(equation.expanded().gathered(), equation)


def grown(parts):
    """Pairs of a text and the same in SymPy's own functions and derivatives."""
    return st.one_of(
        st.builds(lambda a, b: (f"({a[0]} - {b[0]})", a[1] - b[1]), parts, parts),
        st.builds(lambda a, b: (f"{a[0]}*{b[0]}", a[1] * b[1]), parts, parts),
        st.builds(lambda a, b: (f"{a[0]}/(2 + ({b[0]})^2)", a[1] / (2 + b[1] ** 2)), parts, parts),
        st.builds(lambda a: (f"({a[0]})**2", a[1] ** 2), parts),
        st.builds(
            lambda a, f: (f"{f.__name__}({a[0]})", f(a[1])),
            parts,
            st.sampled_from([sympy.sin, sympy.exp, sympy.tanh]),
        ),
        st.builds(lambda a, s: (f"({a[0]})_{s}", a[1].diff(s)), parts, st.sampled_from([x, y])),
    )


leaves = st.sampled_from([("u", U), ("v", V), ("u_x", U.diff(x)), ("x", x), ("0.5", sympy.S.Half)])
FIELDS = {U: sympy.exp(x / 2 - y / 3) / 4, V: sympy.sin(x + 2 * y) / 3}
POINT = {x: 0.3, y: 0.7}


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.recursive(leaves, grown, max_leaves=4), st.sampled_from([x, y]))
def test_expansion_agrees_with_sympys_differentiation(pair, axis):
    text, expression = pair
    equation = parse(f"u_t = ({text})_{axis}")

    def value(factor):
        field = {"u": FIELDS[U], "v": FIELDS[V], "x": x}[factor.field]
        for letter in factor.derivative:
            field = field.diff(sympy.Symbol(letter))
        return np.float64(field.subs(POINT))

    values = {a: value(a) for product in equation.monomials() for a in product.arguments}
    expected = float(expression.subs(FIELDS).doit().diff(axis).subs(POINT))
    assert equation.evaluate(values) == pytest.approx(expected, abs=1e-12)


@settings(max_examples=40, deadline=None)
@given(products)
def test_the_leibniz_rule_without_sympy_agrees_with_the_reader(name):
    assert DifferentialEquation.of("u", {name: 1.0}) == parse(f"u_t = {name}")


@pytest.mark.parametrize(
    "name", ["u_x*sin(x)", "u_x*sqrt(x)", "u_x/x^2", "u_x/u", "u^1.5*exp(t)", "u/sin(u)", "u_xtt"]
)
def test_a_name_is_the_same_whether_or_not_the_fields_are_known(name):
    known = DifferentialEquation.of("u", {name: 1.0}, variables=Variables(("u",), (), 1))
    assert (
        Found({"u": known.named}).system["u"].named == known.named == parse(f"u_t = {name}").named
    )


def test_one_term_has_one_name():
    spellings = [{"u_x*u": 1}, {"u u_x": 1}, {"0.5*(u**2)_x": 1}, {"u*u_x": 0.25, "u_x*u": 0.75}]
    for named in spellings:
        assert DifferentialEquation.of("u", named).named == {"u*u_x": 1}
    same = {DifferentialEquation.of("u", named) for named in [*spellings, {"(u^2)_x": 0.5}]}
    assert same == {parse("u_t = u*u_x")}
    assert parse("u_t = u*u_x") != parse("u_tt = u*u_x")


def test_it_cannot_be_changed_and_can_be_stored():
    equation = DifferentialEquation.of("u", {"u_x": 2.0}, {"u_x": np.array([1.0, 3.0])})
    with pytest.raises(FrozenInstanceError):
        equation.order = 2
    with pytest.raises(TypeError):
        equation.coefficients[Term()] = 1
    assert pickle.loads(pickle.dumps(equation)) == equation != parse("u_t = 2 u_x")


def test_second_order_is_one_equation():
    dicts = {"u": {"u_t": 1.0}, "u_t": {"u_t": -0.5, "u_xx": 4.0}}
    [wave] = Found(dicts).system.values()
    assert (wave.field, wave.order, wave.key) == ("u", 2, "u_t")
    assert wave == parse("2 u_tt + u_t = 8 u_xx")
    assert as_dicts([wave]) == dicts
    assert str(wave) == "u_tt = -0.5 u_t + 4 u_xx"
    assert wave.to_latex({"u_xx": 0.25}) == r"u_{tt} &= -0.5\, u_{t} + (4.00 \pm 0.25)\, u_{xx}"


def test_a_formula_is_printed_like_any_term():
    equation = parse("rho_t = 2*rho_x/x - 3*rho/(0.7 + rho)")
    assert str(equation) == "rho_t = -3 rho/(rho + 0.7) + 2 rho_x/x"
    assert equation.to_latex() == (
        r"\rho_t &= -3\, \frac{\rho}{\rho + 0.7} + 2\, \frac{\rho_{x}}{x}"
    )


def test_profiles_follow_their_terms():
    shape = np.array([1.0, 3.0])
    equation = DifferentialEquation.of("u", {"(u^2)_x": 2.0, "u_x*u": 1.0}, {"(u^2)_x": shape})
    flat = equation.expanded()
    assert flat.named == {"u*u_x": 5}
    assert flat.named_profiles["u*u_x"].tolist() == [3, 7]
    assert flat.gathered().named_profiles["(u^2)_x"].tolist() == [1.5, 3.5]


def test_slopes_of_a_formula():
    [product] = parse("u_t = u_x/(1 + u)").monomials()
    slopes = dict(product.slopes({Factor("u"): np.array(1.0), Factor("u", "x"): np.array(3.0)}))
    assert slopes == {Factor("u"): -0.75, Factor("u", "x"): 0.5}


def test_type_w_takes_only_whole_leibniz_sums():
    weak = Dictionary.parse("W(2,2)")
    assert weak.express({"u": {"(u*u_x)_x": 2.0}}) == {"u": {"(u^2)_xx": 1.0}}
    assert weak.express({"u": {"u*u_xx": 2.0, "u_x^2": 1.0}}) is None


def test_a_text_with_unknown_numbers_is_no_equation():
    with pytest.raises(InputError, match="one equation is expected"):
        parse("u_t = v; v_t = u")
    with pytest.raises(InputError, match="too large"):
        parse("u_t = 1e300*1e300*u")


def test_canonical_names_need_no_sympy():
    script = """if True:
        import sys
        from identbench import Dictionary
        from identbench.checking import checked
        from identbench.scoring import compare
        named = {"u": {"u_t": 1}, "u_t": {"u_x*u": 1, "(u^3)_xx": 2, "sin(u)": 3}}
        for kind in "SW":
            found = checked(named, Dictionary.parse(f"{kind}(2,2)"))
            str(found), found.system["u_t"].to_latex(), compare(found, found)
        assert not {"sympy", "scipy"} & set(sys.modules)
    """
    subprocess.run([sys.executable, "-c", script], check=True)
