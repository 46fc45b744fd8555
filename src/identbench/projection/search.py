"""The whole search: the regression tries each form of equation, and predictions settle doubts."""

from dataclasses import dataclass, field, replace

from identbench.deadline import out_of_time
from identbench.problem import Problem
from identbench.progress import announce
from identbench.projection.attempts import Attempt, plain_attempt
from identbench.projection.forms import form_of
from identbench.projection.levels import centred
from identbench.projection.predictions import Prediction, ranked_by_prediction
from identbench.projection.record import CompressedRecord, compress
from identbench.projection.settings import CLOSE, FRAMES_FOR_SECOND_ORDER, SMALL, TOLERANCE, USELESS
from identbench.projection.stand_ins import StandIn, best_outside
from identbench.projection.truncation import without_truncation


@dataclass(frozen=True, eq=False)
class SearchResult:
    attempt: Attempt  # the regression's choice
    lacking: tuple[str, ...] = ()  # terms of the general dictionary, with which the data fit better
    outside: StandIn | None = None  # a rival that no dictionary holds
    dropped: tuple[str, ...] = ()  # terms that were taken for a solver's truncation error
    ranking: list[Prediction] = field(default_factory=list)  # best first, if any were made
    overruled: bool = False  # whether the first of the ranking is the answer


def search(problem: Problem) -> SearchResult:
    first = _first_attempt(problem)
    result, attempts = SearchResult(first), [first]
    if not first.settled and not out_of_time(0.5):
        result = replace(result, lacking=_lacking(first))
    outside = _outside(first)
    if not result.lacking or problem.forms.get("varying"):
        attempts = _in_any_form(first)
    best = attempts[0]
    if outside and first.selection and best.selection:
        # Two forms have different rows, so where both leave only noise their costs decide.
        is_plainer = outside.within_noise and outside.cost < best.selection.cost
        best = first if is_plainer or outside.score < best.score else best
    result = replace(result, attempt=best, outside=outside if best is first else _outside(best))
    if best.selection and (trimmed := without_truncation(best.selection)):
        kept = {entry.place for side in trimmed.best.model for entry in side}
        held = {entry.place for side in best.selection.best.model for entry in side}
        dropped = tuple(str(trimmed.rows.terms[place]) for place in sorted(held - kept))
        return SearchResult(replace(best, selection=trimmed), dropped=dropped)
    if not best.selection or result.lacking or problem.forms.get("varying"):
        return result
    if _is_trusted(best) and not best.selection.varies:
        return result
    return _after_predictions(problem, result, attempts)


def _first_attempt(problem: Problem) -> Attempt:
    """With constant coefficients, and of first order in time unless the second is forced."""
    order = 2 if problem.forms.get("second-order") else 1
    given = plain_attempt(replace(compress(problem, problem.periodic), time_order=order))
    if (record := centred(problem)) is None:
        return given
    moved = plain_attempt(replace(record, time_order=order))
    return given if given.explains and given.beats(moved, CLOSE) else moved


def _lacking(attempt: Attempt) -> tuple[str, ...]:
    """The terms that a narrow dictionary lacks, if the general one settles the matter."""
    problem = attempt.record.problem
    general = attempt.record.with_dictionary(problem.dictionary.general())
    if general.problem.dictionary.size <= problem.dictionary.size:
        return ()
    announce(f"trying the terms of {general.problem.dictionary}")
    roomy = plain_attempt(general)
    if (
        not (roomy.selection and _is_trusted(roomy) and roomy.beats(attempt))
        or roomy.selection.patched
    ):
        return ()
    terms = [roomy.selection.rows.terms[e.place] for s in roomy.selection.best.model for e in s]
    return tuple(str(term) for term in terms if not problem.dictionary.holds(term))


def _outside(attempt: Attempt) -> StandIn | None:
    """A rival outside the dictionary that scores as well, and leaves little of any misfit."""
    selection = attempt.selection
    if not selection or not (rival := best_outside(attempt.record, selection)):
        return None
    most = selection.criterion.plausible + SMALL * selection.best.chi2
    return rival if selection.within_noise or rival.chi2 < most else None


def _time_orders(record: CompressedRecord) -> tuple[int, ...]:
    if (second := record.problem.forms.get("second-order")) is not None:
        return (2,) if second else (1,)
    return (
        (1, 2) if min(len(run.axes[0]) for run in record.runs) >= FRAMES_FOR_SECOND_ORDER else (1,)
    )


def _in_any_form(first: Attempt) -> list[Attempt]:
    """The best attempt, then the others. A form is forced by True and forbidden by False."""
    record = first.record
    varying, plain = record.problem.forms.get("varying"), [first]
    # Under correlated noise, a small misfit is left to the predictions.
    is_close = first.selection and first.selection.unexplained < SMALL
    is_open = not first.settled and (record.has_white_noise or not is_close)
    if len(_time_orders(record)) > 1 and is_open and not out_of_time(0.5):
        announce("trying second order in time")
        plain.append(plain_attempt(replace(record, time_order=2)))
    best = plain[-1] if plain[-1].beats(first) else first
    if varying is False or not (best.selection and first.selection):
        return [best, *plain]
    # A second order can mimic a first one whose coefficients vary.
    mimics = best is not first and first.selection.unexplained < USELESS
    if not (varying or mimics or not best.settled or best.selection.shows_variation()):
        return [best, *plain]
    announce("trying coefficients that vary")
    wider = _widened(first, bool(varying))
    if len(plain) > 1 and (not wider.explains or plain[1].beats(wider)):
        second = _widened(plain[1], bool(varying))
        wider = second if second.beats(wider) else wider
    return [wider, *plain]


def _widened(attempt: Attempt, forced: bool) -> Attempt:
    if not attempt.selection or (not forced and out_of_time(0.5)):
        return attempt
    selection = attempt.selection.widened()
    wider = replace(attempt, selection=selection.made_to_vary() if forced else selection)
    return wider if forced or selection.within_noise or wider.beats(attempt) else attempt


def _is_trusted(attempt: Attempt) -> bool:
    """Whether χ² can be taken at its word: the model leaves only noise, of a known size.

    Where signal reaches the grid's fastest modes, as with few sensors, the noise is only a guess.
    A noise that was fitted as correlated may hold a misfit, and then nothing may be in doubt.
    """
    selection = attempt.selection
    if not selection:
        return True
    if attempt.may_fit_its_sensors:
        return False
    if attempt.record.has_fronts and selection.unexplained < SMALL:
        return True  # no smooth solution can follow a shock
    is_measured = not any(attempt.record.chosen.unresolved[1:]) or selection.room < TOLERANCE
    is_sure = attempt.record.has_white_noise or (not selection.patched and selection.room < SMALL)
    return selection.explains and is_measured and is_sure and not attempt.overstates_noise


def _after_predictions(
    problem: Problem, result: SearchResult, attempts: list[Attempt]
) -> SearchResult:
    best = result.attempt
    order = best.record.time_order
    attempts = [a for a in dict.fromkeys([best, *attempts]) if a.record.time_order <= order]
    # A trusted model that varies need only predict better than the constant ones before it.
    time_orders = () if _is_trusted(best) else _time_orders(best.record)
    ranking = ranked_by_prediction(problem, attempts, time_orders)
    if not ranking or not best.selection or ranking[0].excess > USELESS:
        return replace(result, ranking=ranking)
    winner, (own, sides) = ranking[0].form, form_of(best, best.selection.best.model)
    # A trusted variation has paid its cost in χ², so its prediction need only earn half of it.
    most = ranking[0].loss - max(own.cost - winner.cost, 0) / 2
    if not time_orders and any(each.form == own and each.loss < most for each in ranking):
        return replace(result, ranking=ranking)
    # Splines may fail on the true model. A rough prediction does not outweigh a closer fit.
    is_rough = ranking[0].excess > max(SMALL, best.selection.room)
    is_closer = (best.explains and not (time_orders and own.varies)) or winner.time_order > order
    if is_rough and is_closer and not best.may_fit_its_sensors:
        return replace(result, ranking=ranking)
    if winner.varies:
        return replace(result, attempt=winner.varies, ranking=ranking)
    if winner != own and all(term.degree == 1 for term in winner.terms):
        result = replace(result, outside=None)  # it was the rival of a model that has lost
    agrees = best.within_noise and winner == own
    if best.may_fit_its_sensors:  # their offsets pass for a constant term
        kept = ranking[0].solution.coefficients
        agrees = agrees and all(side.keys() <= kept[left].keys() for left, side in sides.items())
    return replace(result, ranking=ranking, overruled=not agrees)
