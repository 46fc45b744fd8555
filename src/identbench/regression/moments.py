"""FᵀF for columns that are all the monomials of some variables, without storing F.

The entries of FᵀF are moments of the variables up to twice the degree q, and most of them repeat:
330 columns have 6,435 distinct ones. Count the constant 1 as letter 0, and a moment is a sorted
word of 2q letters. Those whose q-th letter is j are the products of a *head* (q − 1 letters, none
above j), the letter j, and a *tail* (q letters, none below j). So one matrix product per letter
gives each moment exactly once.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from math import comb

import numpy as np
from numpy.typing import NDArray

from identbench.problem import Array
from identbench.regression.gram import Gram
from identbench.reuse import remembered

Slab = tuple[Sequence[Array], Sequence[Array]]  # variables and targets, on the same points
Indices = NDArray[np.integer]

_CACHE = 2**19  # monomial values at a time, so that they stay in the cache


def monomial_grams(slabs: Iterable[Slab], degree: int) -> list[Gram]:
    """One system per target, summed over the slabs: `[(factors, [u_t])]` if all fits in memory.

    With the variables in the order of `Dictionary.factors`, the columns are `Dictionary.terms`.
    """
    sums = None
    for variables, targets in slabs:
        sums = sums or _Sums(variables, len(targets), degree)
        sums.add(variables, targets)
    assert sums is not None
    return sums.grams()


class _Sums:
    def __init__(self, sample: Sequence[Array], targets: int, degree: int) -> None:
        self.layout = layout = _layout(len(sample), degree)
        # Moments of degree 2q overflow in ordinary units. Powers of two rescale without error.
        self.units = np.ldexp(1.0, np.frexp([np.abs(values).max() for values in sample])[1])
        self.products = [np.zeros((heads, layout.size - tail)) for heads, tail in layout.cuts]
        self.ftb = np.zeros((targets, layout.size))
        self.btb = np.zeros(targets)
        self.words = _aligned(layout.size, min(max(_CACHE // layout.size // 64, 4), 16) * 64)
        self.words[0] = 1

    def add(self, variables: Sequence[Array], targets: Sequence[Array]) -> None:
        x, b = [np.ravel(values) for values in variables], np.reshape(targets, (len(targets), -1))
        self.btb += np.einsum("ij,ij->i", b, b)
        width = self.words.shape[1]
        for start in range(0, b.shape[1], width):
            block = slice(start, start + width)
            words = self.words[:, : b.shape[1] - start]
            for word, values, unit in zip(words[1:], x, self.units, strict=False):
                np.multiply(values[block], 1 / unit, out=word)
            for letter, shorter, longer in self.layout.steps:
                np.multiply(words[shorter], words[letter], out=words[longer])
            self.ftb += b[:, block] @ words.T
            self._add_moments(words)

    def _add_moments(self, words: Array) -> None:
        all_heads = words[self.layout.heads]
        for letter, (count, first) in enumerate(self.layout.cuts):
            heads, tails = all_heads[:count], words[first:]
            if count < len(tails):
                heads = heads * words[letter]
            else:
                tails = tails * words[letter]
            self.products[letter] += heads @ tails.T

    def grams(self) -> list[Gram]:
        moments = np.concatenate([product.ravel() for product in self.products])
        grams = Gram.each(moments[self.layout.entries], self.ftb, self.btb.tolist())
        units = np.append(1, self.units)[self.layout.words].prod(axis=1)
        return [replace(gram, norms=gram.norms * units) for gram in grams]


def _aligned(rows: int, columns: int) -> Array:
    """An empty matrix that starts on a cache line, which vector instructions store to fastest."""
    spare = np.empty(rows * columns + 8)
    start = -(spare.ctypes.data // 8) % 8
    return spare[start : start + rows * columns].reshape(rows, columns)


class _Layout:
    """Where words and moments are kept. The q-words are in lexicographic order."""

    def __init__(self, variables: int, degree: int) -> None:
        letters = range(variables + 1)
        self.words = words = np.array(list(combinations_with_replacement(letters, degree)))
        self.size = len(words)
        self.steps = multiplications(variables, degree)
        # The shorter words are those that start with the constant.
        self.heads = np.argsort(words[words[:, 0] == 0, -1], kind="stable")
        self.cuts = [(comb(j + degree - 1, j), int(np.sum(words[:, 0] < j))) for j in letters]

        counts = (words[:, :, None] >= np.arange(1, variables + 1)).sum(axis=1)
        ranks = [
            _ranks(counts[self.heads[:heads]] + counts[j], counts[tail:], degree).ravel()
            for j, (heads, tail) in enumerate(self.cuts)
        ]
        place = np.argsort(np.concatenate(ranks)).astype(np.int32)
        parts = np.array_split(counts, self.size // 256 + 1)
        self.entries = np.concatenate([place[_ranks(part, counts, degree)] for part in parts])


@remembered
def _layout(variables: int, degree: int) -> _Layout:
    return _Layout(variables, degree)


def multiplications(variables: int, degree: int) -> list[tuple[int, slice, slice]]:
    """Steps (letter, rows to multiply by it, rows to fill) that build the words by degree."""
    steps, end = [], variables + 1
    for length in range(1, degree):
        shorter_end = end
        for letter in range(1, variables + 1):
            count = comb(variables - letter + length, length)
            steps.append((letter, slice(shorter_end - count, shorter_end), slice(end, end + count)))
            end += count
    return steps


def _ranks(left: Indices, right: Indices, degree: int) -> Indices:
    """A number for the product of each left word with each right word, alike for equal products.

    A word is given by how many of its letters are at least 1, at least 2, and so on. These counts
    add up in a product, and the combinatorial number system turns them into one number.
    """
    variables, counts = left.shape[1], np.arange(degree + 1)
    digits = np.array(
        [[comb(s + k - 1, k) for s in range(2 * degree + 1)] for k in range(variables, 0, -1)],
        float,
    )
    choice = (left[:, :, None] == counts).reshape(len(left), -1)
    values = digits[np.arange(variables)[:, None], right[:, :, None] + counts]
    return (choice.astype(float) @ values.reshape(len(right), -1).T).astype(np.intp)
