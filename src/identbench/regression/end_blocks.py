"""Robust-IDENT's selection: fit on the rows at one end of the data, and test on all the others."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from identbench.problem import Array
from identbench.regression.gram import Gram
from identbench.regression.ranking import Model

Block = tuple[Array, Array]  # the variables as rows, and the target, on a few points


def validated(gram: Gram, support: Sequence[int], blocks: Sequence[Block], degree: int) -> Model:
    """The fit on all rows, scored by the mean relative residual of the blocks' own fits.

    The columns of `gram` are the monomials of the variables up to `degree`.
    """
    chosen = np.array(support)
    words = _words(len(blocks[0][0]), degree)
    errors = []
    for variables, target in blocks:
        columns = np.transpose([variables[words[term]].prod(axis=0) for term in support])
        columns /= np.where(gram.norms[chosen] > 0, gram.norms[chosen], 1)
        errors.append(_error_elsewhere(gram, chosen, columns, target / (gram.target_norm or 1)))
    coefficients = np.zeros(len(gram.norms))
    coefficients[chosen] = gram.coefficients(chosen, gram.solve(chosen))
    return Model(coefficients, float(np.mean(errors)))


def _error_elsewhere(gram: Gram, chosen: NDArray[np.intp], columns: Array, target: Array) -> float:
    fit = np.linalg.lstsq(columns, target)[0]
    cosines = gram.cosines[np.ix_(chosen, chosen)]
    everywhere = 1 - fit @ (2 * gram.target_cosines[chosen] - cosines @ fit)
    return np.sqrt(abs(everywhere - np.sum((target - columns @ fit) ** 2)))


@cache
def _words(variables: int, degree: int) -> list[list[int]]:
    letters = range(variables)
    return [list(w) for n in range(degree + 1) for w in combinations_with_replacement(letters, n)]
