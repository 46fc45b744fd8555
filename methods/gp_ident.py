"""GP-IDENT (He, Kang, Liao, Liu and Liu, 2023), for coefficients that vary. A reconstruction.

Successively denoised derivatives, each coefficient as a sum of B-splines, group projected
subspace pursuit, and RR. docs/methods.md says which details are ours.
"""

from functools import partial
from math import inf

import numpy as np
from numpy.random import Generator

from identbench.differentiation.samples import Samples
from identbench.differentiation.successive import successive_samples
from identbench.found import Found
from identbench.problem import Problem
from identbench.regression.gram import Gram
from identbench.regression.splines import Basis, sliced_grams
from identbench.regression.varying import GroupSearch

LABEL = "GP-IDENT"
DICTIONARIES = ["S"]
HANDLES = ["varying"]
RECONSTRUCTION = True
TRAITS = {
    "approximation": "SDD+SG",
    "parameters": "Manual",
    "sparsity": "GPSP",
    "trimming": "No",
    "selection": "RR",
}
GRID = [
    {"window": 0},
    {"window": 7},
    {"window": 25},
    {"functions": 12},
    {"window": 0, "functions": 12},
    {"threshold": 0.003},
]


def fit(
    problem: Problem,
    rng: Generator,
    *,
    window: int = 15,
    axes: str | None = None,
    functions: int = 7,
    threshold: float = 0.015,
    monotone: bool = True,
) -> Found:
    """`window` is the Savitzky–Golay smoother's, or 0 for none. The rest are `GroupSearch`'s."""
    search = GroupSearch(
        sparsity=15, lag=5, threshold=threshold, monotone=monotone, functions=functions, axes=axes
    )
    samples = successive_samples(problem, window, inf)
    margins = [
        (n - kept) // 2 for n, kept in zip(problem.shape, samples.rates[0].shape, strict=True)
    ]
    return search.answer(problem, partial(_grams, samples, margins), margins)


def _grams(samples: Samples, margins: list[int], basis: Basis) -> list[Gram]:
    if basis.width == 1:
        return samples.grams()
    axes = [values[m : len(values) - m] for values, m in zip(basis.axes, margins, strict=True)]
    first = next(axis for axis, values in enumerate(axes) if values.shape[1] > 1)
    factors, rates = (
        np.moveaxis(rows.reshape(-1, *samples.rates[0].shape), 1 + first, 0)
        for rows in samples.between(0, len(samples))
    )
    slices = (
        (samples.columns(f.reshape(len(f), -1)), b.reshape(len(b), -1))
        for f, b in zip(factors, rates, strict=True)
    )
    return sliced_grams(slices, [axes.pop(first), *axes], samples.dictionary.size)
