"""Fits a problem to what a method handles: gaps are filled, and the rest is declined."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from identbench.adapters import Adapter
from identbench.errors import Unsupported
from identbench.gaps import without_gaps
from identbench.problem import Problem

FILLED = "The gaps were filled by interpolation onto an even grid, as this method needs one."

_FORMS = {"second-order": "second order in time", "varying": "varying coefficients"}


def not_handled(handles: Collection[str], problem: Problem, forms: Mapping[str, bool]) -> str:
    """In words, what the problem has beyond these HANDLES, in an equation of these forms."""
    functions, strong = problem.dictionary.functions, problem.dictionary.kind == "S"
    asked = [
        ("inputs", "inputs", problem.inputs),
        ("inputs", "further factors", strong and functions),
        ("functions", "further factors in a Type-W dictionary", not strong and functions),
        ("runs", "several runs", problem.further_runs),
        *((form, words, forms.get(form)) for form, words in _FORMS.items()),
    ]
    return " or ".join(words for key, words, used in asked if used and key not in handles)


def within_capabilities(adapter: Adapter, problem: Problem) -> tuple[Problem, list[str]]:
    """The problem as this method may see it, and warnings that say what was changed.

    A problem that needs no change is returned itself.

    Raises:
        Unsupported: It has inputs, further factors or runs, or a forced form, beyond HANDLES.
    """
    if lacking := not_handled(adapter.handles, problem, problem.forms):
        raise Unsupported(f"it does not take {lacking}")
    if not problem.forms.keys() <= set(adapter.handles):  # it never tries what is forbidden here
        forms = {form: wish for form, wish in problem.forms.items() if form in adapter.handles}
        problem = replace(problem, forms=forms)
    if "gaps" in adapter.handles or not any(run.has_gaps for run in problem.runs):
        return problem, []
    return without_gaps(problem), [FILLED]
