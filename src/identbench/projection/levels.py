"""A field that is far from zero, as a temperature in kelvin is, measured from its own mean.

There u u_xx is almost a multiple of u_xx, and u² almost a sum of 1 and u. The search is therefore
also made in w = u − level, and its answer is multiplied out.
"""

from dataclasses import replace
from itertools import product
from math import prod

import numpy as np

from identbench.problem import Array, Problem, Trajectory
from identbench.projection.entries import Model, Regressor, vocabulary
from identbench.projection.fitting import flat, flat_entries
from identbench.projection.pruning import held_at_zero
from identbench.projection.record import CompressedRecord, compress
from identbench.projection.settings import SIGNIFICANT
from identbench.terms import Term


def centred(problem: Problem) -> CompressedRecord | None:
    """The record less the means of the fields that lie further from zero than they vary, if any."""
    levels = {}
    for name in problem.fields:
        values = np.concatenate([run.fields[name].ravel() for run in problem.runs])
        low, high = np.nanmin(values), np.nanmax(values)
        if max(low, -high) > high - low > 0:
            levels[name] = float(np.nanmean(values))
    if not levels or problem.dictionary.functions:
        return None

    def less_levels(run: Trajectory) -> dict[str, Array]:
        return {name: np.asarray(u, float) - levels.get(name, 0) for name, u in run.fields.items()}

    further = tuple(replace(run, fields=less_levels(run)) for run in problem.further_runs)
    moved = replace(problem, fields=less_levels(problem), further_runs=further)
    return replace(compress(moved, problem.periodic), levels=levels)


def multiplied_out(
    record: CompressedRecord, model: Model, covariance: Array
) -> tuple[Model, Array]:
    """The model and its covariance in the fields themselves, less the terms that cancel."""
    if not record.levels or not any(model):
        return model, covariance
    dictionary = record.problem.dictionary
    terms = vocabulary(dictionary, record.time_order)
    scales = dict(zip(dictionary.variables, record.scale.tolist(), strict=True))
    levels = {name: level / scales[name] for name, level in record.levels.items()}
    old = flat_entries(model)
    parts: dict[tuple[int, Regressor], Array] = {}
    for i, (equation, (place, mode)) in enumerate(old):
        for term, weight in _expansion(terms[place], levels):
            new = equation, Regressor(terms.index(term), mode)
            parts.setdefault(new, np.zeros(len(old)))[i] += weight
    matrix = np.array(list(parts.values()))
    values, covariance = matrix @ flat(model), matrix @ covariance @ matrix.T
    result: Model = tuple({} for _ in model)
    kept = []
    for i in range(len(parts)):
        is_sum = np.count_nonzero(matrix[i]) > 1 and not any(e.mode for _, e in old)
        if is_sum and values[i] ** 2 < SIGNIFICANT**2 * covariance[i, i]:
            values = values - held_at_zero([i], values, covariance)[1]
            covariance = covariance - np.outer(covariance[i], covariance[i]) / covariance[i, i]
        else:
            kept.append(i)
    entries = list(parts)
    for i in kept:
        result[entries[i][0]][entries[i][1]] = float(values[i])
    return result, covariance[np.ix_(kept, kept)]


def _expansion(term: Term, levels: dict[str, float]) -> list[tuple[Term, float]]:
    """The term with each bare factor u replaced by u − level, as weighted terms."""
    options = [
        [((f,), 1.0), ((), -levels[f.field])] if str(f) in levels else [((f,), 1.0)]
        for f in term.factors
    ]
    expansion = []
    for choice in product(*options):
        factors = [factor for own, _ in choice for factor in own]
        if factors or not term.outer:
            expansion.append((Term.of(*factors, outer=term.outer), prod(w for _, w in choice)))
    return expansion
