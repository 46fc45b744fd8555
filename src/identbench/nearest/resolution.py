"""How many functions each axis needs to hold the data, and how many the work allows."""

from math import comb

import numpy as np
from scipy.linalg import solveh_banded
from scipy.spatial import KDTree

from identbench.nearest import settings
from identbench.nearest.bases import AxisBasis, FourierBasis, SplineBasis
from identbench.nearest.nodes import Nodes
from identbench.nearest.pieces import SampleTable
from identbench.nearest.points import PointCloud, PointGrid
from identbench.problem import Array

_LINES = 48  # that are examined along each axis
_FEWEST = 8
_FEWEST_IN_SPACE = {1: 16, 2: 12}  # the equation shapes the solution between the sensors
_PARTS = (1, 1 / 2, 1 / 4)
_FEWEST_KEPT = 40  # times
_MOST = (2400, 200, 200)
_HALVINGS = 3
_GROWTH = 1.2
_ASPECTS = (0.3, 1.5, 8)
_EXAMINED = 8000  # scattered samples
_BAND_DOMINATES = 45  # functions of space, from which the factorisation is most of the work


def resolved(
    table: SampleTable, changes: dict[str, float], share: float, effort: float, reserve: float
) -> tuple[SampleTable, SplineBasis, list[AxisBasis]]:
    """The functions of time and of each space axis. The table holds `share` of the data.

    Their numbers minimise log(variance that they miss) + work / usual work. A record with too much
    detail for that work is cut to its first half or quarter, which is returned with them.
    """
    axes, grids, scatter = _on_grid(table, list(changes))
    fields = [grid / change for grid, change in zip(grids, changes.values(), strict=True)]
    periods = (0.0, *table.periods)
    options = [_options(fields, k, axes[k], periods[k], reserve) for k in range(len(axes))]
    parts = [part for part in _PARTS if part == 1 or part * len(axes[0]) >= _FEWEST_KEPT]
    kept, times, *space = np.meshgrid(parts, *(list(m) for m, _ in options), indexing="ij")
    times = np.maximum(np.ceil(kept * times), _FEWEST)
    left = np.sum(np.meshgrid(*(list(m.values()) for m, _ in options), indexing="ij"), axis=0)
    noise = min(noise for _, noise in options) + scatter
    left += settings.NOTICED * noise + settings.TOLERANCE**2
    side = np.prod(space, axis=0) * len(fields)
    work = times * side * (1 + (side / _BAND_DOMINATES) ** 2)
    work /= settings.USUAL_WORK[len(space)] * share
    allowed = work <= max(settings.MOST_WORK * min(effort, 1), work.min())
    best = np.argmin(np.where(allowed, np.log(left / kept**settings.CUT) + work / effort, np.inf))
    t = axes[0][: round(kept.flat[best] * len(axes[0]))]
    each = zip(axes[1:], space, table.periods, strict=True)
    bases = [_space_basis(x, int(sizes.flat[best]), period) for x, sizes, period in each]
    time = _finer_at_start(_time_basis(t, int(times.flat[best])), t)
    return table.rows(table.t <= t[-1]), time, bases


def white_noise(table: SampleTable, name: str) -> float:
    """The variance of a field's noise from sample to sample, along its smoothest axis."""
    if table.layout == "scattered":
        return np.nan
    shape = [len(x) for x in table.space] if table.layout == "grid" else [-1]
    grid = table.values[name].reshape(len(table.t), *shape)
    axes = range(grid.ndim if table.layout == "grid" else 1)
    found = [_variance_of_differences(_lines(grid, axis, filled=False)) for axis in axes]
    return min((variance for variance in found if np.isfinite(variance)), default=np.nan)


def _options(
    fields: list[Array], axis: int, points: Array, period: float, reserve: float
) -> tuple[dict[int, float], float]:
    """The variance beyond noise that each number of functions misses, and the noise's variance."""
    lines = [_lines(field, axis) for field in fields]
    noise = np.nan_to_num([_variance_of_differences(each) for each in lines]).sum()
    fewest = _FEWEST_IN_SPACE[fields[0].ndim - 1] if axis else _FEWEST
    most = max(fewest, min(len(points) + (0 if period else 4), _MOST[axis]))
    missed: dict[int, float] = {}
    size = fewest
    while most not in missed:
        size = min(size, most)
        held = size if size == most else max(round(size / reserve), settings.TIME_DEGREE + 1)
        basis = _space_basis(points, held, period) if axis else _time_basis(points, held)
        left = sum(_left_by(basis, points, each) for each in lines)
        missed[size] = max(left - noise * max(1 - held / len(points), 0), 0.0)
        if missed[size] < (settings.TOLERANCE**2 + settings.NOTICED * noise) / 20:
            break
        size = round(size * _GROWTH)
    return missed, noise


def _time_basis(times: Array, size: int) -> SplineBasis:
    """Its knots are as dense as the times."""
    shares = np.linspace(0, 1, size - settings.TIME_DEGREE + 1)
    return SplineBasis(np.quantile(times, shares), settings.TIME_DEGREE)


def _finer_at_start(basis: SplineBasis, times: Array) -> SplineBasis:
    """The first interval is halved again and again, since a start often dies away quickly."""
    start, end = basis.edges[:2]
    knots = start + (end - start) / 2.0 ** np.arange(_HALVINGS, 0, -1)
    return SplineBasis(np.insert(basis.edges, 1, knots[knots >= times[1]]), basis.degree)


def _space_basis(points: Array, size: int, period: float) -> AxisBasis:
    if period:
        return FourierBasis(points[0], period, (size - 1) | 1)
    degree = min(settings.SPACE_DEGREE, size // 2 + 1)
    return SplineBasis(np.linspace(points[0], points[-1], size - degree + 1), degree)


def _left_by(basis: AxisBasis, points: Array, lines: Array) -> float:
    """The mean square that a least-squares fit leaves of the columns of `lines`."""
    if isinstance(basis, FourierBasis):
        design = basis.at(points)
        return float(np.mean((lines - design @ np.linalg.lstsq(design, lines)[0]) ** 2))
    grid = PointGrid(basis, (), points, ())
    design = grid.in_time(0)
    band = grid.pairs_in_time(0, 0).sum(axis=1).reshape(basis.size, -1).T
    band[0] += 1e-9
    fitted = design @ solveh_banded(band, design.T @ lines, lower=True)
    return float(np.mean((lines - fitted) ** 2))


def _lines(grid: Array, axis: int, *, filled: bool = True) -> Array:
    """Some of the lines along an axis, as centred columns, with gaps bridged if `filled`."""
    lines = np.moveaxis(grid, axis, 0).reshape(grid.shape[axis], -1)
    lines = lines[:, np.isfinite(lines).any(axis=0)]
    lines = lines[:, np.random.default_rng(0).permutation(lines.shape[1])[:_LINES]]
    if not lines.size:
        return np.zeros((len(lines), 1))
    if filled:
        index = np.arange(len(lines))
        for line in lines.T:
            known = np.isfinite(line)
            line[:] = np.interp(index, index[known], line[known])
    return lines - np.nanmean(lines, axis=0)


def _variance_of_differences(lines: Array) -> float:
    """The variance of white noise that has the same differences of high order. Gaps are skipped."""
    order = min(6, len(lines) // 3)
    differences = np.concatenate([np.diff(line[np.isfinite(line)], order) for line in lines.T])
    if order < 2 or not differences.size:
        return np.nan
    return float(np.mean(differences**2)) / comb(2 * order, order)


def _on_grid(table: SampleTable, names: list[str]) -> tuple[list[Array], list[Array], float]:
    """Axes, the fields on them, and the share of the samples' variance that this leaves out."""
    if table.layout == "scattered":
        return min((_smoothed(table, names, aspect) for aspect in _ASPECTS), key=lambda e: e[2])
    if table.layout == "grid" or len(table.space) == 1:
        axes = [table.t, *table.space]
        return axes, [table.values[name].reshape([len(a) for a in axes]) for name in names], 0.0
    # Stations in a plane: each point of a grid takes the nearest.
    count = max(round(len(table.space[0]) ** 0.5), 4)
    axes = [np.linspace(x.min(), x.max(), count) for x in table.space]
    tree = KDTree(np.column_stack([(x - x.min()) / np.ptp(x) for x in table.space]))
    unit = np.meshgrid(*[np.linspace(0, 1, count)] * 2, indexing="ij")
    nearest = tree.query(np.stack(unit, axis=-1))[1]
    return [table.t, *axes], [table.values[name][:, nearest] for name in names], 0.0


def _smoothed(
    table: SampleTable, names: list[str], aspect: float
) -> tuple[list[Array], list[Array], float]:
    """As `_on_grid`, by a fine spline with `aspect` times more functions in time than in x."""
    table = table.rows(np.arange(len(table.t)) % (1 + len(table.t) // _EXAMINED) == 0)
    dimensions = len(table.space)
    across = (len(table.t) / 4 / aspect) ** (1 / (1 + dimensions))
    size = max(round(across), _FEWEST_IN_SPACE[dimensions])
    t = np.quantile(table.t, np.linspace(0, 1, 2 * max(round(across * aspect), _FEWEST)))
    t = np.unique(t)
    space = [np.linspace(x.min(), x.max(), 2 * size) for x in table.space]
    time = _time_basis(t, max(len(t) // 2, _FEWEST))
    bases = [_space_basis(x, size, 0) for x in space]
    nodes, grid = Nodes(time, bases), PointGrid(time, bases, t, space)
    samples = PointCloud(time, bases, table.t, table.space)
    grids, left = [], 0.0
    for values in (table.values[name] for name in names):
        values = values - np.nanmean(values)
        spline = nodes.smoothed(samples, values, np.isfinite(values))
        grids.append(grid.evaluate(spline).reshape(len(t), *map(len, space)))
        left += np.nanvar(values - samples.evaluate(spline)) / (np.nanvar(values) or 1.0)
    return [t, *space], grids, left
