"""A model in the units of the problem: its coefficients, their errors, and their profiles."""

from dataclasses import dataclass
from math import prod

import numpy as np
from scipy import ndimage

from identbench.found import Profiles
from identbench.problem import Array, Trajectory
from identbench.projection.entries import Model, mode_values, vocabulary
from identbench.projection.fitting import flat, flat_entries
from identbench.projection.levels import multiplied_out
from identbench.projection.record import CompressedRecord
from identbench.terms import SPACE_AXES, Equations, Term, rate_of

_VAGUE = 0.5  # an error of this share of a profile's size says nothing about it


@dataclass(frozen=True)
class Written:
    """All are keyed by what the equations give the rate of: u, or u_t at second order."""

    equations: Equations
    errors: Equations
    profiles: Profiles
    profile_errors: Profiles


def keys(record: CompressedRecord) -> list[str]:
    """What each right-hand side gives the rate of."""
    fields = record.problem.dictionary.fields
    return [rate_of(field) if record.time_order == 2 else field for field in fields]


def written(
    record: CompressedRecord, model: Model, covariance: Array | None, axes: list[Array]
) -> Written:
    """`covariance` is the coefficients' covariance. Profiles are given on the grid of `axes`.

    Coordinates of scattered samples may stand in for the axes, if they broadcast as they are.
    """
    terms = vocabulary(record.problem.dictionary, record.time_order)
    count = len(flat(model))
    covariance = np.zeros((count, count)) if covariance is None else covariance
    model, covariance = multiplied_out(record, model, covariance)
    entries, values = flat_entries(model), flat(model)
    positions, result = record.positions(axes), Written({}, {}, {}, {})
    for equation, key in enumerate(keys(record)):
        result.equations[key], result.errors[key] = {}, {}
        for place in sorted({entry.place for entry in model[equation]}):
            own = [
                i for i, (e, entry) in enumerate(entries) if (e, entry.place) == (equation, place)
            ]
            name, unit = str(terms[place]), _unit(record, equation, terms[place])
            modes = np.stack(
                np.broadcast_arrays(*(mode_values(entries[i][1].mode, positions) for i in own)),
                axis=-1,
            )
            weights, doubt = _shrunk(values[own], covariance[np.ix_(own, own)])
            profile = unit * modes @ weights
            errors = unit * np.sqrt(abs(np.vecdot(modes @ doubt, modes)))
            if len(own) > 1:
                nearest = _nearest_known(profile, errors)
                profile, modes = profile[nearest], modes[nearest]
                result.profiles.setdefault(key, {})[name] = profile
                result.profile_errors.setdefault(key, {})[name] = errors
            mean = modes.reshape(-1, len(own)).mean(axis=0)
            result.equations[key][name] = float(profile.mean())
            result.errors[key][name] = float(unit * np.sqrt(abs(mean @ doubt @ mean)))
    return result


def on_grid(record: CompressedRecord, model: Model, covariance: Array | None = None) -> Written:
    """With profiles on the even grid of the first run."""
    return written(record, model, covariance, list(np.ix_(*record.runs[0].axes)))


def with_first_order(record: CompressedRecord, equations: Equations) -> Equations:
    """At second order, with the equations that say that u_t is the rate of u."""
    if record.time_order == 1:
        return equations
    return {field: {rate_of(field): 1.0} for field in record.problem.dictionary.fields} | equations


def as_trajectory(record: CompressedRecord, values: Array) -> Trajectory:
    """Fields and inputs on the even grid of the first run."""
    dictionary, (t, *space) = record.problem.dictionary, record.runs[0].axes
    named = dict(zip(dictionary.variables, values, strict=True))
    inputs = {name: named.pop(name) for name in dictionary.inputs}
    return Trajectory(named, t, tuple(space), record.periodic, inputs=inputs)


def _unit(record: CompressedRecord, equation: int, term: Term) -> float:
    """What turns the term's coefficient from scaled units into the problem's."""
    dictionary, (time, *space) = record.problem.dictionary, record.units.tolist()
    sizes = dict(zip(dictionary.variables, record.scale.tolist(), strict=True))
    rates = {rate_of(field): sizes[field] / time for field in dictionary.fields}
    sizes = rates | dict.fromkeys(dictionary.functions, 1.0) | sizes
    derivatives = term.outer + "".join(factor.derivative for factor in term.factors)
    lengths = prod(space[SPACE_AXES.index(axis)] for axis in derivatives)
    left = record.scale[equation] / time**record.time_order
    return float(left * lengths / prod(sizes[factor.field] for factor in term.factors))


def _shrunk(weights: Array, covariance: Array) -> tuple[Array, Array]:
    """The weights of a profile's modes and their covariance, given that all are of one size.

    That size is the likeliest one. It tames the combinations of modes that no row tests.
    """
    if len(weights) == 1 or not covariance.any():
        return weights, covariance
    variances, directions = np.linalg.eigh(covariance)
    variances, parts = np.maximum(variances, 0), weights @ directions
    sizes = np.max(parts**2) * np.logspace(-10, 0, 41)[:, None]
    size = sizes[
        np.sum(parts**2 / (sizes + variances) + np.log(sizes + variances), axis=1).argmin()
    ]
    kept = size / (size + variances)
    return directions @ (kept * parts), directions * (kept * variances) @ directions.T


def _nearest_known(profile: Array, errors: Array) -> tuple:
    """For each point, the nearest one where the data fix the profile.

    Where the field is idle, a polynomial runs off to any value, and would spoil the mean.
    """
    surest = errors <= np.quantile(errors, 0.25)
    vague = errors > np.maximum(_VAGUE * abs(profile[surest]).max(), 0.1 * abs(profile))
    vague &= ~surest
    return tuple(ndimage.distance_transform_edt(vague, return_distances=False, return_indices=True))
