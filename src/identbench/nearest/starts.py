"""Values of the constants from which to search, taken from the smoothed data."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import least_squares

from identbench.nearest.model import NamedModel
from identbench.nearest.observations import Observations
from identbench.problem import Array

_NODES = 2000
_TRIALS = 24
_MAGNITUDES = 10.0 ** np.arange(-15, 15.1, 0.5)
_INNER = 0.08  # of each axis: nearer to its ends, the derivatives of smoothed data are poor


class SmoothedRegression:
    """The model's residual on the smoothed data, at some of the nodes."""

    def __init__(self, data: Observations, model: NamedModel, blur: float = 0) -> None:
        self.model = model
        names = dict.fromkeys(name for law in model.laws for name in (law.left, *law.reads))
        parts: dict[str, list[Array]] = {name: [] for name in names}
        for patch in data.patches:
            inner = np.ones((1, 1), bool)
            for axis in (patch.nodes.t, *patch.nodes.space):
                inner = np.outer(inner, abs(np.linspace(-0.5, 0.5, len(axis))) < 0.5 - _INNER)
            chosen = np.random.default_rng(0).permutation(np.flatnonzero(inner))[:_NODES]
            shape = patch.nodes.shape
            for name in names:
                parts[name].append(np.broadcast_to(patch.given(name, blur), shape).flat[chosen])
        self.values = {name: np.concatenate(each) for name, each in parts.items()}
        self.scales = [np.sqrt(np.mean(self.values[law.left] ** 2)) or 1.0 for law in model.laws]

    def residual(self, constants: Array) -> Array:
        parts = [
            (self.values[law.left] - law.right(self.values, list(constants))) / scale
            for law, scale in zip(self.model.laws, self.scales, strict=True)
        ]
        return np.nan_to_num(np.concatenate(parts), nan=1e50).clip(-1e50, 1e50)

    def jacobian(self, constants: Array) -> Array:
        rows = []
        for law, scale in zip(self.model.laws, self.scales, strict=True):
            part = np.zeros((len(self.values[law.left]), len(constants)))
            for k in range(len(constants)):
                part[:, k] = -law.sensitivity(self.values, constants, k) / scale
            rows.append(part)
        return np.nan_to_num(np.concatenate(rows)).clip(-1e50, 1e50)

    def solutions(self) -> list[Array]:
        """The least-squares constants. If they enter nonlinearly, the best few distinct minima."""
        count = len(self.model.constants)
        if self.model.linear or not count:
            jacobian = self.jacobian(np.zeros(count))
            norms = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-300)
            return [
                np.linalg.lstsq(jacobian / norms, -self.residual(np.zeros(count)), 1e-8)[0] / norms
            ]
        random, found = np.random.default_rng(0), []
        sizes = [np.abs(v).mean() or 1.0 for v in self.values.values()]
        for trial in range(_TRIALS):
            # A constant is often comparable to a value that it is added to, or to its inverse.
            start = random.choice(sizes, count) ** random.choice([-1, 0, 1], count)
            start = start * 10 ** random.uniform(-1, 1, count) if trial else np.ones(count)
            for k in random.permutation(count):
                start[k] = self.natural_size(start, k) if random.random() < 0.7 else start[k]
            start *= np.where(random.random(count) < 0.25 * (trial >= _TRIALS / 2), -1, 1)
            fit = least_squares(
                self.residual, start, self.jacobian, method="lm", x_scale="jac", max_nfev=40
            )
            found.append((round(float(np.log(fit.cost + 1e-300)), 3), trial, fit.x))
        distinct = {cost: constants for cost, _, constants in sorted(found, reverse=True)}
        return [distinct[cost] for cost in sorted(distinct)[:3]]

    def natural_size(self, constants: Array, index: int) -> float:
        """The least size at which a constant matters as much as the left side, or as it can."""
        if self.model.linear:
            column = self.jacobian(constants)[:, index]
            return float(np.sqrt(len(column) / len(self.scales)) / (np.linalg.norm(column) or 1.0))
        values = {name: each[:100] for name, each in self.values.items()}
        moved = [*constants[:index], _MAGNITUDES[:, None], *constants[index + 1 :]]
        effect = np.zeros(len(_MAGNITUDES) - 1)
        for law, scale in zip(self.model.laws, self.scales, strict=True):
            right = law.right(values, moved) + np.zeros((len(_MAGNITUDES), 1))
            effect += np.nan_to_num(np.mean(np.diff(right, axis=0) ** 2, axis=1)) / scale**2
        # From the side on which the effect vanishes: for a divisor, that of large values.
        order = slice(None, None, 1 if effect[0] <= effect[-1] else -1)
        return float(_MAGNITUDES[1:][order][np.argmax(effect[order] >= min(1, effect.max() / 2))])

    def alternatives(self, constants: Array) -> Iterator[Array]:
        """Each constant at other sizes and signs. Few sensors give poor derivatives in space."""
        for k in range(len(constants)):
            size = self.natural_size(constants, k)
            for factor in (1, -1, 5, 0.2):
                others = constants * (not self.model.linear)
                yield np.where(np.arange(len(constants)) == k, factor * size, others)
