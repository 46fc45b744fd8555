"""Whether short waves grow without bound under an equation (Petrovsky's condition).

The equations are linearised at a sample of points where the data change, and their coefficients
frozen there. A wave exp(ik·x) then grows at the real parts of the eigenvalues of a small matrix,
the symbol. That growth is compared at two wave numbers far beyond the grid's.
"""

from math import comb

import numpy as np
from numpy.typing import NDArray

from identbench.algebra.monomials import Monomial
from identbench.algebra.systems import monomials
from identbench.found import Profiles
from identbench.problem import Array, Trajectory
from identbench.stepping.grids import Spectrum
from identbench.terms import SPACE_AXES, Equations, Factor, rate_of

Points = NDArray[np.intp]  # (axis, point), time first

_CANDIDATES, _POINTS = 2048, 64
_WAVE_NUMBERS = np.array([100.0, 400.0])  # times the grid's highest
_DIRECTIONS = {1: [[1]], 2: [[1, 0], [0, 1], [1, 1], [1, -1]]}
_SLOWEST_POWER = 0.3  # of k, to count as unbounded; u_tt = u_x has 1/2
_ROUND_OFF = 1e-12  # of the largest eigenvalue
# Denoised data dip below zero where a degenerate diffusivity vanishes, so a small share is let
# pass. Dispersion carries short waves through the whole domain, so there the majority decides.
_SHARE, _SHARE_IF_DISPERSIVE = 0.1, 0.75


def ill_posedness(
    equations: Equations, smooth: Trajectory, profiles: Profiles | None = None
) -> str:
    """One sentence that says why the equations are ill posed near these data, or "".

    Args:
        equations: As in `Found`.
        smooth: Denoised fields, and any inputs, complete on an even grid.
        profiles: The coefficients that vary, as in `Found`.
    """
    fields, products = list(equations), monomials(equations, profiles)
    order = max((_order(product, fields) for product in products), default=0)
    if order == 0 or rate_on_the_right(products, fields, smooth):
        return ""
    points = _active_points(smooth)
    with np.errstate(all="ignore"):
        rates = _eigenvalues(products, fields, smooth, points)
        frequency = abs(rates.imag).max(axis=-1).sum(axis=-1)
        size = abs(rates.real.max(axis=-1)).sum(axis=-1)
        dispersive = (_power(frequency) > 1.5) & (_power(frequency) > _power(size) + 0.5)
        share = np.where(dispersive, _SHARE_IF_DISPERSIVE, _SHARE)
        powers = _unbounded_growth(rates, share, smooth)
        if (powers * dispersive).any():
            # Lower terms that hold a coefficient's gradient only reshape a passing wave.
            kept = [p for p in products if _order(p, fields) == order or not _reshapes(p)]
            rates = _eigenvalues(kept, fields, smooth, points)
            powers = np.where(dispersive, _unbounded_growth(rates, share, smooth), powers)
    return _sentence(powers) if powers.any() else ""


def rate_on_the_right(products: list[Monomial], fields: list[str], data: Trajectory) -> str:
    """A derivative in time that the equations do not give, as u_t in u_t = u_t_xx. Or ""."""
    known = {*fields, *data.coordinates, *data.fields, *data.inputs}
    from_data = {rate_of(name) for name in (data.fields | data.inputs).keys() - set(fields)}
    arguments = (argument for product in products for argument in product.arguments)
    return next((str(a) for a in arguments if a.field not in known | from_data), "")


def _order(product: Monomial, fields: list[str]) -> int:
    return max((len(a.derivative) for a in product.arguments if a.field in fields), default=0)


def _reshapes(product: Monomial) -> bool:
    varies = np.ndim(product.coefficient) > 0
    return varies or sum(bool(argument.derivative) for argument in product.arguments) > 1


def _active_points(smooth: Trajectory) -> Points:
    """Points drawn in proportion to how fast the fields change there; always the same ones."""
    rng = np.random.default_rng(0)
    points = np.array([rng.integers(length, size=_CANDIDATES) for length in smooth.shape])
    activity = np.full(_CANDIDATES, 1e-12)
    for values in smooth.fields.values():
        change = abs(_difference(values, points, [1] + [0] * len(smooth.space), smooth))
        activity += np.nan_to_num(change / (change.max() or 1.0))
    total = np.cumsum(activity)
    return points[:, np.searchsorted(total, (np.arange(_POINTS) + 0.5) / _POINTS * total[-1])]


def _difference(values: Array, points: Points, orders: list[int], smooth: Trajectory) -> Array:
    """A derivative at some points, by the narrowest differences, moved inwards near an end."""
    index, weights = [], np.ones(1)
    for axis, (order, length) in enumerate(zip(orders, smooth.shape, strict=True)):
        first = points[axis] - order // 2
        if not smooth.wraps[axis]:
            first = np.clip(first, 0, length - 1 - order)
        index.append(first)
        stencil = [(-1) ** (order - n) * comb(order, n) for n in range(order + 1)]
        weights = np.outer(weights, stencil).ravel() / smooth.steps[axis] ** order
    offsets = np.indices([order + 1 for order in orders]).reshape(len(orders), -1, 1)
    around = (np.array(index)[:, None] + offsets) % np.reshape(smooth.shape, (-1, 1, 1))
    return weights @ np.broadcast_to(values, smooth.shape)[tuple(around)]


def _sampled(factor: Factor, smooth: Trajectory, points: Points) -> Array:
    known = smooth.coordinates | smooth.fields | smooth.inputs
    is_rate = factor.field not in known
    values = known[factor.field.removesuffix("_t") if is_rate else factor.field]
    in_space = [factor.derivative.count(axis) for axis in SPACE_AXES[: len(smooth.space)]]
    return _difference(values, points, [int(is_rate), *in_space], smooth)


def _eigenvalues(
    products: list[Monomial], fields: list[str], smooth: Trajectory, points: Points
) -> Spectrum:
    """Of the symbol, with shape (wave number, direction, point, field)."""
    arguments = {argument for product in products for argument in product.arguments}
    values = {argument: _sampled(argument, smooth, points) for argument in arguments}
    highest = np.pi / np.array(smooth.steps[1:])
    waves = 1j * _WAVE_NUMBERS[:, None, None] * highest * _DIRECTIONS[len(highest)]
    symbol = np.zeros((*waves.shape[:2], _POINTS, len(fields), len(fields)), dtype=complex)
    for product in products:
        coefficient = np.broadcast_to(product.coefficient, smooth.shape)[tuple(points)]
        for (field, derivative), slope in product.slopes(values):
            if field in fields:
                wave = waves[..., [SPACE_AXES.index(axis) for axis in derivative]].prod(axis=-1)
                entry = symbol[..., fields.index(product.field), fields.index(field)]
                entry += wave[..., None] * (coefficient * slope)
    symbol[~np.isfinite(symbol).all(axis=(-2, -1))] = 0  # outside the domain of a function
    if len(fields) == 1:
        return symbol[..., 0]
    rates = np.linalg.eigvals(symbol)
    certain = abs(rates.real) > _ROUND_OFF * abs(rates).max(axis=-1, keepdims=True)
    return np.where(certain, rates, 1j * rates.imag)


def _power(pair: Array) -> Array:
    """The exponent p of a quantity that goes as kᵖ between the two wave numbers."""
    ratio = (pair[1] + 1e-300) / (pair[0] + 1e-300)
    return np.log(ratio) / np.log(_WAVE_NUMBERS[1] / _WAVE_NUMBERS[0])


def _unbounded_growth(rates: Spectrum, share: Array, smooth: Trajectory) -> Array:
    """For each direction, the power of k at which waves grow; 0 if their growth is bounded."""
    growth = rates.real.max(axis=-1)
    felt = growth[1] * np.ptp(smooth.t) > 1
    runs_away = felt & (_power(growth.clip(0)) > _SLOWEST_POWER)
    total = (growth * runs_away).sum(axis=-1)
    widespread = runs_away.mean(axis=-1) > share
    strong = total[1] > share * abs(growth[1]).sum(axis=-1)
    return np.where(widespread & strong, _power(total.clip(0)), 0)


def _sentence(powers: Array) -> str:
    along_axes = [a for a, power in zip(SPACE_AXES, powers, strict=False) if power]
    where = f" along {along_axes[0]}" if len(powers) > 1 and len(along_axes) == 1 else ""
    power = round(powers.max())
    reason = {
        1: "its wave speeds are not real",
        2: "it acts as backward diffusion",
    }.get(power, "its highest derivatives amplify instead of damping")
    return (
        f"The equation is ill posed: {reason}{where}, so ripples grow ever faster as they get "
        "shorter."
    )
