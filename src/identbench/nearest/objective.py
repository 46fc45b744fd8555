"""The objective on one patch, and the spline that minimises it for given constants."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.linalg import block_diag

from identbench.nearest import settings
from identbench.nearest.banded import BorderedBand
from identbench.nearest.model import NamedModel, Orders, derivative_of
from identbench.nearest.observations import Observations, Patch
from identbench.nearest.points import PointGrid
from identbench.nearest.sensors import SensorEffects
from identbench.problem import Array, Fields
from identbench.terms import AXES

Slopes = list[tuple[int, Orders, Array]]  # of a residual, by the derivatives of numbered fields


@dataclass(frozen=True)
class PatchState:
    """Spline coefficients of shape (time, field, space), and the sensors' offsets and gains."""

    spline: Array
    nuisances: Array


@dataclass(frozen=True)
class PatchFit:
    """The best state for given constants, and how it would follow them.

    Attributes:
        gradient, curvature: Half those of the cost, by the constants, as the state follows.
        stiffness: The curvature's diagonal if the state did not follow.
        response: The derivative of the state by each constant, along a last axis.
    """

    state: PatchState
    cost: float
    gradient: Array
    curvature: Array
    stiffness: Array
    response: PatchState
    nonlinear: bool

    def only(self, kept: list[int]) -> "PatchFit":
        """With the other constants held fixed."""
        return replace(
            self,
            gradient=self.gradient[kept],
            curvature=self.curvature[np.ix_(kept, kept)],
            stiffness=self.stiffness[kept],
            response=PatchState(self.response.spline[..., kept], self.response.nuisances[:, kept]),
        )

    def moved(self, step: Array) -> PatchState:
        return PatchState(
            self.state.spline + self.response.spline @ step,
            self.state.nuisances + self.response.nuisances @ step,
        )


class PatchObjective:
    """The sum of squares that the package's docstring states, over the samples a fold sees."""

    def __init__(
        self,
        data: Observations,
        patch: Patch,
        model: NamedModel,
        weight: float,
        effects: list[SensorEffects],
        fold: int | None = None,
    ) -> None:
        self.patch, self.model, self.effects = patch, model, effects
        self.fields = [law.field for law in model.laws]
        self.used = [patch.used(name, fold) for name in self.fields]
        self.weight = weight * patch.count
        self.rates = [
            data.change[law.field] * data.frequency[law.field] ** law.order for law in model.laws
        ]
        names = dict.fromkeys(name for law in model.laws for name in (law.left, *law.reads))
        self.given = {name: patch.given(name) for name in names if not self._is_unknown(name)}
        self.unknown = {n: derivative_of(n, patch.values) for n in names if n not in self.given}
        self._normal_equations_of_data(fold)

    def fitted(self, constants: Array, spline: Array) -> PatchFit:
        """One Gauss-Newton step from `spline`, which is exact if the model is linear in it."""
        values = self._values(spline)
        slopes = self._slopes(values, constants)
        nonlinear = any(len(slope) > 1 for each in slopes for _, _, slope in each)
        before = self._residuals(values, constants)
        band = BorderedBand(self._blocks(slopes), self.border, self.corner)
        pulls = [self._times(each, spline) - r for each, r in zip(slopes, before, strict=True)]
        new, nuisances = band.solve(
            self.right + self._adjoint(slopes, pulls)[:, None], self.further
        )
        state = PatchState(new.reshape(spline.shape), nuisances[:, 0])
        values = self._values(state.spline)
        residuals = self._residuals(values, constants)
        cost = self._cost(state, residuals)
        if nonlinear:
            pairs = zip(slopes, pulls, strict=True)
            residuals = [self._times(each, state.spline) - pull for each, pull in pairs]

        count = len(constants)
        columns = np.zeros((count, len(slopes), *self.patch.nodes.shape))
        for k, (j, law) in product(range(count), enumerate(self.model.laws)):
            columns[k, j] = -law.sensitivity(values, constants, k) / self.rates[j]
        coupling = np.reshape([self._adjoint(slopes, c) for c in columns], (count, spline.size)).T
        follows, nuisances = band.solve(-coupling) if count else (coupling, nuisances[:, :0])
        weighted = self._weighted(columns).reshape(count, np.size(residuals))
        direct = weighted @ columns.reshape(weighted.shape).T
        return PatchFit(
            state,
            cost,
            weighted @ np.ravel(residuals),
            direct + coupling.T @ follows,
            np.diag(direct),
            PatchState(follows.reshape(*spline.shape, count), nuisances),
            nonlinear,
        )

    def cost(self, constants: Array, state: PatchState) -> float:
        return self._cost(state, self._residuals(self._values(state.spline), constants))

    def readings(self, state: PatchState) -> list[Array]:
        """What the sensors would read, for each field."""
        readings = []
        rest = iter(state.nuisances.reshape(-1, self.patch.sensors or 1))
        for k, effects in enumerate(self.effects):
            added = sum(shape * next(rest) for shape in effects.shapes)
            readings.append(self.patch.samples.evaluate(state.spline[:, k]) + added)
        return readings

    def misfits(self, state: PatchState) -> list[Array]:
        """The data less the readings, for each field; zero in gaps."""
        pairs = zip(self.fields, self.readings(state), strict=True)
        return [self.patch.known[n] * (self.patch.values[n] - reading) for n, reading in pairs]

    def _weighted(self, residual: Array) -> Array:
        return self.weight * self.patch.nodes.weighted(residual)

    def _is_unknown(self, name: str) -> bool:
        if name in tuple(AXES) and name not in self.patch.values:
            return False
        return derivative_of(name, self.patch.values)[0] in self.fields

    def _normal_equations_of_data(self, fold: int | None) -> None:
        patch, count = self.patch, len(self.fields)
        times, width, side, _ = patch.nodes.roughness.shape
        blocks = np.zeros((times, width, count, side, count, side))
        right = np.zeros((times, count, side))
        borders, corners, further = [np.zeros((right.size, 0))], [], [np.zeros(0)]
        for k, (name, used, effects) in enumerate(
            zip(self.fields, self.used, self.effects, strict=True)
        ):
            smoothing = settings.LEAST_SMOOTHING * patch.count * patch.nodes.roughness
            blocks[:, :, k, :, k] = patch.gram(name, fold) + smoothing
            right[:, k] = patch.samples.adjoint(used * patch.values[name])
            for shape in effects.shapes:
                border = np.zeros((*right.shape, patch.sensors))
                assert isinstance(patch.samples, PointGrid)
                border[:, k] = patch.samples.adjoint_by_position(used * shape)
                borders.append(border.reshape(right.size, -1))
                further.append(np.sum(used * shape * patch.values[name], axis=0))
            if shapes := effects.shapes:
                sums = [[np.diag(np.sum(used * a * b, axis=0)) for b in shapes] for a in shapes]
                corners.append(np.block(sums))
        self.data_blocks = blocks.reshape(times, width, count * side, count * side)
        self.right, self.further = right.reshape(-1, 1), np.concatenate(further)[:, None]
        self.border = np.asfortranarray(np.hstack(borders))
        self.penalty = block_diag(*(effects.penalty for effects in self.effects))
        self.corner = self.penalty + (block_diag(*corners) if corners else 0)

    def _values(self, spline: Array) -> Fields:
        coefficients = dict(zip(self.fields, spline.swapaxes(0, 1), strict=True))
        return self.given | {name: self.patch.on_nodes(name, coefficients) for name in self.unknown}

    def _residuals(self, values: Fields, constants: Array) -> list[Array]:
        pairs = zip(self.model.laws, self.rates, strict=True)
        return [(values[law.left] - law.right(values, list(constants))) / r for law, r in pairs]

    def _cost(self, state: PatchState, residuals: list[Array]) -> float:
        misfits = zip(self.used, self.misfits(state), strict=True)
        return float(
            sum(np.vdot(used * misfit, misfit) for used, misfit in misfits)
            + sum(np.vdot(self._weighted(residual), residual) for residual in residuals)
            + state.nuisances @ self.penalty @ state.nuisances
        )

    def _slopes(self, values: Fields, constants: Array) -> list[Slopes]:
        """For each law. A slope that does not change in time is kept as one row."""
        every = []
        for law, rate in zip(self.model.laws, self.rates, strict=True):
            found = [(law.left, np.ones((1, 1)))]
            for name in filter(self.unknown.__contains__, law.reads):
                slope = np.atleast_2d(-law.slope(values, constants, name))
                found.append((name, slope[:1] if np.all(slope == slope[:1]) else slope))
            slopes = []
            for name, slope in found:
                field, orders = self.unknown[name]
                scaled = slope * (self.patch.change[field] / rate)
                slopes.append((self.fields.index(field), orders, scaled))
            every.append(slopes)
        return every

    def _times(self, slopes: Slopes, spline: Array) -> Array:
        """The linear part of a residual."""
        nodes = self.patch.nodes
        return np.sum([s * nodes.evaluate(spline[:, k], orders) for k, orders, s in slopes], axis=0)

    def _adjoint(self, every: list[Slopes], residuals: Array | list[Array]) -> Array:
        total = np.zeros(
            (len(self.data_blocks), len(self.fields), self.patch.nodes.roughness.shape[-1])
        )
        for slopes, residual in zip(every, residuals, strict=True):
            weighted = self._weighted(residual)
            for k, orders, slope in slopes:
                total[:, k] += self.patch.nodes.adjoint(slope * weighted, orders)
        return total.ravel()

    def _blocks(self, every: list[Slopes]) -> Array:
        """The normal matrix. It is summed over space first, and only once where time allows."""
        nodes, count = self.patch.nodes, len(self.fields)
        in_time, side = self.weight * nodes.time_weights, nodes.roughness.shape[-1]
        blocks = self.data_blocks.copy()
        by_field = blocks.reshape(-1, count, side, count, side)
        for slopes in every:
            parts: dict[tuple[int, int], Array] = defaultdict(lambda: np.zeros(1))
            for k, (order, *orders), slope in slopes:
                part = slope[:, :, None] * nodes.in_space(tuple(orders))
                parts[k, order] = parts[k, order] + part
            parts = {key: nodes.whitened(part) for key, part in parts.items()}
            for (k, first), (j, second) in product(parts, parts):
                products = (parts[k, first].swapaxes(1, 2) @ parts[j, second]).reshape(-1, side**2)
                pairs = nodes.pairs_in_time(first, second)
                if len(products) == 1:
                    summed = (pairs @ in_time)[:, None] * products
                else:
                    products *= in_time[:, None]
                    summed = pairs @ products
                by_field[:, k, :, j] += summed.reshape(-1, side, side)
        return blocks
