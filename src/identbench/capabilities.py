"""Fits a problem to what a method handles: gaps are filled, and the rest is declined."""

from dataclasses import replace

from identbench.adapters import Adapter
from identbench.errors import Unsupported
from identbench.gaps import without_gaps
from identbench.problem import Problem

FILLED = "The gaps were filled by interpolation onto an even grid, as this method needs one."

_FORMS = {"second-order": "second order in time", "varying": "varying coefficients"}


def within_capabilities(adapter: Adapter, problem: Problem) -> tuple[Problem, list[str]]:
    """The problem as this method may see it, and warnings that say what was changed.

    A problem that needs no change is returned itself.

    Raises:
        Unsupported: It has inputs, further factors or runs, or a forced form, beyond HANDLES.
    """
    asked = [
        ("inputs", "inputs", problem.inputs),
        ("inputs", "further factors", problem.dictionary.functions),
        ("runs", "several runs", problem.further_runs),
        *((form, words, problem.forms.get(form)) for form, words in _FORMS.items()),
    ]
    if lacking := [words for key, words, used in asked if used and key not in adapter.handles]:
        raise Unsupported(f"it does not take {' or '.join(lacking)}")
    if not problem.forms.keys() <= set(adapter.handles):  # it never tries what is forbidden here
        forms = {form: wish for form, wish in problem.forms.items() if form in adapter.handles}
        problem = replace(problem, forms=forms)
    if "gaps" in adapter.handles or not any(run.has_gaps for run in problem.runs):
        return problem, []
    return without_gaps(problem), [FILLED]
