"""Tries the forms of equation in turn, plainest first. A wider one must pay for its parameters."""

from dataclasses import replace
from math import prod

from identbench.problem import Problem
from identbench.progress import announce
from identbench.projection.attempts import Attempt, plain_attempt
from identbench.projection.record import CompressedRecord, compress
from identbench.projection.truncation import without_truncation

_FEW_SENSORS = 20
_FEWEST_FRAMES = 9  # for an equation of second order
_SECOND_ORDER_COST = 10.0
_ONE_TERM = 16.0  # the cost of a plain one
# Shares of the dynamics that a model leaves unexplained.
_NEARLY_ALL, _CARRIES, _RESEMBLES = 0.03, 0.1, 0.5
_FAR_BETTER, _DECISIVE = 3.0, 30.0  # ratios of such shares
_ROUGH_NOISE = 10.0  # the factor by which an instrument's errors may exceed their estimate


def search(problem: Problem) -> Attempt:
    forced = {form for form, wish in problem.forms.items() if wish}
    record = compress(problem, problem.periodic)
    best = plain_attempt(replace(record, time_order=2 if "second-order" in forced else 1))
    if "varying" in forced:
        return _finished(_in_any_form(record, best))
    if best.explains and any(record.chosen.unresolved[1:]):
        # At a front that is sharper than the grid, a wider form would only fit the grid's error.
        sharp = _finished(best)
        if sharp.settled:
            return sharp
    if not best.settled:
        if excuse := _excuse(best):
            return _finished(replace(best, excuse=excuse))
        if lacking := _lacking(best):
            return _finished(replace(best, lacking=lacking))
    return _finished(_in_any_form(record, best))


def _finished(attempt: Attempt) -> Attempt:
    """Without the terms that only resemble a misfit."""
    selection = attempt.selection
    if not selection:
        return attempt
    if not selection.explains and not selection.varies:
        return replace(attempt, selection=selection.conceded())
    if trimmed := without_truncation(selection):
        return replace(attempt, selection=trimmed, excuse="the truncation error of a solver")
    return attempt


def _excuse(attempt: Attempt) -> str:
    """A fault of the data that accounts for a small misfit, which a wider form would only mimic."""
    selection = attempt.selection
    if not selection or selection.explains:
        return ""
    if selection.unexplained < _NEARLY_ALL and attempt.record.chosen.unresolved[0]:
        return "the frames are too far apart to follow the fastest changes"
    rough = selection.misfit < _ROUGH_NOISE and not attempt.record.has_white_noise
    if rough and selection.unexplained < _CARRIES:
        return "errors of the instrument, whose size could only be measured roughly"
    sensors = min(prod(map(len, run.axes[1:])) for run in attempt.record.runs)
    if sensors < _FEW_SENSORS and selection.unexplained < _CARRIES:
        return "errors of single sensors, which are too few to measure those errors"
    return ""


def _lacking(attempt: Attempt) -> tuple[str, ...]:
    """The terms that a narrow dictionary lacks, if the general one settles the matter."""
    problem = attempt.record.problem
    general = attempt.record.with_dictionary(problem.dictionary.general())
    if general.problem.dictionary.size <= problem.dictionary.size:
        return ()
    announce(f"trying the terms of {general.problem.dictionary}")
    roomy = plain_attempt(general)
    if not (roomy.selection and roomy.beats(attempt)) or roomy.selection.patched:
        return ()
    sides = [
        [roomy.selection.rows.terms[e.place] for e in side] for side in roomy.selection.best.model
    ]
    return tuple(str(t) for side in sides for t in side if not problem.dictionary.holds(t))


def _in_any_form(record: CompressedRecord, first: Attempt) -> Attempt:
    """A form is forced by True, forbidden by False, and tried if need be by None."""
    second_order, varying = map(record.problem.forms.get, ("second-order", "varying"))
    frames = min(len(run.axes[0]) for run in record.runs)
    second = None
    if second_order is None and not first.settled and frames >= _FEWEST_FRAMES:
        announce("trying second order in time")
        second = plain_attempt(replace(record, time_order=2))
    best = second if second and _second_order_wins(second, first) else first
    if varying is False or not (best.selection and first.selection):
        return best
    # A second order can mimic a first one whose coefficients vary.
    mimics = best is second and first.selection.unexplained < _RESEMBLES
    if not (varying or mimics or not best.settled or best.selection.shows_variation()):
        return best
    announce("trying coefficients that vary")
    first = _widened(first, bool(varying))
    if second and (not first.explains or _second_order_wins(second, first)):
        second = _widened(second, bool(varying))
        return second if _second_order_wins(second, first) else first
    return first


def _widened(attempt: Attempt, forced: bool) -> Attempt:
    if not attempt.selection:
        return attempt
    plain, selection = attempt.selection, attempt.selection.widened()
    wider = replace(attempt, selection=selection.made_to_vary() if forced else selection)
    if forced or selection.cost < plain.cost or _far_better(wider, attempt):
        return wider
    # Enough profiles can mimic any small and smooth misfit.
    if selection.is_long and not plain.is_long:
        return attempt
    decisive = selection.explains and selection.unexplained < plain.unexplained / _DECISIVE
    return wider if selection.within_noise or decisive else attempt


def _far_better(wider: Attempt, plain: Attempt) -> bool:
    """By the share left unexplained, where both leave a misfit: their χ² may not compare."""
    if not (wider.selection and plain.selection) or plain.selection.unexplained < _CARRIES:
        return False
    return wider.selection.unexplained < min(plain.selection.unexplained, 1) / _FAR_BETTER


def _second_order_wins(second: Attempt, first: Attempt) -> bool:
    ours, theirs = second.selection, first.selection
    if not (ours and theirs):
        return False
    # If every term holds u_t, the equation is one of first order, differentiated.
    size = second.record.problem.dictionary.size
    if all(entry.place >= size for side in ours.best.model for entry in side):
        return False
    # With a free start for u_t as well, it may fit only because it tests less.
    if ours.room > max(theirs.room, _CARRIES):
        return False
    if theirs.unexplained < _CARRIES and ours.cost > theirs.cost + _ONE_TERM:
        return False
    return second.beats(first, _SECOND_ORDER_COST) or _far_better(second, first)
