"""Weak-IDENT's narrow fit: least squares on the rows where the field changes most."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from identbench.dictionary import Dictionary
from identbench.problem import Array, Problem
from identbench.weak.corner import broken_line
from identbench.weak.system import weak_columns
from identbench.weak.windows import Window

BINS = 200

Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class NarrowFit:
    """Fits one field's equation on the highly dynamic rows."""

    columns: Array  # W, with each column divided by its scale
    scales: Array
    target: Array
    rows: Rows

    def trimmed(self, support: Sequence[int], threshold: float) -> tuple[list[int], Array]:
        """Drop the least term while it adds at most `threshold` times what the greatest does.

        Returns the terms that remain, and the coefficients of all terms in physical units.
        """
        kept = list(support)
        while True:
            chosen = self.columns[:, kept]
            fit = np.linalg.lstsq(chosen[self.rows], self.target[self.rows])[0]
            shares = np.abs(fit) * np.linalg.norm(chosen, axis=0)
            if len(kept) == 1 or shares.min() > threshold * shares.max():
                break
            del kept[shares.argmin()]
        coefficients = np.zeros(len(self.scales))
        coefficients[kept] = fit / self.scales[kept]
        return kept, coefficients


def dynamic_rows(problem: Problem, windows: Sequence[Window]) -> Rows:
    """The rows above the bend in the distribution of |weak u_x|, summed over fields and axes.

    Up to a factor of 2, that is how much noise moves the column of (u²)_x.
    """
    slopes = Dictionary("W", 1, 1, problem.dictionary.fields, problem.dictionary.dimension)
    wanted = [bool(term.divergence_form()[1]) for term in slopes.terms]
    scores = np.abs(weak_columns(problem.fields, problem.steps, windows, slopes)[:, wanted]).sum(1)
    if scores.min() == scores.max():
        return np.arange(len(scores))
    counts = np.cumsum(np.histogram(scores - scores.min(), BINS)[0])
    bend = _bend(counts.astype(float))
    return np.argsort(scores)[counts[bend - 2] - 1 if bend > 1 else 0 :]


def noise_scales(columns: Array, dictionary: Dictionary, rows: Rows) -> Array:
    """The mean size on `rows` of each column's leading error under noise in the fields."""
    forms = [term.divergence_form() for term in dictionary.terms]
    column = dict(zip(forms, columns[rows].T, strict=True))
    scales = np.ones(len(forms))
    for index, (names, derivative) in enumerate(forms[1:], start=1):
        if len(names) == 1:
            error = column[names, derivative]
        else:  # the sum of the product's partial derivatives
            lower = Counter(names[:i] + names[i + 1 :] for i in range(len(names)))
            error = sum(count * column[product, derivative] for product, count in lower.items())
        scales[index] = np.abs(error).mean() or 1
    return scales


def _bend(counts: Array) -> int:
    """Where a broken line fits the running counts best.

    The authors' Python code compares every point of a piece with every count under that piece,
    and not only with its own. Its results depend on this.
    """
    bends, bins = np.arange(1, BINS - 1), np.arange(BINS)
    lines = np.array([broken_line(counts, bend) for bend in bends.tolist()])
    cost = np.zeros(len(bends))
    for piece in (bins <= bends[:, None], bins >= bends[:, None]):
        line, inverse = lines * piece, piece / counts
        cost += (line**2).sum(1) * (inverse**2).sum(1) - 2 * line.sum(1) * inverse.sum(1)
        cost += piece.sum(1) ** 2
    return int(bends[cost.argmin()])
