"""How much of a solution's misfit is noise."""

from math import comb

import numpy as np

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
    patches = solution.data.patches
    variances, correlation = [(solution.data.noise[field] / solution.data.change[field]) ** 2], 0.0
    tables = [residuals for table, residuals in parts if table.layout != "scattered"]
    near, far = (_mean_square_difference(tables, lag) for lag in (1, 2))
    if near > 0 and far > 0:
        expected = _of_autoregression(_CORRELATIONS), _of_autoregression(_CORRELATIONS**2)
        best = np.argmin(abs(expected[1] / expected[0] - far / near))
        variances.append(near / expected[0][best])
        correlation = float(_CORRELATIONS[best])
    # Among many sensors, whatever differs from one to the next is a fault of theirs.
    across = [r.T for table, r in parts if table.layout == "grid" and not table.sensors]
    variances.append(_mean_square_difference(across, 1) / _of_autoregression(np.zeros(1))[0])
    static = np.mean([patch.static_noise[field] ** 2 for patch in patches])
    return float(np.sqrt(np.nanmax(variances) + static)), correlation


def _mean_square_difference(tables: list[Array], lag: int) -> float:
    """Along the first axis, across any gaps."""
    squares, count = 0.0, 0
    for residuals in tables:
        for line in residuals.T[:: 1 + residuals.shape[1] // 200]:
            line = line[np.isfinite(line)]
            for _ in range(_ORDER):
                line = line[lag:] - line[:-lag]
            squares, count = squares + line @ line, count + len(line)
    return squares / count if count else np.nan


def _of_autoregression(correlation: Array) -> Array:
    """The mean square difference of noise of variance one."""
    lags = range(-_ORDER, _ORDER + 1)
    terms = [(-1) ** abs(k) * comb(2 * _ORDER, _ORDER + k) * correlation ** abs(k) for k in lags]
    return np.sum(terms, axis=0)
