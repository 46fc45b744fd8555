import pytest
from hypothesis import given
from hypothesis import strategies as st

from identbench import Dictionary, InputError, Term


@pytest.mark.parametrize(
    ("text", "fields", "dimension", "size"),
    [
        ("S(6,4)", "u", 1, 330),
        ("S(4,3)", "u", 2, 816),
        ("S(6,4)", "uv", 1, 3060),
        ("W(6,4)", "u", 1, 29),
        ("W(4,3)", "uv", 2, 136),
    ],
)
def test_sizes_are_the_papers(text, fields, dimension, size):
    assert len(Dictionary.parse(text, fields, dimension).terms) == size


@given(
    st.sampled_from("SW"),
    st.integers(0, 3),
    st.integers(1, 3),
    st.sampled_from(["u", "uv"]),
    st.integers(1, 2),
)
def test_terms_are_distinct_canonical_and_as_many_as_promised(kind, p, q, fields, dimension):
    dictionary = Dictionary.parse(f"{kind}({p},{q})", fields, dimension)
    assert len(set(dictionary.names)) == dictionary.size
    assert tuple(map(Term.parse, dictionary.names)) == dictionary.terms


def test_a_huge_dictionary_is_refused_with_its_size():
    with pytest.raises(InputError, match="61,474,519 terms"):
        Dictionary.parse("S(6,6)", "uv", 2)


@pytest.mark.parametrize("text", ["", "S(6)", "T(6,4)", "S(6,0)", "S(-1,2)"])
def test_what_is_no_dictionary_is_refused(text):
    with pytest.raises(InputError, match="is not a dictionary"):
        Dictionary.parse(text)


@pytest.mark.parametrize(
    ("text", "equation", "expressed"),
    [
        ("W(6,4)", {"u*u_x": -1.0, "u_xx": 0.1}, {"(u^2)_x": -0.5, "u_xx": 0.1}),
        ("W(6,4)", {"u*u_xx": 2.0, "u_x^2": 2.0}, {"(u^2)_xx": 1.0}),
        ("W(6,4)", {"u*u_xx": 2.0, "u_x^2": 1.0}, None),
        ("W(6,4)", {"u^3*u_xxx": 1.0}, None),
        ("S(2,2)", {"u_xxx": 1.0}, None),
    ],
)
def test_equations_are_rewritten_where_they_can_be(text, equation, expressed):
    assert Dictionary.parse(text).express({"u": equation}) == (expressed and {"u": expressed})
