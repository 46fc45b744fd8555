"""Removes from a fitted model what does not pay its cost under the model's own covariance.

This also removes terms that lower χ² only by amplifying noise until the rows test nothing.
"""

from collections.abc import Iterator

import numpy as np

from identbench.problem import Array
from identbench.projection.criterion import Criterion
from identbench.projection.entries import Model, Regressor
from identbench.projection.fitting import ModelFit, flat_entries, pseudoinverse


def pruned(fit: ModelFit, criterion: Criterion) -> Model:
    """The model less such terms, with coefficients made constant where that is enough."""
    entries = flat_entries(fit.model)
    values, design, chi2 = fit.coefficients, fit.design, fit.chi2
    equations = np.array([e for e, _ in entries], dtype=int)
    dynamics = [
        np.sum((values[equations == e] @ design[equations == e]) ** 2)
        for e in range(len(fit.model))
    ]
    covariance = fit.covariance
    while entries:
        options = []
        for part in removable(entries):
            equation, entry = entries[part[0]]
            gain, shift = held_at_zero(part, values, covariance)
            saved = criterion.loss(chi2 + gain) - criterion.loss(chi2)
            side = {i: own for i, (e, own) in enumerate(entries) if e == equation}
            rest = [own for i, own in side.items() if i not in part]
            cost = criterion.cost(side.values()) - criterion.cost(rest)
            least = criterion.least_gain(entry.place, dynamics[equation], fit.chi2)
            options.append((min(float(saved) / cost, gain / least), part, gain, shift))
        worth, part, gain, shift = min(options, key=lambda option: option[0])
        if worth > 1:
            break
        entries = [entry for i, entry in enumerate(entries) if i not in part]
        values, design = np.delete(values - shift, part), np.delete(design, part, axis=0)
        inverse = pseudoinverse(design)
        covariance, chi2 = inverse @ inverse.T, chi2 + gain
    model: Model = tuple({} for _ in fit.model)
    for (equation, entry), value in zip(entries, values.tolist(), strict=True):
        model[equation][entry] = value
    return model


def removable(entries: list[tuple[int, Regressor]]) -> Iterator[list[int]]:
    """Among (equation, entry): the indices of each term, and of the part of it that varies."""
    for term in dict.fromkeys((e, entry.place) for e, entry in entries):
        whole = [i for i, (e, entry) in enumerate(entries) if (e, entry.place) == term]
        yield whole
        if len(whole) > 1:
            yield [i for i in whole if entries[i][1].mode]


def held_at_zero(part: list[int], values: Array, covariance: Array) -> tuple[float, Array]:
    """The rise of χ² if these coefficients are 0, and what least squares then takes off each."""
    sizes = np.sqrt(np.maximum(covariance.diagonal()[part], np.finfo(float).tiny))
    correlation = covariance[np.ix_(part, part)] / np.outer(sizes, sizes) + 1e-12 * np.eye(
        len(part)
    )
    pull = np.linalg.solve(correlation, values[part] / sizes) / sizes
    return float(values[part] @ pull), covariance[:, part] @ pull
