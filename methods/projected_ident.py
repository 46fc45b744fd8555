"""Projected-IDENT: the plainest model whose solutions pass within the noise of the data.

docs/projected-ident.md derives it. It has no parameters and draws no random numbers.
"""

from numpy.random import Generator
from threadpoolctl import ThreadpoolController

from identbench.errors import Unsupported
from identbench.found import Found
from identbench.problem import Problem
from identbench.projection.findings import reported
from identbench.projection.search import search

LABEL = "Projected-IDENT"
OURS = True
DICTIONARIES = ["S", "W"]
HANDLES = ["gaps", "inputs", "runs", "varying", "second-order"]
TRAITS = {
    "approximation": "Spectral projection",
    "parameters": "From the data's spectrum",
    "sparsity": "Beam search",
    "trimming": "By significance",
    "selection": "Errors-in-variables χ²",
}

FEWEST_POINTS = 5
THREADS = ThreadpoolController()


def fit(problem: Problem, rng: Generator) -> Found:
    if min(min(run.shape) for run in problem.runs) < FEWEST_POINTS:
        raise Unsupported(f"it needs at least {FEWEST_POINTS} points along each axis")
    # The matrices are small and many: threads wait for each other, and stall on a busy machine.
    with THREADS.limit(limits=1):
        return reported(problem, search(problem))
