"""From a user's data and wishes to the problem that one method is handed."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from identbench.adapters import Adapter
from identbench.capabilities import within_capabilities
from identbench.dictionary import Dictionary
from identbench.errors import InputError
from identbench.pauses import FEWEST_FRAMES, between_pauses
from identbench.problem import Problem, Trajectory
from identbench.reading.record import Record
from identbench.terms import split_function


@dataclass(frozen=True)
class Scope:
    """What is asked beyond one trajectory and the plain dictionary, as `Problem` names it.

    `paused` says that the further runs are only the shorter parts of one record with pauses.
    """

    further_runs: tuple[Trajectory, ...] = ()
    functions: tuple[str, ...] = ()
    forms: dict[str, bool] = field(default_factory=dict)
    paused: bool = False


PLAIN = Scope()


def scope_of(
    record: Record, terms: Iterable[str] | str | None, second_order: object, varying: object
) -> Scope:
    """The record's further runs, with the user's further factors and forms once checked."""
    wishes = {"second-order": second_order, "varying": varying}
    for form, wish in wishes.items():
        if not isinstance(wish, bool | np.bool_ | None):
            name = form.replace("-", "_")
            raise InputError(f"{name} must be None (try), True (force) or False (forbid)")
    for name in record.trajectory.inputs:  # one that is constant in each run may be a parameter
        ends = [end(run.inputs[name]) for run in record.runs for end in (np.nanmin, np.nanmax)]
        if min(ends) == max(ends):
            raise InputError(f"the input {name} is constant, as the term 1 is; leave it out")
    terms = () if terms is None else terms
    asked = [terms] if isinstance(terms, str) or not isinstance(terms, Iterable) else terms
    functions = record.trajectory.pose("S(0,1)", functions=asked).dictionary.functions
    for function in functions:
        for run in record.runs:
            _check_defined(function, run)
    forms = {form: bool(wish) for form, wish in wishes.items() if wish is not None}
    return Scope(record.further_runs, functions, forms)


def split_at_pauses(record: Record, scope: Scope) -> tuple[Record, Scope]:
    """With a run for each stretch between pauses, and a note that says so."""
    runs = [part for run in record.runs for part in between_pauses(run)]
    if runs == list(record.runs):
        return record, scope
    note = f"t has pauses, so the data are taken as {len(runs)} run(s), the longest first"
    if lost := sum(len(run.t) for run in record.runs) - sum(len(run.t) for run in runs):
        unit = "sample" if record.trajectory.scattered else "frame"
        note += f"; {lost:,} {unit}(s) are left out, as a run needs {FEWEST_FRAMES} measured frames"
    further = tuple(runs[1:])
    return (
        replace(record, trajectory=runs[0], further_runs=further, notes=[*record.notes, note]),
        replace(scope, further_runs=further, paused=not record.further_runs),
    )


def _check_defined(function: str, run: Trajectory) -> None:
    kind, name = split_function(function) or ("", "")
    values = (run.fields | run.inputs)[name]
    low, high = np.nanmin(values), np.nanmax(values)
    undefined = {"log": low <= 0, "sqrt": low < 0, "1/": low <= 0 <= high, "exp": high > 300}
    if undefined.get(kind):
        raise InputError(
            f"{function} is not finite over the range of {name}, {low:.3g} to {high:.3g}; leave "
            "it out, or mask the points at fault"
        )


def pose(
    trajectory: Trajectory, adapter: Adapter, dictionary: str | None, scope: Scope = PLAIN
) -> Problem:
    """With the dictionary named, or else with the default one of the method's first type."""
    if dictionary is None:
        dictionary = str(default_dictionary(trajectory, adapter.dictionaries[0], scope.functions))
    return trajectory.pose(
        dictionary, functions=scope.functions, further_runs=scope.further_runs, forms=scope.forms
    )


def problem_for(
    adapter: Adapter, trajectory: Trajectory, dictionary: str | None, scope: Scope
) -> tuple[Problem, list[str]]:
    """The problem as this method may see it, and warnings that say what was changed."""
    warnings = []
    if scope.paused and scope.further_runs and "runs" not in adapter.handles:
        scope = replace(scope, further_runs=())
        warnings.append(
            "The record has pauses and this method takes one run, so it got only the longest, "
            f"from t = {trajectory.t.min():.10g} to {trajectory.t.max():.10g}."
        )
    problem, changes = within_capabilities(adapter, pose(trajectory, adapter, dictionary, scope))
    return problem, warnings + changes


def default_dictionary(
    trajectory: Trajectory, kind: str, functions: tuple[str, ...] = ()
) -> Dictionary:
    least = trajectory.pose("S(0,1)", functions=functions).dictionary
    return replace(least.general(), kind=kind)
