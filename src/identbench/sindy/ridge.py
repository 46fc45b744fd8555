"""Ridge regression on many subsets of one set of columns."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dpotri

from identbench.problem import Array
from identbench.regression.gram import Gram, Support


class Ridge:
    """Least squares on unit columns, plus `weight` times the squared norm of the solution."""

    def __init__(self, gram: Gram, weight: float) -> None:
        cosines = gram.cosines.copy()
        np.fill_diagonal(cosines, 1 + weight)
        self.gram = replace(gram, cosines=cosines)

    def solve(self, support: Support) -> Array:
        """As `Gram.solve`. It works on the columns kept or those dropped, whichever are fewer."""
        kept, count = np.asarray(support), len(self.gram.norms)
        if 2 * len(kept) <= count:
            return self.gram.solve(kept)
        inverse, dense = self._dense
        dropped = np.setdiff1d(np.arange(count), kept)
        if not len(dropped):
            return dense[kept]
        # Lagrange multipliers hold the dropped coefficients at zero.
        rows = inverse[dropped]
        multipliers = dposv(rows.take(dropped, axis=1).T, dense[dropped], overwrite_a=True)[1]
        return (dense - multipliers @ rows)[kept]

    @cached_property
    def _dense(self) -> tuple[Array, Array]:
        """The inverse of the normal equations, and the solution on all columns."""
        upper = dpotri(dpotrf(self.gram.cosines.T)[0], overwrite_c=True)[0]
        inverse = np.ascontiguousarray(upper.T + np.triu(upper, 1))
        return inverse, inverse @ self.gram.target_cosines
