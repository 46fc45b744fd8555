"""Models worth fitting, found by least squares under one fixed covariance of the rows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky

from identbench.problem import Array
from identbench.projection.beam import Support, beam_search
from identbench.projection.criterion import Criterion
from identbench.projection.entries import Model, Regressor, Side
from identbench.projection.fitting import ModelFit, pseudoinverse, whitened

_RIVALS = 3


class Proposal(NamedTuple):
    chi2: float  # under the covariance of the model it was proposed from
    model: Model


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Candidates, and a search that ranks sets of them. A column of zeros is left out."""

    entries: Sequence[Regressor]
    columns: Array  # (entries, rows of one equation)
    search: Callable[[Array, Array, Criterion, Support], list[Support]] = beam_search


class Regression(NamedTuple):
    """One equation of a fit, whitened by its own part of the covariance."""

    root: Array
    target: Array
    design: Array  # of the terms that it has


def regressions(fit: ModelFit) -> Iterator[Regression]:
    ends = np.cumsum([len(side) for side in fit.model])[:-1]
    parts = zip(
        np.split(fit.root, len(fit.model)),
        np.split(fit.design, ends),
        np.split(fit.coefficients, ends),
        strict=True,
    )
    for root, design, values in parts:
        if len(fit.model) == 1:
            yield Regression(root, fit.residual + values @ design, design)
        else:
            own = cholesky(root @ root.T, lower=True, check_finite=False)
            target = whitened(own, root @ (fit.residual + values @ design))
            yield Regression(own, target, whitened(own, design @ root.T))


def propose(catalogue: Catalogue, base: ModelFit, criterion: Criterion) -> list[Proposal]:
    """The best right-hand sides together, then each one's rivals with the others at their best.

    A wrong covariance favours extra terms, so the rivals include the best of every size up to
    the leader's.
    """
    options, before = [], 0.0
    index = {entry: i for i, entry in reversed(list(enumerate(catalogue.entries)))}
    for side, (root, target, own) in zip(base.model, regressions(base), strict=True):
        before += least_squares(own, target)[0]
        design = whitened(root, catalogue.columns)
        alone = replace(criterion, rows=len(target), null_chi2=float(target @ target))
        start = tuple(sorted(index[entry] for entry in side if entry in index))
        ranked = catalogue.search(design, target, alone, start)
        sizes = {s: len({catalogue.entries[i].place for i in s}) for s in ranked}
        by_size = {sizes[s]: s for s in reversed(ranked[1:]) if sizes[s] <= sizes[ranked[0]]}
        sides: list[tuple[float, Side]] = []
        for support in dict.fromkeys([*ranked[: _RIVALS + 1], *by_size.values()]):
            chi2, values = least_squares(design[list(support)], target)
            entries = [catalogue.entries[i] for i in support]
            sides.append((chi2, dict(zip(entries, values.tolist(), strict=True))))
        options.append(sides)

    best = [sides[0] for sides in options]
    mixes = [best] + [
        [*best[:equation], rival, *best[equation + 1 :]]
        for equation, sides in enumerate(options)
        for rival in sides[1:]
    ]
    # The equations were searched one by one; this brings their χ² to the scale of the joint one.
    jointly = base.chi2 / before if before else 1.0
    return [
        Proposal(jointly * sum(chi2 for chi2, _ in mix), tuple(side for _, side in mix))
        for mix in mixes
    ]


def least_squares(columns: Array, target: Array) -> tuple[float, Array]:
    """χ² and the coefficients, for columns of shape (terms, rows)."""
    values = pseudoinverse(columns) @ target
    return float(np.sum((target - values @ columns) ** 2)), values
