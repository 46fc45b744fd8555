"""Runs as tables of times by positions, cut at their pauses."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from identbench.nearest.bases import Flags, Indices
from identbench.nearest.settings import MOST_SCATTERED, MOST_SENSORS, SPIKE
from identbench.pauses import spans
from identbench.problem import Array, Fields, Trajectory

_FEWEST_TIMES = 3
_FAR = 0.2  # of a field's range
_FEW = 0.05  # of the samples
_FULLEST = 4_000_000  # cells of a table made from scattered samples


@dataclass(frozen=True, eq=False)
class SampleTable:
    """Samples without a pause.

    Attributes:
        values: Fields and inputs, of shape (times, positions), with NaN in gaps.
        layout: "grid": the positions are the tensor grid of `space`. "listed": they are the entries
            of `space`. "scattered": each row is one sample, and `space` has its position.
        origin: Each cell's index in the run's flattened arrays, or -1.
        periods: Of each space axis, or 0.
    """

    run: int
    values: Fields
    t: Array
    space: tuple[Array, ...]
    layout: str
    origin: Indices
    periods: tuple[float, ...]

    @property
    def sensors(self) -> int:
        """The number of positions, if they are few enough for each to have an offset."""
        count = self.origin.shape[1]
        return count if self.layout != "scattered" and count <= MOST_SENSORS else 0

    def positions(self) -> list[Array]:
        """Each coordinate, so that it broadcasts to the values."""
        if self.layout == "grid":
            return [axis.reshape(1, -1) for axis in np.meshgrid(*self.space, indexing="ij")]
        return [axis[None] if self.layout == "listed" else axis[:, None] for axis in self.space]

    def rows(self, kept: Flags) -> "SampleTable":
        return replace(
            self,
            values={name: values[kept] for name, values in self.values.items()},
            t=self.t[kept],
            space=tuple(x[kept] for x in self.space) if self.layout == "scattered" else self.space,
            origin=self.origin[kept],
        )


def tables(run: Trajectory, number: int) -> Iterator[SampleTable]:
    """The stretches of a run between its pauses. One of fewer than three times is left out."""
    table = _from_scattered(run, number) if run.scattered else _from_grid(run, number)
    if table.layout != "scattered":
        cleaned = {name: _without_spikes(table.values[name]) for name in run.fields}
        table = replace(table, values=table.values | cleaned)
    measured = np.any([np.isfinite(table.values[name]).any(axis=1) for name in run.fields], axis=0)
    table = table.rows(measured)
    for start, end in sorted(spans(run)) or [(-np.inf, np.inf)]:
        stretch = table.rows((table.t >= start) & (table.t <= end))
        if len(np.unique(stretch.t)) >= _FEWEST_TIMES:
            yield stretch


def _without_spikes(values: Array) -> Array:
    """With gaps for the few readings that lie far outside the range of both neighbours in time."""
    before, own, after = values[:-2], values[1:-1], values[2:]
    beyond = np.maximum(own - np.maximum(before, after), np.minimum(before, after) - own)
    bends = abs(before - 2 * own + after)
    if not np.isfinite(bends).any():
        return values
    span = np.ptp(np.nanquantile(values, [0.01, 0.99]))
    spikes = beyond > np.maximum(SPIKE * np.nanmedian(bends), _FAR * span)
    spikes &= abs(before - after) < beyond
    return (
        np.where(np.pad(spikes, [(1, 1), (0, 0)]), np.nan, values)
        if spikes.mean() < _FEW
        else values
    )


def _from_grid(run: Trajectory, number: int) -> SampleTable:
    values = {name: v.reshape(len(run.t), -1) for name, v in (run.fields | run.inputs).items()}
    origin = np.arange(np.prod(run.shape)).reshape(len(run.t), -1)
    return SampleTable(number, values, run.t, run.space, "grid", origin, _periods(run))


def _from_scattered(run: Trajectory, number: int) -> SampleTable:
    times, row = np.unique(run.t, return_inverse=True)
    sites, column = np.unique(np.column_stack(run.space), axis=0, return_inverse=True)
    cells = len(times) * len(sites)
    if cells <= min(_FULLEST, MOST_SENSORS * len(run.t)) and len(run.t) >= 4 * len(sites):
        origin = np.full((len(times), len(sites)), -1)
        origin[row, column.ravel()] = np.arange(len(run.t))
        t, space, layout = times, tuple(sites.T), "listed"
    else:
        # A random choice, since a stride could fall in step with the order of the samples.
        chosen = np.random.default_rng(0).permutation(len(run.t))[:MOST_SCATTERED]
        chosen = chosen[np.argsort(run.t[chosen], kind="stable")]
        t, space, layout = run.t[chosen], tuple(x[chosen] for x in run.space), "scattered"
        origin = chosen[:, None]
    every = run.fields | run.inputs
    values = {name: np.where(origin >= 0, v[origin], np.nan) for name, v in every.items()}
    return SampleTable(number, values, t, space, layout, origin, _periods(run))


def _periods(run: Trajectory) -> tuple[float, ...]:
    axes = zip(map(np.unique, run.space), run.periodic, strict=True)
    return tuple(float(np.ptp(x)) * len(x) / (len(x) - 1) if wraps else 0.0 for x, wraps in axes)
