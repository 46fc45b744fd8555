"""Group pursuit and the systems of spline groups, against stored matrices."""

from functools import reduce

import numpy as np
import pytest

from identbench.regression.gram import Gram
from identbench.regression.model import Model
from identbench.regression.pursuit import subspace_pursuit
from identbench.regression.splines import orthonormal_groups, sliced_grams, splines


@pytest.mark.parametrize(
    ("size", "groups", "residual"), [(2, [1, 5], 2.1182), (4, [1, 2, 4, 5], 1.9710)]
)
def test_group_pursuit_agrees_with_the_authors_program(size, groups, residual):
    """The values are from a run of He's BlockSparse."""
    rng = np.random.default_rng(30)
    matrix = rng.standard_normal((30, 24)) + 2 * rng.standard_normal((30, 1))
    target = matrix[:, 3:6] @ [1, -2, 1] + matrix[:, 15:18] @ [2, -1, -2]
    target += 0.5 * rng.standard_normal(30)
    (gram,), mixing = orthonormal_groups([Gram.of(matrix, target)], 3)
    model = Model.on(gram, subspace_pursuit(gram, size, rounds=20, width=3))
    assert [column // 3 for column in model.support[::3]] == groups
    assert model.residual**0.5 * np.linalg.norm(target) == pytest.approx(residual, abs=1e-4)
    coefficients = (mixing[groups] @ model.coefficients.reshape(-1, 3, 1)).ravel()
    assert coefficients == pytest.approx(np.linalg.lstsq(matrix[:, model.support], target)[0])


@pytest.mark.parametrize("count", [1, 2, 3, 7])
@pytest.mark.parametrize("wrap", [True, False])
def test_splines_sum_to_one(count, wrap):
    assert splines(50, count, wrap=wrap, margin=4).sum(axis=1) == pytest.approx(1)


def test_clamped_splines_hold_cubics_and_wrapped_ones_are_shifts_of_each_other():
    cubic, clamped = np.linspace(-1, 2, 50) ** 3, splines(50, 7, wrap=False)
    assert clamped @ np.linalg.lstsq(clamped, cubic)[0] == pytest.approx(cubic)
    wrapped = splines(70, 7, wrap=True)
    assert np.roll(wrapped, (10, 1), (0, 1)) == pytest.approx(wrapped)


@pytest.mark.parametrize("across", [1, 4])
def test_sliced_systems_equal_those_of_the_stored_matrix(across):
    rng = np.random.default_rng(1)
    terms, targets = rng.normal(size=(40, 150, 12)), rng.normal(size=(40, 2, 12))
    axes = [splines(40, 5, wrap=False), splines(12, across, wrap=True)]
    stored = np.einsum("tkx,txm->txkm", terms, reduce(np.kron, axes).reshape(40, 12, -1))
    grams = sliced_grams(zip(terms, targets, strict=True), axes, 150)
    expected = Gram.of(stored.reshape(480, -1), targets[:, 1].ravel())
    for name, value in vars(expected).items():
        np.testing.assert_allclose(getattr(grams[1], name), value, atol=1e-12)
