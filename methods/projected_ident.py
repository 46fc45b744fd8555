"""Projected-IDENT: the plainest model whose solutions pass within the noise of the data.

docs/projected-ident.md derives it. It has no parameters and draws no random numbers.
"""

from numpy.random import Generator

from identbench.errors import Unsupported
from identbench.found import Found
from identbench.problem import Problem
from identbench.projection.compression import Record, compress
from identbench.projection.findings import findings
from identbench.projection.rows import Rows
from identbench.projection.selection import Selection

LABEL = "Projected-IDENT"
DICTIONARIES = ["S", "W"]
TRAITS = {
    "approximation": "Spectral projection",
    "parameters": "From the data's spectrum",
    "sparsity": "Beam search",
    "trimming": "By significance",
    "selection": "Errors-in-variables χ²",
}

FEWEST_POINTS = 5


def fit(problem: Problem, rng: Generator) -> Found:
    if min(problem.shape) < FEWEST_POINTS:
        raise Unsupported(f"it needs at least {FEWEST_POINTS} points along each axis")
    record, selection = search(problem, problem.periodic)
    if selection and not selection.within_noise and any(problem.periodic):
        # Equal values at two walls pass for periodic, but the equation fails across that seam.
        walled_record, walled = search(problem, (False,) * len(problem.space))
        plainer = walled and (walled.cost < selection.cost or not selection.explains)
        if walled and walled.explains and plainer:
            record, selection = walled_record, walled
    return findings(problem, record, selection)


def search(problem: Problem, periodic: tuple[bool, ...]) -> tuple[Record, Selection | None]:
    record = compress(problem, periodic)
    rows = Rows(record.chosen, problem.dictionary)
    return record, Selection(rows) if rows.count else None
