"""Projected-IDENT: the sparse model whose solutions pass closest to the data."""

import numpy as np

from identbench.found import Found
from identbench.problem import Problem
from identbench.projection.compression import compress
from identbench.projection.rows import Rows
from identbench.projection.selection import select
from identbench.terms import SPACE_AXES

LABEL = "Projected-IDENT"
DICTIONARIES = ["S", "W"]
TRAITS = {
    "approximation": "Spectral projection",
    "parameters": "From the noise spectrum",
    "sparsity": "Beam search",
    "trimming": "No",
    "selection": "χ² and description length",
}


def fit(problem: Problem, rng: np.random.Generator) -> Found:
    data = compress(problem)
    d = problem.dictionary
    rows = Rows(data, d)
    if not rows.count:
        return Found(
            {f: {} for f in d.fields}, warnings=["No model in the dictionary explains the data."]
        )
    selection = select(rows)
    best = selection.best
    half = [s * (n - (not w)) / 2 for s, n, w in zip(problem.steps, problem.shape, problem.wraps)]
    scale = dict(zip(d.fields, data.scale))

    def unit(field, term):
        letters = term.outer + "".join(f.derivative for f in term.factors)
        return (
            scale[field]
            / half[0]
            * np.prod([half[1 + SPACE_AXES.index(x)] for x in letters])
            / np.prod([scale[f.field] for f in term.factors])
        )

    def named(values):
        return {
            f: {d.names[i]: float(c * unit(f, d.terms[i])) for i, c in v.items()}
            for f, v in zip(d.fields, values)
        }

    return Found(
        named(best.model),
        standard_errors=named(best.errors),
        details={
            "chi2": best.chi2,
            "rows": len(best.residual),
            "nodes": data.values.shape,
            "null": selection.null.chi2,
        },
    )
