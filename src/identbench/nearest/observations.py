"""The data, prepared once for all the models that are tried on them."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from identbench.errors import InputError
from identbench.nearest import settings
from identbench.nearest.bases import Flags, Indices
from identbench.nearest.model import derivative_of
from identbench.nearest.nodes import Nodes
from identbench.nearest.pieces import SampleTable, tables
from identbench.nearest.points import PointCloud, PointGrid
from identbench.nearest.resolution import resolved, white_noise
from identbench.problem import Array, Trajectory
from identbench.terms import AXES

_GRID = 200  # times
_TINY = 1e-6  # of the change: no noise is taken to be less


class Observations:
    """Runs of one experiment. A smaller `effort` than 1 allows fewer splines, and is faster.

    A larger `reserve` takes more splines than the data's values need, where that is cheap.

    Attributes:
        change: By field, the root mean square of its departure from each position's mean.
        noise: By field, the standard deviation of its noise from sample to sample.
        frequency: By field, one over the time that it takes to change by `change`.
    """

    def __init__(
        self, runs: Sequence[Trajectory], effort: float = 1.0, reserve: float = settings.RESERVE
    ) -> None:
        self.runs, self.fields = tuple(runs), tuple(runs[0].fields)
        parts = [table for number, run in enumerate(runs) for table in tables(run, number)]
        if not parts or any(np.ptp(x) == 0 for part in parts for x in part.space):
            raise InputError("a fit needs at least 3 times, and 2 positions along each axis")
        names = list(parts[0].values)
        self.mean = {n: float(np.nanmean(_joined([p.values[n] for p in parts]))) for n in names}
        self.change = {n: _rms([_changes(p.values[n]) for p in parts]) or 1.0 for n in names}
        total = sum(part.origin.size for part in parts)
        self.patches = [
            Patch(part, self, part.origin.size / total, effort, reserve) for part in parts
        ]
        self.noise = {n: self.change[n] * self._pooled("noise", n) for n in self.fields}
        self.frequency = {n: self._pooled("frequency", n) for n in self.fields}

    @property
    def noise_share(self) -> float:
        """The misfit that white noise alone would leave, as a share of the change."""
        return _rms([np.array([self.noise[n] / self.change[n] for n in self.fields])])

    def _pooled(self, attribute: str, name: str) -> float:
        squares = [getattr(patch, attribute)[name] ** 2 for patch in self.patches]
        return float(np.average(squares, weights=[patch.count for patch in self.patches]) ** 0.5)


class Patch:
    """One table of samples with its splines. Values are centred, and in units of the change.

    Attributes:
        samples, nodes: Where the data lie, and where the equation is asked to hold.
        block: The hidden block that each sample belongs to, or -1.
        smooth: The coefficients of each field and input, fitted without any equation.
        offset: The standard deviation expected of a sensor's offset, by field.
        static_noise: That of the offsets which remain in the values of many sensors.
    """

    def __init__(
        self, table: SampleTable, data: Observations, share: float, effort: float, reserve: float
    ) -> None:
        table, time, bases = resolved(
            table, {n: data.change[n] for n in data.fields}, share, effort, reserve
        )
        self.table, self.sensors = table, table.sensors
        self.mean, self.change = data.mean, data.change
        self.samples = (
            PointCloud(time, bases, table.t, table.space)
            if table.layout == "scattered"
            else PointGrid(time, bases, table.t, table.space, listed=table.layout == "listed")
        )
        self.nodes = Nodes(time, bases)
        self.known = {name: np.isfinite(values) for name, values in table.values.items()}
        self.values = {
            name: np.nan_to_num((values - self.mean[name]) / self.change[name])
            for name, values in table.values.items()
        }
        self.count = max(int(self.known[name].sum()) for name in data.fields)
        self.block = _blocks(table)
        self.gram, self.given = cache(self._gram), cache(self._given)
        self.blurred = cache(self._blurred)
        self.smooth: dict[str, Array] = {}
        self.noise: dict[str, float] = {}
        self.offset: dict[str, float] = {}
        self.static_noise = dict.fromkeys(self.values, 0.0)
        for name in self.values:
            self._smooth(name)
        self.frequency = {name: self._frequency(name) for name in data.fields}

    def used(self, name: str, fold: int | None) -> Flags:
        """The samples that a fold sees; for None, all."""
        if fold is None:
            return self.known[name]
        return self.known[name] & ((self.block < 0) | (self.block % settings.FOLDS != fold))

    def on_nodes(self, name: str, coefficients: dict[str, Array]) -> Array:
        """A derivative such as "u_xx" in the data's units, from the coefficients of its field."""
        field, orders = derivative_of(name, self.values)
        values = self.change[field] * self.nodes.evaluate(coefficients[field], orders)
        return values if any(orders) else values + self.mean[field]

    def smoothed_grid(self) -> Trajectory:
        """The smoothed fields and inputs on an even grid."""
        time, bases, periods = self.nodes.time, self.nodes.bases, self.table.periods
        t = np.linspace(self.table.t[0], self.table.t[-1], min(2 * time.size, _GRID))
        space = tuple(
            np.linspace(
                x.min(), x.min() + (period or np.ptp(x)), 2 * basis.size, endpoint=not period
            )
            for x, basis, period in zip(self.table.space, bases, periods, strict=True)
        )
        grid, shape = PointGrid(time, bases, t, space), (len(t), *map(len, space))
        every = {
            name: self.mean[name] + self.change[name] * grid.evaluate(spline).reshape(shape)
            for name, spline in self.smooth.items()
        }
        fields = {name: every.pop(name) for name in self.frequency}
        return Trajectory(fields, t, space, tuple(map(bool, periods)), inputs=every)

    def _given(self, name: str, blur: float = 0) -> Array:
        """A coordinate, or a derivative of the smoothed data, on the nodes."""
        if name in self.values or name not in tuple(AXES):
            return self.on_nodes(name, self.blurred(blur) if blur else self.smooth)
        if name == "t":
            return self.nodes.t[:, None]
        return np.meshgrid(*self.nodes.space, indexing="ij")[AXES.index(name) - 1].reshape(1, -1)

    def _blurred(self, smoothing: float) -> dict[str, Array]:
        """Like `smooth`, with more weight on the roughness."""
        return {
            name: self.nodes.smoothed(self.samples, values, self.known[name], smoothing)
            for name, values in self.values.items()
        }

    def _gram(self, name: str, fold: int | None) -> Array:
        return self.samples.gram(self.used(name, fold))

    def _smooth(self, name: str) -> None:
        """Fit a field without an equation, and measure its noise and its sensors' offsets."""
        values, known = self.values[name], self.known[name]
        counts = np.maximum(known.sum(axis=0), 1)
        rough = self._rough_part(values.sum(axis=0) / counts, known.sum(axis=0) > 0)
        self.smooth[name] = self.nodes.smoothed(self.samples, values - rough, known)
        left = known * (values - rough - self.samples.evaluate(self.smooth[name]))
        variance = white_noise(self.table, name) / self.change[name] ** 2
        if not np.isfinite(variance):
            share = min(self.smooth[name].size / max(known.sum(), 1), 0.5)
            variance = np.sum(left**2) / max(known.sum(), 1) / (1 - share)
        self.noise[name] = max(float(variance) ** 0.5, _TINY)
        self.offset[name] = max(_rms([rough]) * 2**0.5, _TINY)
        if not self.sensors and self.table.layout != "scattered":
            # Many sensors need no unknowns of their own: their neighbours show their offsets.
            means = left.sum(axis=0) / counts
            by_chance = self.noise[name] ** 2 * np.mean(1 / counts)
            excess = max(np.mean(means**2) - by_chance, 0)
            self.values[name] = values - known * means * excess / (excess + by_chance)
            # Their smooth part cannot be told from the field, and stays.
            smooth_share = min(self.smooth[name].shape[1] / len(means), 0.5)
            self.offset[name] = float(np.sqrt(excess / (1 - smooth_share)))
            self.static_noise[name] = self.offset[name] * smooth_share**0.5

    def _rough_part(self, means: Array, alive: Flags) -> Array:
        """What a polynomial with half as many coefficients leaves of a few sensors' means."""
        if not self.sensors or not alive.any():
            return np.zeros_like(means)
        places = [(x[0] - x.mean()) / np.ptp(x) for x in self.table.positions()]
        powers = sorted(product(range(7), repeat=len(places)), key=sum)[: (alive.sum() + 1) // 2]
        design = np.array([np.prod(np.power(np.transpose(places), p), axis=1) for p in powers]).T
        return alive * (means - design @ np.linalg.lstsq(design[alive], means[alive])[0])

    def _frequency(self, name: str) -> float:
        t = np.linspace(self.table.t[0], self.table.t[-1], 4 * self.nodes.time.size)
        space = [x[:: 1 + len(x) // 16] for x in self.nodes.space]
        values = PointGrid(self.nodes.time, self.nodes.bases, t, space).evaluate(self.smooth[name])
        variance, lag = values.var(axis=0).mean(), 1
        while (moved := np.mean((values[lag:] - values[:-lag]) ** 2)) < variance / 2:
            if 2 * lag >= len(t):
                break
            lag += 1 + lag // 3
        return max(float(moved / max(variance, _TINY**2)) ** 0.5 / (t[lag] - t[0]), 1 / np.ptp(t))


def _blocks(table: SampleTable) -> Indices:
    times = np.unique(table.t)
    elapsed = np.searchsorted(times, table.t) / len(times)
    block = np.floor((elapsed - settings.LEAD) / (1 - settings.LEAD) * settings.BLOCKS)
    inner = np.ones(table.origin.shape, bool)
    for x in table.positions():
        places = np.unique(x)
        margin = max(round(settings.MARGIN * len(places)), 2)
        margin = min(margin, (len(places) - 1) // 2)
        inner &= (x >= places[margin]) & (x <= places[-1 - margin])
    return np.where(inner, np.maximum(block, -1).astype(int)[:, None], -1)


def _changes(values: Array) -> Array:
    """The departures from each position's mean; for scattered samples, from their one mean."""
    known = np.isfinite(values)
    return (values - np.nansum(values, axis=0) / np.maximum(known.sum(axis=0), 1))[known]


def _joined(arrays: Sequence[Array]) -> Array:
    return np.concatenate([array.ravel() for array in arrays])


def _rms(arrays: Sequence[Array]) -> float:
    joined = _joined(arrays)
    return float(np.sqrt(np.mean(joined**2))) if joined.size else 0.0
