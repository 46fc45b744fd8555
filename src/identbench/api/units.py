"""The units of a model's constants, from those of the data."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from identbench.nearest.model import NamedModel, derivative_of
from identbench.problem import Array
from identbench.reading.record import Record
from identbench.terms import AXES

_POINTS = 40


def units_of_constants(model: NamedModel, record: Record) -> dict[Any, str]:
    """Such as {"D": "mm^2/s"}. A constant is left out if the data's units do not settle its own."""
    run, units = record.trajectory, record.axis_units | record.units
    variables = [*run.fields, *run.inputs]
    if not units or not model.constants:
        return {}
    powers: list[dict[str, Fraction]] = [defaultdict(Fraction) for _ in model.constants]
    unknown = np.zeros(len(powers), bool)
    for quantity in (*variables, *AXES[len(run.space) :: -1]):
        found = _powers(model, quantity, variables)
        if quantity in units:
            unknown |= np.isnan(found)
            for own, power in zip(powers, np.nan_to_num(found), strict=True):
                own[units[quantity]] += Fraction(power).limit_denominator(12)
        else:
            unknown |= abs(np.nan_to_num(found)) > 1e-6
    every = zip(model.constants, powers, unknown, strict=True)
    return {name: _written(own) for name, own, hidden in every if not hidden and any(own.values())}


@np.errstate(all="ignore")
def _powers(model: NamedModel, quantity: str, variables: list[str]) -> Array:
    """The power of one quantity's unit in each constant, or NaN.

    A change of unit leaves the model as it is, so by Euler's theorem on homogeneous functions
    Σ power · value · ∂right/∂value, over variables and constants, is the left side's power · right.
    """

    def power(name: str) -> int:
        if name in tuple(AXES) and name not in variables:
            return name == quantity
        field, orders = derivative_of(name, variables)
        return (field == quantity) - dict(zip(AXES, orders, strict=True)).get(quantity, 0)

    random, count, rows = np.random.default_rng(0), len(model.constants), []
    constants = random.uniform(1, 2, count)
    for law in model.laws:
        values = {name: random.uniform(1, 2, _POINTS) for name in law.reads}
        target = power(law.left) * law.right(values, list(constants))
        target -= sum(power(n) * values[n] * law.slope(values, constants, n) for n in values)
        columns = [c * law.sensitivity(values, constants, k) for k, c in enumerate(constants)]
        rows.append(np.transpose([np.broadcast_to(c, _POINTS) for c in (*columns, target)]))
    table = np.concatenate(rows)
    table = table[np.isfinite(table).all(axis=1)]
    design, target = table[:, :-1], table[:, -1]
    inverse = np.linalg.pinv(design, 1e-10)
    powers = inverse @ target
    if not np.allclose(design @ powers, target, atol=1e-7):  # a number in the model has a unit
        return np.full(count, np.nan)
    return np.where(np.isclose(np.diag(inverse @ design), 1), powers, np.nan)


def _written(powers: dict[str, Fraction]) -> str:
    above = _factors((unit, power) for unit, power in powers.items() if power > 0)
    below = _factors((unit, -power) for unit, power in powers.items() if power < 0)
    top, bottom = " ".join(above) or "1", " ".join(below)
    return f"{top}/({bottom})" if len(below) > 1 else f"{top}/{bottom}" if below else top


def _factors(powers: Iterable[tuple[str, Fraction]]) -> list[str]:
    def one(unit: str, power: Fraction) -> str:
        base = f"({unit})" if set(unit) & set("/ ^*-·") else unit
        return base if power == 1 else f"{base}^{power if power.denominator == 1 else f'({power})'}"

    return [one(*pair) for pair in powers]
