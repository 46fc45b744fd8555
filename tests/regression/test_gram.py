from itertools import combinations_with_replacement

import numpy as np
import pytest
from numpy.testing import assert_allclose

from identbench.regression.gram import Gram
from identbench.regression.moments import monomial_grams


def test_least_squares_matches_lstsq_whatever_the_scale_of_the_columns():
    rng = np.random.default_rng(0)
    unit, target, support = rng.standard_normal((50, 6)), rng.standard_normal(50), [0, 2, 5]
    scales = 10.0 ** np.arange(-15, 15, 5)
    expected, (squares,), *_ = np.linalg.lstsq(unit[:, support], target)
    gram = Gram.of(unit * scales, target)
    solution = gram.solve(support)
    assert_allclose(gram.coefficients(support, solution), expected / scales[support])
    assert gram.residual(support, solution) == pytest.approx(squares / (target @ target))


def test_equal_columns_share_a_coefficient_and_zero_columns_get_none():
    column = np.arange(5.0)
    gram = Gram.of(np.column_stack([column, column, 0 * column]), 4 * column)
    assert_allclose(gram.coefficients([0, 1, 2], gram.solve([0, 1, 2])), [2, 2, 0])
    assert gram.residual([], gram.solve([])) == 1


@pytest.mark.parametrize(("count", "degree"), [(1, 1), (1, 6), (9, 1), (3, 2), (7, 4), (15, 3)])
def test_moments_give_the_inner_products_of_all_monomials(count, degree):
    rng = np.random.default_rng(0)
    variables = rng.standard_normal((count, 1500)) * rng.uniform(0.1, 10, (count, 1))
    targets = rng.standard_normal((2, 1500))
    words = (w for n in range(degree + 1) for w in combinations_with_replacement(range(count), n))
    matrix = np.array([variables[list(word)].prod(axis=0) for word in words]).T
    norms = np.linalg.norm(matrix, axis=0)
    unit = matrix / norms

    slabs = [(variables[:, part], targets[:, part]) for part in (slice(1100), slice(1100, None))]
    for gram, target in zip(monomial_grams(slabs, degree), targets, strict=True):
        assert_allclose(gram.norms, norms)
        assert_allclose(gram.cosines, unit.T @ unit, atol=1e-13)
        assert_allclose(gram.target_cosines * gram.target_norm, target @ unit, atol=1e-12)


def test_moments_beyond_the_range_of_floats_do_no_harm():
    x = np.random.default_rng(0).standard_normal(100)
    (gram,) = monomial_grams([([1e60 * x], [x**4])], 4)
    assert_allclose(gram.coefficients([4], gram.solve([4])), [1e-240])
