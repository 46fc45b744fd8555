import numpy as np
import pytest
from numpy.testing import assert_allclose

from identbench.errors import InputError
from identbench.regression.gram import Gram
from identbench.regression.pursuit import subspace_pursuit
from identbench.regression.selection import Model, Trimming, distinct, reduction_in_residual


def trimmed(matrix, coefficients, threshold=0.1, by="coefficient"):
    gram = Gram.of(matrix, matrix @ coefficients)
    return Trimming(threshold, by)(gram, Model.on(gram, tuple(range(len(coefficients)))))


@pytest.mark.parametrize("keep", ["last", "previous"])
def test_pursuit_finds_a_sparse_vector_that_correlation_alone_misses(keep):
    rng = np.random.default_rng(0)
    matrix, support = rng.standard_normal((60, 200)), (3, 50, 77, 120, 199)
    gram = Gram.of(matrix, matrix[:, support] @ [5, -4, 1, 0.5, -0.2])
    assert subspace_pursuit(gram, 5, rounds=0) != support
    assert subspace_pursuit(gram, 5, keep=keep) == support


def test_only_the_last_support_can_be_worse_than_the_first():
    def residual(gram, **options):
        return Model.on(gram, subspace_pursuit(gram, 3, **options)).residual

    rng = np.random.default_rng(0)
    matrices = rng.standard_normal((30, 20, 12)).cumsum(axis=2)
    grams = [Gram.of(matrix, rng.standard_normal(20)) for matrix in matrices]
    assert all(residual(gram, keep="previous") <= residual(gram, rounds=0) for gram in grams)
    assert any(residual(gram, keep="last") > residual(gram, rounds=0) for gram in grams)


def test_trimming_compares_coefficients_or_contributions():
    matrix, coefficients = np.diag([1, 100, 0.01]), [1, 0.05, 2]
    assert trimmed(matrix, coefficients).support == (0, 2)
    assert trimmed(matrix, coefficients, by="contribution").support == (0, 1)
    assert trimmed(matrix, coefficients, threshold=0).support == (0, 1, 2)


def test_trimming_refits_after_each_term():
    # Both small terms are under the threshold, until one takes over from the other.
    model = trimmed(np.array([[1, 0, 0], [0, 1, 1], [0, 0, 0.1]]), [1, 0.08, 0.07])
    assert model.support == (0, 1)
    assert_allclose(model.coefficients, [1, 0.15])


@pytest.mark.parametrize(("threshold", "by"), [(-1, "coefficient"), ("a", "coefficient"), (0, "c")])
def test_bad_trimming_is_refused(threshold, by):
    with pytest.raises(InputError, match=r"trim(_by)? must be"):
        Trimming(threshold, by)


def test_the_first_model_of_a_support_is_kept():
    models = [Model(np.ones(1), 0, support) for support in [(1,), (2,), (1,), (3,), (2,)]]
    assert distinct(models) == [models[0], models[1], models[3]]


def test_rr_stops_where_the_residual_levels_off():
    index, scores = reduction_in_residual([10, 4, 1, 0.97, 0.94, 0.91, 0.1], 3, 0.005)
    assert index == 2
    assert_allclose(scores, [0.301, 0.102, 0.003, 0.029])


@pytest.mark.parametrize(
    ("residuals", "index"), [([3, 1, 2], 1), ([9, 7, 5, 1, 2], 3), ([0, 0, 0, 0], 0)]
)
def test_rr_otherwise_takes_the_least_residual(residuals, index):
    assert reduction_in_residual(residuals, 3, 0.005)[0] == index
