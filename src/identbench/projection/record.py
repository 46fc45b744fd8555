"""All runs of a problem, compressed, in units that they share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from identbench.dictionary import Dictionary
from identbench.pauses import between_pauses
from identbench.problem import Array, Problem, Trajectory
from identbench.projection.axes import highest_order
from identbench.projection.compression import Compressed, pieces_of
from identbench.projection.measuring import any_noise, white_noise
from identbench.projection.noise_model import NoiseModel
from identbench.projection.regridding import EvenGrid
from identbench.projection.settings import MOST_RUNS
from identbench.terms import SPACE_AXES, Term


@dataclass(frozen=True, eq=False)
class GriddedRun:
    """One trajectory on an even grid, with its variables scaled."""

    axes: list[Array]  # the coordinates, time first
    periodic: tuple[bool, ...]
    values: Array  # (variable, t, x[, y])
    noises: list[NoiseModel]
    measured: list[NoiseModel]  # of the samples, as they were given
    grid: EvenGrid | None = None  # only if the data have gaps

    @property
    def steps(self) -> Array:
        return np.array([(axis[-1] - axis[0]) / (len(axis) - 1) for axis in self.axes])

    def with_walls(self) -> "GriddedRun":
        return replace(self, periodic=(False,) * len(self.periodic))

    def with_white_noise(self) -> "GriddedRun":
        """As it is if what looked like correlated noise belongs to the fields."""
        noises = [
            own
            if own.is_white
            else replace(
                white_noise(values), level=own.level, jumps=own.jumps, obstacle=own.obstacle
            )
            for own, values in zip(self.noises, self.values, strict=True)
        ]
        return replace(self, noises=noises, measured=noises)

    def unsmoothed(self) -> "GriddedRun":
        """As it was if the filter that correlated its noise also passed over the fields."""
        values, noises = self.values.copy(), list(self.noises)
        for i, noise in enumerate(self.noises):
            if noise.spectrum:
                for axis, wraps in enumerate((False, *self.periodic)):
                    values[i] = noise.spectrum.correlations[axis].undone(values[i], axis, wraps)
                noises[i] = replace(noise, white=noise.white + noise.spectrum.peak, spectrum=None)
        return replace(self, values=values, noises=noises)


@dataclass(frozen=True, eq=False)
class CompressedRecord:
    """The runs in pieces, of which the liveliest of each run is fitted."""

    problem: Problem
    runs: Sequence[GriddedRun]
    scale: Array  # what each variable is divided by
    time_order: int = 1
    levels: Mapping[str, float] = field(default_factory=dict)  # taken off the problem's fields

    @cached_property
    def pieces(self) -> list[list[Compressed]]:
        order = max(self.problem.dictionary.order, 1)
        return [
            pieces_of(r.values, r.noises, r.periodic, order, self.time_order) for r in self.runs
        ]

    @cached_property
    def _liveliest(self) -> list[Compressed]:
        return [max(pieces, key=_liveliness) for pieces in self.pieces]

    @property
    def units(self) -> Array:
        """The unit of length along each axis, time first."""
        return self.runs[0].steps * [axis.spacing for axis in self._liveliest[0].axes]

    @property
    def periodic(self) -> tuple[bool, ...]:
        return self.runs[0].periodic

    @property
    def has_white_noise(self) -> bool:
        return all(noise.is_white for run in self.runs for noise in run.noises)

    @property
    def has_fronts(self) -> bool:
        """Whether there is a shock, which no smooth solution can follow."""
        return any(noise.jumps is not None for run in self.runs for noise in run.noises)

    @property
    def chosen(self) -> Compressed:
        """The fitted piece of the first run."""
        return self.fitted[0]

    @cached_property
    def fitted(self) -> list[Compressed]:
        return list(map(self._in_shared_units, self.runs, self._liveliest))

    def with_dictionary(self, dictionary: Dictionary) -> "CompressedRecord":
        """With these terms, less the derivatives that a short open axis cannot test."""
        orders = [
            highest_order(len(axis))
            for run in self.runs
            for axis, wraps in zip(run.axes[1:], run.periodic, strict=True)
            if not wraps
        ]
        testable = replace(dictionary, order=min([dictionary.order, *orders]))
        return replace(self, problem=replace(self.problem, dictionary=testable))

    def omissions(self, problem: Problem, predicted: Iterable[Term]) -> list[str]:
        """A sentence for each part of the problem that is changed, or left out of the fit.

        The `predicted` terms were tried by their predictions, which need no tests.
        """
        said, asked = [], problem.dictionary
        if (order := self.problem.dictionary.order) < asked.order:
            left_out = [f"{asked.fields[0]}_{'x' * n}" for n in range(order + 1, asked.order + 1)]
            said.append(
                f"An axis has too few points to test derivatives above order {order}, so all terms "
                f"with one, such as {', '.join(left_out)}, were left out of {asked}."
            )
            if tried := sorted({str(term) for term in predicted} & set(left_out)):
                said[-1] += f" Only {', '.join(tried)} was still tried, by its predictions."
        if self.has_fronts:
            said.append(
                "A front is sharper than the grid. The equation was tested beside it and on its "
                "speed, and a viscosity like that of an upwind solver was left out."
            )
        if self.periodic != problem.periodic:
            said.append("The data do not fit as periodic, so they were treated as not periodic.")
        if len(self.pieces[0]) > 1:
            frames = len(self.chosen.axes[0].on_grid)
            said.append(f"The record is long, so only its {frames} liveliest frames were fitted.")
        if (runs := len(_runs_of(problem))) > MOST_RUNS:
            said.append(f"Only the first {MOST_RUNS} of {runs} runs were fitted.")
        return said

    @cached_property
    def blind_spot(self) -> str:
        """Why the samples cannot show some terms, whatever the equation. Empty if they can."""
        fields = self.problem.dictionary.fields
        for run in self.runs:
            for name in fields:
                if run.grid and (miss := run.grid.map_error(name)):
                    return (
                        f"the stations are too few to map {name} between them: the others miss the "
                        f"record of one that is left out by {miss:.0%} of its change"
                    )
        for i, name in enumerate(fields):
            for axis, letter in enumerate(SPACE_AXES[: len(self.periodic)], 1):
                if not any(piece.varies_along(i, axis) for piece in self.fitted):
                    return (
                        f"{name} does not vary along {letter}, so a term such as "
                        f"{name}_{letter * 2} cannot show"
                    )
        return ""

    def read_as(self, reading: Callable[[GriddedRun], GriddedRun]) -> "CompressedRecord":
        return replace(self, runs=list(map(reading, self.runs)))

    def positions(self, coordinates: Iterable[Array]) -> list[Array]:
        """Coordinates along each axis, from −1 to 1 over all runs or over the period."""
        positions = []
        for place, own in enumerate(coordinates):
            wraps = (False, *self.periodic)[place]
            low = min(run.axes[place][0] for run in self.runs)
            high = max(run.axes[place][-1] + wraps * run.steps[place] for run in self.runs)
            positions.append(2 * (own - low) / (high - low) - 1)
        return positions

    def smooth(self, corrected: Array | None = None) -> Array:
        """The first run on its even grid, in its units. `corrected` improves the chosen piece."""
        pieces = []
        for piece in self.pieces[0]:
            if corrected is not None and piece is self._liveliest[0]:
                piece = replace(piece, values=corrected)
            pieces.append(piece.smooth_on_grid(piece.values))
        levels = [self.levels.get(name, 0) for name in self.problem.dictionary.variables]
        return (np.concatenate(pieces, axis=1).T * self.scale + levels).T

    def _in_shared_units(self, run: GriddedRun, piece: Compressed) -> Compressed:
        axes, coordinates = [], []
        starts = [piece.first_frame, 0, 0]
        for axis, own, step, unit, start in zip(
            piece.axes, run.axes, run.steps, self.units, starts, strict=False
        ):
            axes.append(replace(axis, derivative=axis.derivative * unit / (step * axis.spacing)))
            coordinates.append(own[0] + step * (start + axis.places))
        positions = self.positions(coordinates)
        origins = tuple(map(float, self.positions(np.zeros(len(axes)))[1:]))
        scale = self.scale.tolist()
        return replace(piece, axes=axes, scale=scale, positions=positions, origins=origins)


def compress(problem: Problem, periodic: tuple[bool, ...]) -> CompressedRecord:
    """The problem's runs, with no axis periodic that `periodic` denies."""
    names, given = problem.dictionary.variables, _runs_of(problem)[:MOST_RUNS]
    variables = [run.fields | run.inputs for run in given]
    scale = np.array(
        [max(np.nanmax(abs(own[n])) for own in variables) or 1.0 for n in names], float
    )
    runs = []
    for run in given:
        wraps = tuple(a and b for a, b in zip(periodic, run.periodic, strict=True))
        runs.append(_measured(run, wraps, dict(zip(names, scale, strict=True))))
    return CompressedRecord(problem, runs, scale).with_dictionary(problem.dictionary)


def _runs_of(problem: Problem) -> list[Trajectory]:
    return [part for run in problem.runs for part in between_pauses(run)]


def _measured(data: Trajectory, periodic: tuple[bool, ...], scale: dict[str, float]) -> GriddedRun:
    if not data.has_gaps:
        given = data.fields | data.inputs
        values = np.array([np.asarray(given[name], float) / size for name, size in scale.items()])
        noises = [any_noise(own, periodic) for own in values]
        run = GriddedRun([data.t, *data.space], periodic, values, noises, noises)
    else:
        grid = EvenGrid(data, periodic)
        regridded = [grid.regridded(name, size) for name, size in scale.items()]
        noises = []
        for name, own in zip(scale, regridded, strict=True):
            noise = any_noise(own.values, periodic, own.obstacle)
            level = own.level if noise.level is None else np.maximum(own.level, noise.level)
            shortfall = max(own.variance - noise.variance, 0)
            obstacle = own.obstacle if name in data.fields else None
            white = noise.white + shortfall
            noises.append(replace(noise, white=white, level=level, obstacle=obstacle))
        values = np.array([own.values for own in regridded])
        measured = [
            replace(noise, white=own.sample_variance) if noise.is_white else noise
            for noise, own in zip(noises, regridded, strict=True)
        ]
        run = GriddedRun(grid.axes, periodic, values, noises, measured, grid)
    return _with_inputs_no_finer(run, len(data.fields))


def _with_inputs_no_finer(run: GriddedRun, fields: int) -> GriddedRun:
    """An exact input needs no finer a basis than the noisy fields that it acts on."""
    variances = np.maximum([values.var() for values in run.values], 1e-18)
    share = min(run.noises[i].assumed_white / variances[i] for i in range(fields))
    inputs = [
        replace(noise, floor=max(noise.floor, 0.01 * share * variance))
        for noise, variance in zip(run.noises[fields:], variances[fields:], strict=True)
    ]
    return replace(run, noises=run.noises[:fields] + inputs)


def _liveliness(piece: Compressed) -> float:
    return float(np.log1p(piece.power[:, 1:]).sum())
