import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from identbench import InputError, Term
from identbench.terms import Factor

derivatives = st.text("xy", max_size=4).map(lambda axes: "".join(sorted(axes)))
factors = st.builds(Factor, st.sampled_from(["u", "v", "rho", "u2", "u_re"]), derivatives)
terms = st.builds(
    lambda fs, outer: Term.of(*fs, outer=outer if fs else ""),
    st.lists(factors, max_size=5),
    derivatives,
)


@given(terms)
def test_names_round_trip(term):
    assert Term.parse(str(term)) == term


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("u_x*u", "u*u_x"),
        ("u_xxxx*u*u", "u^2*u_xxxx"),
        ("v*u_x", "u_x*v"),
        ("u_yxx", "u_xxy"),
        ("(v*u)_xx", "(u*v)_xx"),
        ("(u)_xx", "u_xx"),
    ],
)
def test_names_are_canonical(written, canonical):
    assert str(Term.parse(written)) == canonical


@pytest.mark.parametrize("name", ["", "u^0", "u**2", "2*u", "u+v", "(u^2)", "u_x_x", "(sin(u))_x"])
def test_what_is_no_term_is_refused(name):
    with pytest.raises(InputError, match="is not a term"):
        Term.parse(name)


def symbolic(term):
    def differentiated(expression, axes):
        return expression.diff(*map(sympy.Symbol, axes)) if axes else expression

    x, y = sympy.symbols("x y")
    parts = (differentiated(sympy.Function(f.field)(x, y), f.derivative) for f in term.factors)
    return differentiated(sympy.prod(parts), term.outer)


@pytest.mark.parametrize("name", ["(u^2)_x", "(u^4)_xxxxxx", "(u^2*v)_xxy", "u_xx"])
def test_expansion_is_the_leibniz_rule(name):
    term = Term.parse(name)
    expanded = sum(count * symbolic(part) for part, count in term.expanded().items())
    assert sympy.expand(symbolic(term) - expanded) == 0
