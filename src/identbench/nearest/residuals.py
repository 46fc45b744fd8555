"""How much of a solution's misfit is noise."""

from math import comb

import numpy as np

from identbench.nearest.pieces import SampleTable
from identbench.nearest.solution import NearestSolution
from identbench.problem import Array

_ORDER = 3
_CORRELATIONS = np.linspace(0, 0.9, 46)


def noise_in(solution: NearestSolution, field: str) -> tuple[float, float]:
    """The noise as a share of the change, and its correlation from one time to the next.

    Differences of high order remove a smooth misfit from the residuals. Those over one step and
    over two then give the variance and the correlation of a first-order autoregression.
    """
    index = [law.field for law in solution.model.laws].index(field)
    parts = [
        (patch.table, np.where(patch.known[field], misfits[index], np.nan))
        for patch, misfits in zip(solution.data.patches, solution.misfits, strict=True)
    ]
    white = solution.data.noise[field] / solution.data.change[field]
    near, far = (_mean_square_difference(parts, lag) for lag in (1, 2))
    if not (near > 0 and far > 0):
        return white, 0.0
    expected = _of_autoregression(_CORRELATIONS), _of_autoregression(_CORRELATIONS**2)
    best = np.argmin(abs(expected[1] / expected[0] - far / near))
    return max(float(np.sqrt(near / expected[0][best])), white), float(_CORRELATIONS[best])


def _mean_square_difference(parts: list[tuple[SampleTable, Array]], lag: int) -> float:
    squares, count = 0.0, 0
    for table, residuals in parts:
        for line in residuals.T[:: 1 + residuals.shape[1] // 200]:
            line = line[np.isfinite(line)]
            for _ in range(_ORDER):
                line = line[lag:] - line[:-lag]
            if table.layout != "scattered":
                squares, count = squares + line @ line, count + len(line)
    return squares / count if count else np.nan


def _of_autoregression(correlation: Array) -> Array:
    """The mean square difference of noise of variance one."""
    lags = range(-_ORDER, _ORDER + 1)
    terms = [(-1) ** abs(k) * comb(2 * _ORDER, _ORDER + k) * correlation ** abs(k) for k in lags]
    return np.sum(terms, axis=0)
