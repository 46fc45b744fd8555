"""A model linearised about a smooth estimate û of the variables: how their noise enters its rows.

J is the derivative of the residual rows by the values at the nodes.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from identbench.problem import Array
from identbench.projection.entries import Model
from identbench.projection.rows import Jet, WeakForm, product
from identbench.projection.settings import SIGNIFICANT
from identbench.terms import SPACE_AXES, Factor, rate_of, split_function


class Path(NamedTuple):
    """The factor, times a slope, differentiated by `outer` and `in_time`, enters an equation."""

    equation: int
    in_time: int
    outer: str
    factor: Factor


class Linearised:
    """`slopes` is J: the derivative of u_t − f along each path, at û."""

    def __init__(self, rows: WeakForm, model: Model, about: Jet) -> None:
        self.rows, self.model, self.about = rows, model, about
        self.columns = [rows.columns(about, list(side)) for side in model]
        self.slopes: dict[Path, Array] = {}
        for equation, side in enumerate(model):
            coefficients: dict[int, Array] = defaultdict(lambda: np.zeros(()))
            for (place, mode), value in side.items():
                coefficients[place] = coefficients[place] + value * rows.mode(mode)
            for place, coefficient in coefficients.items():
                share, term = rows.evaluated(place, varies=bool(coefficient.ndim))
                for factor in dict.fromkeys(term.factors):
                    others = list(term.factors)
                    others.remove(factor)
                    slope = -share * term.factors.count(factor) * coefficient
                    slope = slope * product(about, others)
                    self._add(Path(equation, 0, term.outer, factor), slope)
        self._right_side = dict(self.slopes)
        for equation, field in enumerate(rows.dictionary.fields):
            self._add(Path(equation, rows.time_order, "", Factor(field)), np.ones(()))

    def _add(self, path: Path, slope: Array) -> None:
        """Paths through a function or through u_t are traced back to the variable itself."""
        rows, (name, derivative) = self.rows, path.factor
        fields = {rate_of(field): field for field in rows.dictionary.fields}
        if name in rows.dictionary.variables:
            self.slopes[path] = self.slopes.get(path, 0) + slope
        elif name in fields:  # s u_t = (s u)_t − s_t u
            path = path._replace(factor=Factor(fields[name], derivative))
            self._add(path._replace(in_time=1), slope)
            if slope.ndim and len(slope) > 1:
                self._add(path, -rows.in_time(slope))
        else:
            _, variable = split_function(name) or ("", "")
            _, inner = rows.function(name, {variable: self.about[Factor(variable)]})
            self._add(path._replace(factor=Factor(variable)), slope * inner)

    def residual(self) -> Array:
        """The rows of u_t − f(û) − f′(û)(u − û), in which the error of û is of second order."""
        rows = self.rows
        residual = rows.rates.copy()
        for equation, side in enumerate(self.model):
            residual[equation] -= list(side.values()) @ self.columns[equation]
        for (equation, in_time, outer, factor), slope in self._right_side.items():
            departure = rows.observed[factor] - self.about[factor]
            residual[equation] += rows.test(slope * departure, outer, in_time)
        return residual

    def solver_viscosities(self) -> Array:
        """(any, rows of all equations): what a solver that captures shocks may add to the rows.

        At the speed c, Rusanov's scheme has the viscosity (|c| + |Δc| / 2) Δx / 2. Godunov's has
        |c| Δx / 2, less a part that grows as c². Either on the data's own grid is as much as
        chance seldom gives, so a larger viscosity counts as a term.
        """
        rows, effects = self.rows, []
        for equation, field in enumerate(rows.dictionary.fields):
            if rows.data.noises[equation].jumps is None:
                continue
            for name, axis in zip(SPACE_AXES, rows.data.axes[1:], strict=False):
                slope = Factor(field, name)
                outside = self.slopes.get(Path(equation, 0, name, Factor(field)), np.zeros(()))
                velocity = outside + self.slopes.get(Path(equation, 0, "", slope), 0)
                speed = abs(velocity)
                if not speed.any():
                    continue
                velocity = np.broadcast_to(velocity, self.about[slope].shape)
                change = abs(rows.differentiate(velocity, name)) / axis.spacing
                for viscosity in speed + change / 2, speed - speed**2 / speed.max() / 2:
                    flux = viscosity / axis.spacing / 2 / SIGNIFICANT * self.about[slope]
                    effects.append(np.zeros(rows.rates.shape))
                    effects[-1][equation] = rows.test(flux, name)
        return np.reshape(effects, (len(effects), rows.rates.size))

    def noise_behind(self, multipliers: Array) -> Array:
        """Σ Jᵀ λ. For λ = C⁻¹ r it is the least noise that accounts for the residual r."""
        rows, data = self.rows, self.rows.data
        pulls, noise = np.zeros((2, *data.values.shape))
        for (equation, in_time, outer, factor), slope in self.slopes.items():
            tested = slope * rows.test_transposed(multipliers[equation], outer, in_time)
            variable = rows.dictionary.variables.index(factor.field)
            pulls[variable] += rows.differentiate(tested, factor.derivative, transposed=True)
        for source in data.sources:
            if not source.in_equation:
                own = source.variable
                noise[own] += source.covariance_times(pulls[own], data.axes[0].weights)
        return noise
