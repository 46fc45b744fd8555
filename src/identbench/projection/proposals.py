"""Models worth fitting, found by least squares under one fixed covariance of the rows."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from identbench.problem import Array
from identbench.projection.beam import Support, beam_search
from identbench.projection.criterion import Criterion
from identbench.projection.fitting import Fit, Model, pseudoinverse
from identbench.projection.rows import Rows

_RIVALS = 3


class Proposal(NamedTuple):
    chi2: float  # under the covariance of the model it was proposed from
    model: Model


def propose(rows: Rows, columns: Array, base: Fit) -> list[Proposal]:
    """The best right-hand sides together, then each one's rivals with the others at their best.

    A wrong covariance favours extra terms, so the rivals include the best of every size up to
    the leader's. A term whose column is zero is left out.
    """
    options = []
    before = 0.0
    for side, root in zip(base.model, np.split(base.root, len(base.model)), strict=True):
        own_root = cholesky(root @ root.T, lower=True, check_finite=False)
        design = solve_triangular(own_root, columns.T, lower=True, check_finite=False).T
        residual = solve_triangular(own_root, root @ base.residual, lower=True)
        target = residual + list(side.values()) @ design[list(side)]
        before += _least_squares(design, target, tuple(side))[0]
        criterion = Criterion(rows.dictionary, rows.count, target @ target)
        ranked = beam_search(design, target, criterion, tuple(sorted(side)))
        by_size = {len(s): s for s in reversed(ranked[1:]) if len(s) <= len(ranked[0])}
        supports = dict.fromkeys([*ranked[: _RIVALS + 1], *by_size.values()])
        options.append([_least_squares(design, target, support) for support in supports])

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


def _least_squares(
    design: Array, target: Array, support: Support
) -> tuple[float, dict[int, float]]:
    columns = design[list(support)]
    values = pseudoinverse(columns) @ target
    chi2 = float(np.sum((target - values @ columns) ** 2))
    return chi2, dict(zip(support, values.tolist(), strict=True))
