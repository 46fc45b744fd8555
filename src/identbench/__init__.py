"""Find a PDE from one noisy trajectory, and compare the methods that do.

The names in `__all__` are the public interface and keep working in later releases.
Everything else in the package is internal.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from identbench import moved, plugins

if TYPE_CHECKING:
    from identbench.api.arrays import identify, identify_runs
    from identbench.api.fitting import fit
    from identbench.api.simulating import simulate
    from identbench.dictionary import Dictionary
    from identbench.errors import InputError, Unsupported
    from identbench.found import Candidate, Found
    from identbench.problem import Problem, Trajectory
    from identbench.scoring import Comparison
    from identbench.terms import Term

__all__ = [
    "Candidate",
    "Comparison",
    "Dictionary",
    "Found",
    "InputError",
    "Problem",
    "Term",
    "Trajectory",
    "Unsupported",
    "fit",
    "identify",
    "identify_runs",
    "simulate",
]

# Loaded on first use, so that the command line starts without NumPy.
_HOMES = {
    "Candidate": "identbench.found",
    "Comparison": "identbench.scoring",
    "Dictionary": "identbench.dictionary",
    "Found": "identbench.found",
    "InputError": "identbench.errors",
    "Problem": "identbench.problem",
    "Term": "identbench.terms",
    "Trajectory": "identbench.problem",
    "Unsupported": "identbench.errors",
    "fit": "identbench.api.fitting",
    "identify": "identbench.api.arrays",
    "identify_runs": "identbench.api.arrays",
    "simulate": "identbench.api.simulating",
}

sys.meta_path[:0] = [moved.Finder(), plugins.FolderFinder()]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'identbench' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
