"""A finished search as a `Found`, in the units of the problem."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from identbench.found import Candidate, Found, left_side, right_side
from identbench.problem import Array, Fields, Problem
from identbench.projection.attempts import Attempt
from identbench.projection.forms import form_of
from identbench.projection.ladder import ladder
from identbench.projection.predicted import of_predictions
from identbench.projection.proposals import Proposal
from identbench.projection.record import CompressedRecord
from identbench.projection.rivals import alternatives, close_rival
from identbench.projection.search import SearchResult
from identbench.projection.selection import ModelSearch
from identbench.projection.settings import CLOSE, RUNNERS_UP, SMALL
from identbench.projection.units import as_trajectory, keys, on_grid, with_first_order, written
from identbench.projection.verdict import judge
from identbench.stepping.posedness import ill_posedness
from identbench.terms import AXES

_UNEXPLAINED = "No model in the dictionary explains the data"
_STILL = "no change in time stands out from the noise"


def findings(problem: Problem, record: CompressedRecord, selection: ModelSearch | None) -> Found:
    """`selection` is None if no mode that changes in time stands out from the noise."""
    return reported(problem, SearchResult(Attempt(record, selection)))


def reported(problem: Problem, result: SearchResult) -> Found:
    record, selection = result.attempt.record, result.attempt.selection
    if selection and (any(selection.best.model) or not selection.explains):
        found = _judged(problem, result, selection)
    else:
        fields = problem.dictionary.fields
        found = Found(
            {field: {} for field in fields},
            r2=dict.fromkeys(fields, 0.0),
            denoised=_at_samples(record, record.smooth()),
            warnings=[f"{_UNEXPLAINED}: {_STILL}."],
            verdict="nothing",
            cause=_STILL,
        )
    run, noise, correlation = record.runs[0], {}, {}
    for field, own, scale in zip(found.denoised, run.measured, record.scale, strict=False):
        noise[field] = float(scale * np.sqrt(own.variance))
        correlation[field] = {AXES[i]: float(own.correlation(i)) for i in range(len(run.axes))}
    return replace(found, noise=noise, noise_correlation=correlation)


def _judged(problem: Problem, result: SearchResult, selection: ModelSearch) -> Found:
    record = result.attempt.record
    moved = selection.rows.data is record.chosen and not result.overruled
    smooth = record.smooth(selection.best.corrected()[0] if moved else None)
    if result.overruled:
        found, tie = of_predictions(result.ranking)
        rival, profiles = str(tie or "").replace("\n", "; "), {}
    else:
        found, rival = _of_regression(problem, record, selection)
        profiles = on_grid(record, selection.best.model, selection.best.covariance).profiles
        own = form_of(result.attempt, selection.best.model)[0]
        errors = (each.error for each in result.ranking if each.form == own)
        found = replace(found, prediction_error=next(errors, np.nan))
    flaw = ill_posedness(found.equations, as_trajectory(record, smooth), profiles)
    verdict, cause = judge(result, selection, _outside(result, selection) or flaw, rival)
    small = selection.explains and not (selection.within_noise or result.overruled)
    return replace(
        found,
        denoised=_at_samples(record, smooth),
        warnings=_about_fit(result, selection, rival)
        + (_left_out(found) if small else [])
        + record.omissions(problem, [term for each in result.ranking for term in each.form.terms]),
        details={
            "chi2": selection.best.chi2,
            "freedom": selection.best.degrees_of_freedom,
            "nodes": record.chosen.values.shape,
            "shock": record.has_fronts,
        }
        | ({"function": result.outside.curve} if result.outside and result.outside.curve else {}),
        verdict=verdict,
        cause=cause,
    )


def _left_out(found: Found) -> list[str]:
    """Names the terms that would remove most of a small misfit, and were too small to keep."""
    names = []
    for key, rungs in found.ladder.items():
        for rung, larger in pairwise(rungs):
            if (
                rung.equation.keys() == found.equations[key].keys()
                and larger.misfit < rung.misfit / 2
            ):
                names += sorted(larger.equation.keys() - rung.equation.keys())
    said = f"A term too small to tell from a solver's error was left out: {', '.join(names)}."
    return [said] if names else []


def _outside(result: SearchResult, selection: ModelSearch) -> str:
    if not (rival := result.outside):
        return ""
    record = result.attempt.record
    side = on_grid(record, rival.model).equations[keys(record)[rival.equation]]
    right = " + ".join([*([right_side(side)] if side else []), rival.term]).replace("+ -", "- ")
    left = f"{record.problem.dictionary.fields[rival.equation]}_{'t' * record.time_order}"
    better = rival.score < selection.score(selection.best) - CLOSE
    claim = "the data call for" if better else "the terms may stand in for"
    return f"{claim} {rival.kind}, which no dictionary holds: {left} = {right}"


def _of_regression(
    problem: Problem, record: CompressedRecord, selection: ModelSearch
) -> tuple[Found, str]:
    """The model with the best χ² score, and any other that does as well."""
    best, names = selection.best, keys(record)
    coordinates = [problem.t, *problem.space]
    own_axes = coordinates if problem.scattered else list(np.ix_(*coordinates))
    # Errors grow with a misfit. If less is left than the noise assumed, they shrink only halfway.
    covariance = best.covariance * max(selection.misfit, selection.misfit**0.5)
    answer = written(record, best.model, covariance, own_axes)
    equations = with_first_order(record, answer.equations)

    def candidate(equation: int, rival: Proposal) -> Candidate:
        own = answer if rival.model is best.model else written(record, rival.model, None, own_axes)
        side = own.equations[names[equation]]
        return Candidate(side, selection.score(rival), rival.chi2 / best.degrees_of_freedom)

    rival = ""
    if close := close_rival(selection):
        key, side = names[close[0]], written(record, close[1].model, None, own_axes)
        rival = f"{left_side(key, equations)} = {right_side(side.equations[key])}"
        if key in side.profiles:
            rival += f" with a varying coefficient of {', '.join(side.profiles[key])}"

    in_doubt = not selection.explains or selection.patched
    others = list(alternatives(selection))
    found = Found(
        equations,
        r2=dict(zip(names, _r2(selection), strict=True)),
        standard_errors=answer.errors,
        runners_up={
            name: [candidate(*pair) for pair in [p for p in others if p[0] == e][:RUNNERS_UP]]
            for e, name in enumerate(names)
        },
        scores=dict.fromkeys(names, selection.score(best)),
        ladder={
            name: [candidate(e, rung) for rung in ladder(selection, e, thorough=in_doubt)]
            for e, name in enumerate(names)
        },
        profiles=answer.profiles,
        profile_errors=answer.profile_errors,
    )
    return found, rival


def _at_samples(record: CompressedRecord, values: Array) -> Fields:
    grid, fields = record.runs[0].grid, record.problem.dictionary.fields
    return {
        f: grid.at_samples(own) if grid else own for f, own in zip(fields, values, strict=False)
    }


def _r2(selection: ModelSearch) -> list[float]:
    """Per equation, on its rows, each divided by its own noise."""
    best, rates = selection.best, selection.fitter.rates
    deviations = np.linalg.norm(best.root, axis=1).reshape(rates.shape)
    left = np.sum(((best.root @ best.residual).reshape(rates.shape) / deviations) ** 2, axis=1)
    total = np.sum((rates / deviations) ** 2, axis=1)
    return (1 - np.divide(left, total, out=np.ones_like(left), where=total > 0)).tolist()


def _about_fit(result: SearchResult, selection: ModelSearch, rival: str) -> list[str]:
    share = result.ranking[0].excess if result.overruled else selection.unexplained
    fits = result.dropped or (selection.explains and not result.overruled)
    tie = [f"Another equation fits almost as well: {rival}"] if rival else []
    if fits or not (share > SMALL or result.lacking or result.outside):
        return tie
    misfit = f"{_UNEXPLAINED}: the best one leaves {min(share, 1):.0%} of the change."
    return [misfit, *tie] if result.overruled else [misfit]
