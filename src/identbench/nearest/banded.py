"""Normal equations that are banded but for a few further unknowns."""

from contextlib import suppress

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs

from identbench.problem import Array

_SHIFTS = (0, 1e-14, 1e-12)  # of the diagonal. Any shift biases equations of high order


class BorderedBand:
    """The factors of [[A, border], [borderᵀ, corner]], where A is given by `blocks`.

    Raises a LinAlgError if the matrix is not positive definite.
    """

    def __init__(
        self, blocks: Array, border: Array | None = None, corner: Array | None = None
    ) -> None:
        count, width, side, _ = blocks.shape
        rows = np.zeros((count, side, width + 1, side))
        rows[:, :, :width] = blocks.swapaxes(1, 2)
        between, down, _, along = rows.strides
        from_diagonal = as_strided(
            rows, (count, side, width * side), (between, down + along, along)
        )
        self.factor = _cholesky(from_diagonal)
        self.border = np.zeros((count * side, 0)) if border is None else self._forward(border)
        self.corner = np.zeros((0, 0)) if corner is None else corner - self.border.T @ self.border

    def solve(self, right: Array, further: Array | None = None) -> tuple[Array, Array]:
        """The banded and the further unknowns, for right sides that are columns."""
        half = self._forward(right)
        reduced = (0 if further is None else further) - self.border.T @ half
        rest = np.linalg.solve(self.corner, reduced)
        return dtbtrs(self.factor, half - self.border @ rest, uplo="L", trans="T")[0], rest

    def _forward(self, right: Array) -> Array:
        return dtbtrs(self.factor, right, uplo="L")[0] if right.size else right


def _cholesky(from_diagonal: Array) -> Array:
    for shift in _SHIFTS:
        band = from_diagonal.copy().reshape(-1, from_diagonal.shape[-1]).T
        band[0] *= 1 + shift
        with suppress(np.linalg.LinAlgError):
            return cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)
    raise np.linalg.LinAlgError("the normal matrix is not positive definite")
