"""Subspace Pursuit (Dai and Milenkovic, 2009): least squares on a given number of columns."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from identbench.problem import Array
from identbench.regression.gram import Gram

_EXACT = 1e-14  # a squared relative residual that FᵀF cannot tell from zero


def subspace_pursuit(
    gram: Gram, size: int, *, keep: Literal["last", "previous"] = "last", rounds: int = 15
) -> tuple[int, ...]:
    """The indices of `size` columns, ascending.

    Each round joins the columns most aligned with the residual to the support, and retains those
    with the largest coefficients. The first round that does not lower the residual ends the
    search, and `keep` says whether its support or the one before is returned.
    """
    support = _largest(gram.target_cosines, size)
    solution = gram.solve(support)
    residual = gram.residual(support, solution)
    for _ in range(rounds):
        if residual < _EXACT:
            break
        alignment = gram.target_cosines - solution @ gram.cosines[support]
        joined = np.array(sorted({*support.tolist(), *_largest(alignment, size).tolist()}))
        proposal = joined[_largest(gram.solve(joined), size)]
        if (proposal == support).all():
            break
        solution = gram.solve(proposal)
        before, residual = residual, gram.residual(proposal, solution)
        if residual < before or keep == "last":
            support = proposal
        if residual >= before:
            break
    return tuple(support.tolist())


def _largest(values: Array, count: int) -> NDArray[np.intp]:
    """Where the `count` values of largest modulus are, ascending."""
    indices = (-np.abs(values)).argpartition(min(count, len(values)) - 1)[:count]
    indices.sort()
    return indices
