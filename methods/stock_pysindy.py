"""pysindy as it is shipped: `WeakPDELibrary` or `PDELibrary`, then `STLSQ`, with no subclass.

Of a Type-S dictionary it searches the terms with at most one differentiated factor.
"""

import warnings

import numpy as np
from numpy.random import Generator
from pysindy import STLSQ

from identbench.errors import InputError
from identbench.found import Found
from identbench.problem import Problem
from identbench.regression.limits import require_number
from identbench.sindy.coverage import partial_search
from identbench.sindy.stock import strong_system, weak_system

LABEL = "Stock pysindy"
DICTIONARIES = ["S", "W"]
TRAITS = {
    "approximation": "Weak form",
    "parameters": "Manual",
    "sparsity": "STRidge",
    "trimming": "No",
    "selection": "Threshold",
}
GRID = [
    {"threshold": 0.01},
    {"half_width": 0.1},
    {"half_width": 0.1, "threshold": 0.01},
    {"half_width": 0.2},
    {"half_width": 0.2, "threshold": 0.01},
    {"half_width": 0.1, "alpha": 1e-5},
    {"form": "strong", "threshold": 0.01},
]


def fit(
    problem: Problem,
    rng: Generator,
    *,
    form: str = "weak",
    threshold: float = 0.05,
    alpha: float = 1e-12,
    normalize_columns: bool = False,
    domains: int = 100,
    half_width: float = 0.05,
) -> Found:
    """`domains` is pysindy's K, and `half_width` is its H_xt as a share of each axis."""
    require_number("threshold", threshold, 0, 1e100)
    require_number("alpha", alpha, 0, 1e100)
    require_number("domains", domains, 1, 100_000, whole=True)
    require_number("half_width", half_width, 0.001, 0.49)
    if form == "weak":
        terms, columns, rates = weak_system(problem, rng, domains, half_width)
    elif form == "strong":
        terms, columns, rates = strong_system(problem)
    else:
        raise InputError(f"form must be weak or strong, not {form!r}")
    used = columns.any(axis=0)  # normalising would divide a column of zeros by zero
    names, columns = np.compress(used, [str(term) for term in terms]).tolist(), columns[:, used]
    optimizer = STLSQ(threshold=threshold, alpha=alpha, normalize_columns=normalize_columns)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        coefficients = optimizer.fit(columns, rates).coef_
    fields, spreads = problem.dictionary.fields, rates.var(axis=0)
    misfits = np.mean((rates - columns @ coefficients.T) ** 2, axis=0)
    return Found(
        {
            field: {name: float(c) for name, c in zip(names, row, strict=True) if c}
            for field, row in zip(fields, coefficients, strict=True)
        },
        r2={f: 1 - m / s for f, m, s in zip(fields, misfits, spreads, strict=True) if s},
        warnings=[
            *partial_search(problem.dictionary, len(terms)),
            *dict.fromkeys(f"pysindy: {warning.message}" for warning in raised),
        ],
    )
