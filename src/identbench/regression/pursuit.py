"""Subspace Pursuit (Dai and Milenkovic, 2009): least squares on a given number of columns."""

from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from identbench.problem import Array
from identbench.regression.gram import Gram

_EXACT = 1e-14  # a squared relative residual that FᵀF cannot tell from zero


def subspace_pursuit(
    gram: Gram,
    size: int,
    *,
    keep: Literal["last", "previous"] = "last",
    rounds: int = 15,
    width: int = 1,
) -> tuple[int, ...]:
    """The indices of `size` columns, or of `size` groups of `width` adjacent ones, ascending.

    Each round joins the columns most aligned with the residual to the support, and retains those
    with the largest coefficients. The first round that does not lower the residual ends the
    search, and `keep` says whether its support or the one before is returned.

    On groups that are each orthonormal, this is the group projected subspace pursuit (GPSP) of
    He et al. (2023): a group's norm is then its projection, or its share of the fit.
    """
    largest = partial(_largest, count=size, width=width)
    support = largest(gram.target_cosines)
    solution = gram.solve(support)
    residual = gram.residual(support, solution)
    for _ in range(rounds):
        if residual < _EXACT:
            break
        alignment = gram.target_cosines - solution @ gram.cosines[support]
        joined = np.array(sorted({*support.tolist(), *largest(alignment).tolist()}))
        proposal = joined[largest(gram.solve(joined))]
        if (proposal == support).all():
            break
        solution = gram.solve(proposal)
        before, residual = residual, gram.residual(proposal, solution)
        if residual < before or keep == "last":
            support = proposal
        if residual >= before:
            break
    return tuple(support.tolist())


def group_sizes(values: Array, width: int) -> Array:
    """The norm of each group of `width` adjacent values."""
    return np.abs(values) if width == 1 else np.linalg.norm(values.reshape(-1, width), axis=1)


def _largest(values: Array, count: int, width: int) -> NDArray[np.intp]:
    """Where the values of the `count` largest groups are, ascending."""
    sizes = group_sizes(values, width)
    groups = (-sizes).argpartition(min(count, len(sizes)) - 1)[:count]
    groups.sort()
    return groups if width == 1 else (groups[:, None] * width + np.arange(width)).ravel()
