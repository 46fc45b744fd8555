import numpy as np
import pytest

from identbench.weak.narrow import NarrowFit
from identbench.weak.validation import split_errors


@pytest.mark.parametrize("small_rows", [1, 2, 9])
@pytest.mark.parametrize("noise", [1e-9, 0.1])
def test_split_errors_equal_two_direct_fits(small_rows, noise):
    rng = np.random.default_rng(1)
    columns = rng.normal(size=(200, 4))
    columns[:, 3] = columns[:, 0]
    target = columns.sum(axis=1) + noise * rng.normal(size=200)
    splits = [np.split(rng.permutation(200), [small_rows]) for _ in range(5)]

    def error(train, test):
        fit = np.linalg.lstsq(columns[train], target[train])[0]
        return np.linalg.norm(target[test] - columns[test] @ fit)

    expected = [0.99 * error(small, large) + 0.01 * error(large, small) for small, large in splits]
    errors = split_errors(columns, target, np.array([small for small, _ in splits]))
    assert errors == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("threshold", "kept"), [(0.01, [0, 1, 2]), (0.05, [0, 1]), (1, [0])])
def test_trimming_goes_by_contribution_and_fits_the_chosen_rows_only(threshold, kept):
    columns = np.vstack([np.diag([1, 100, 0.01])] * 2)
    true = np.array([1, 0.005, 3])  # contributions 1, 0.5 and 0.03
    target = columns @ true + [0, 0, 0, 9, 9, 9]
    scales = np.array([2.0, 3.0, 5.0])
    narrow = NarrowFit(columns / scales, scales, target, np.arange(3))
    support, coefficients = narrow.trimmed([0, 1, 2], threshold)
    assert support == kept
    assert coefficients == pytest.approx(true * np.isin(range(3), kept))
