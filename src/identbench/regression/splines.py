"""Coefficients that vary as sums of B-splines. A term then has a group of adjacent columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg.blas import dgemm, dsyrk

from identbench.problem import Array
from identbench.regression.gram import Gram
from identbench.regression.limits import require_no_overflow

DEGREE = 3
_BATCH = 2**21  # entries of the slices' own products at a time
_DEPENDENT = 1e-10  # an eigenvalue of a group's cosines that round-off could hide


@dataclass(frozen=True, eq=False)
class Basis:
    """Products of one function per axis. Each axis has a matrix (point, function), time first."""

    axes: tuple[Array, ...]

    @property
    def width(self) -> int:
        return prod(matrix.shape[1] for matrix in self.axes)

    def profile(self, weights: Array) -> Array:
        """The sum of the functions with these weights, of length 1 along a constant axis."""
        values = weights.reshape([matrix.shape[1] for matrix in self.axes])
        for matrix in self.axes:
            values = np.tensordot(values, matrix if matrix.shape[1] > 1 else matrix[:1], (0, 1))
        return values


def splines(points: int, count: int, *, wrap: bool, margin: int = 0) -> Array:
    """`count` uniform B-splines that sum to 1, as (point, function).

    They wrap, or are clamped `margin` points from each end and stay level beyond.
    """
    if count == 1:
        return np.ones((points, 1))
    if wrap:
        knots = np.arange(-DEGREE, count + DEGREE + 1) * points / count
        unwrapped = BSpline.design_matrix(np.arange(points), knots, DEGREE).toarray()
        return unwrapped @ np.eye(count)[np.arange(count + DEGREE) % count]
    degree, last = min(DEGREE, count - 1), points - 1 - margin
    knots = np.pad(np.linspace(margin, last, count - degree + 1), degree, "edge")
    return BSpline.design_matrix(np.arange(points).clip(margin, last), knots, degree).toarray()


def sliced_grams(
    slices: Iterable[tuple[Array, Array]], axes: Sequence[Array], terms: int
) -> list[Gram]:
    """The systems of every term times every product of the functions of `axes`.

    A slice holds the terms and the targets, as rows, at one point of the first axis. Its products
    are formed once and then weighted, so the functions of that axis cost little.
    """
    first, across = axes[0], (np.kron(*axes[1:]) if len(axes) > 2 else axes[1]).T
    count, size = first.shape[1], terms * len(across)
    pairs = np.argwhere(np.triu(first.T @ first))  # of functions that overlap
    weights = first[:, pairs].prod(axis=-1)
    # BLAS fills one triangle, in place. Several slices are weighted at a time.
    products = np.zeros((size, size, max(_BATCH // size**2, 1)), order="F")
    sums, held, ftb, btb = np.zeros((size**2, len(pairs)), order="F"), 0, [], []
    for point, (rows, targets) in enumerate(slices):
        rows = (rows[:, None] * across).reshape(size, -1) if len(across) > 1 else rows
        dsyrk(1.0, rows.T, trans=1, c=products[..., held], overwrite_c=True)
        ftb.append(targets @ rows.T)
        btb.append(np.sum(targets**2, axis=1))
        if (held := held + 1) == products.shape[2] or point == len(first) - 1:
            batch = products.reshape(size**2, -1, order="F")[:, :held]
            dgemm(1.0, batch, weights[point + 1 - held : point + 1], 1.0, sums, overwrite_c=True)
            held = 0
    shape = (terms, len(across))
    ftf = np.zeros((terms, count, len(across)) * 2)
    for (i, j), triangle in zip(pairs, sums.T.reshape(-1, size, size), strict=True):
        block = triangle + np.tril(triangle, -1).T
        ftf[:, i, :, :, j] = ftf[:, j, :, :, i] = block.reshape(shape * 2)
    square = ftf.reshape(count * size, -1)
    right = np.einsum("pi,pbtj->btij", first, np.reshape(ftb, (len(first), -1, *shape)))
    require_no_overflow(np.sqrt(square.diagonal()))
    return Gram.each(square, right.reshape(len(right), -1), np.sum(btb, axis=0).tolist())


def orthonormal_groups(grams: Sequence[Gram], width: int) -> tuple[list[Gram], Array]:
    """The systems, which share their columns, with each group made orthonormal.

    Also the matrices (group, old, new) that turn a group's new coefficients into its old ones.
    """
    cosines, norms = grams[0].cosines, grams[0].norms.reshape(-1, width, 1)
    count = len(norms)
    own = np.einsum("gigj->gij", cosines.reshape(count, width, count, width))
    values, vectors = np.linalg.eigh(own)
    mixing = vectors * np.where(values > _DEPENDENT, values.clip(_DEPENDENT) ** -0.5, 0)[:, None]

    def mixed(rows: Array) -> Array:
        return (mixing.mT @ rows.reshape(count, width, -1)).reshape(rows.shape)

    new, ones = mixed(mixed(cosines).T), np.ones(len(cosines))
    systems = [Gram(new, mixed(gram.target_cosines), ones, gram.target_norm) for gram in grams]
    return systems, mixing / np.where(norms > 0, norms, 1)
