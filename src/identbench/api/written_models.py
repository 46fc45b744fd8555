"""Models as the user writes them, and as functions of arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from identbench.algebra.equation import DifferentialEquation
from identbench.algebra.systems import as_dicts
from identbench.errors import InputError
from identbench.nearest import Law, NamedModel
from identbench.nearest.model import Values
from identbench.problem import Array, Trajectory
from identbench.reading.record import Record
from identbench.terms import Equations

if TYPE_CHECKING:
    from identbench.symbolic.equations import SymbolicEquation
    from identbench.symbolic.formulas import Formula

_DIP = 0.25  # of a field's largest value: how far below zero noise may take it
_MOST_CONSTANTS = 30
_HIGHEST_ORDER = {"t": 2, "x": 6, "y": 6}


@dataclass(frozen=True)
class WrittenModel:
    text: str
    equations: "list[SymbolicEquation]"

    @property
    def constants(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for each in self.equations for name in each.constants))

    def numerical(self, run: Trajectory) -> NamedModel:
        positive = _positive(run)
        constants, laws, linear = self.constants, [], True
        for each in self.equations:
            reads = tuple(name for name in each.right.names if name not in constants)
            laws.append(
                Law(each.left, reads, partial(_right_side, each.right, constants, positive))
            )
            slopes = (each.right.slope(name).names for name in each.constants)
            linear &= all(map(set(constants).isdisjoint, slopes))
        return NamedModel(tuple(laws), constants, linear)

    def with_numbers(self, values: Array) -> Equations:
        numbers = dict(zip(self.constants, map(float, values), strict=True))
        filled = (each.with_numbers(numbers) for each in self.equations)
        return as_dicts(map(DifferentialEquation.from_symbolic, filled))


def read_models(texts: Sequence[Any], record: Record) -> list[WrittenModel]:
    """Or an InputError that shows the place at which one cannot be read."""
    from identbench.symbolic.equations import read_equations

    if not texts:
        raise InputError("the list of models is empty; give one, such as 'u_t = D*u_xx'")
    run, models = record.trajectory, []
    for text in texts:
        equations = read_equations(text, run.fields, run.inputs, len(run.space), constants=True)
        own = " ".join(text.strip().replace("\n", "; ").split()) if isinstance(text, str) else ""
        model = WrittenModel(own or "; ".join(map(str, equations)), equations)
        if len(model.constants) > _MOST_CONSTANTS:
            raise InputError(
                f"a model may have {_MOST_CONSTANTS} constants, not {len(model.constants)}"
            )
        for name, factor in (pair for each in equations for pair in each.derivatives.items()):
            for axis, most in _HIGHEST_ORDER.items():
                if factor.derivative.count(axis) > most:
                    raise InputError(
                        f"{name} cannot be fitted: the order in {axis} is limited to {most}"
                    )
        models.append(model)
    return models


def _positive(run: Trajectory) -> list[str]:
    """The fields and inputs that only noise takes below zero."""
    every = (run.fields | run.inputs).items()
    return [name for name, u in every if np.nanquantile(u, 0.01) > -_DIP * np.nanmax(u)]


def _right_side(
    formula: "Formula",
    names: Sequence[str],
    positive: Sequence[str],
    values: Values,
    constants: Any,
) -> Any:
    """Where a dip below zero leaves a root or a logarithm without a value, the dip is mirrored."""
    values = {**values, **dict(zip(names, constants, strict=False))}
    if any(np.any(np.real(values.get(name, 0)) < 0) for name in positive):
        undefined = np.isnan(formula({name: np.real(value) for name, value in values.items()}))
        for name in values.keys() & positive if np.any(undefined) else ():
            values[name] = np.where(undefined & (np.real(values[name]) < 0), -1, 1) * values[name]
    return formula(values)
