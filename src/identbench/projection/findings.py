"""A finished search as a `Found`, in the units of the problem."""

from dataclasses import replace

import numpy as np

from identbench.found import Candidate, Found, left_side, right_side
from identbench.problem import Array, Fields, Problem
from identbench.projection.attempts import Attempt
from identbench.projection.ladder import ladder
from identbench.projection.predictions import Prediction, without_idle_constants
from identbench.projection.proposals import Proposal
from identbench.projection.record import CompressedRecord
from identbench.projection.rivals import alternatives, close_rival
from identbench.projection.search import SearchResult
from identbench.projection.selection import ModelSearch
from identbench.projection.settings import CLOSE, SMALL
from identbench.projection.units import as_trajectory, keys, with_first_order, written
from identbench.projection.verdict import judge
from identbench.stepping.posedness import ill_posedness
from identbench.terms import AXES, Equation, Equations

_UNEXPLAINED = "No model in the dictionary explains the data"
_STILL = "no change in time stands out from the noise"
_RUNNERS_UP = 4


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
        found, rival = _of_predictions(problem, result.ranking)
        profiles = {}
    else:
        found, rival = _of_regression(problem, record, selection)
        axes = list(np.ix_(*record.runs[0].axes))
        profiles = written(record, selection.best.model, selection.best.covariance, axes).profiles
    flaw = ill_posedness(found.equations, as_trajectory(record, smooth), profiles)
    verdict, cause = judge(result, selection, _outside(result, selection) or flaw, rival)
    error = result.ranking[0].error if result.ranking and _is_first(result) else np.nan
    return replace(
        found,
        denoised=_at_samples(record, smooth),
        warnings=_about_fit(result, selection, found, rival) + record.omissions(problem),
        details={
            "chi2": selection.best.chi2,
            "freedom": selection.best.degrees_of_freedom,
            "nodes": record.chosen.values.shape,
        },
        verdict=verdict,
        cause=cause,
        prediction_error=error if np.isnan(found.prediction_error) else found.prediction_error,
    )


def _is_first(result: SearchResult) -> bool:
    return result.ranking[0].excess <= 0.7


def _outside(result: SearchResult, selection: ModelSearch) -> str:
    if not (rival := result.outside):
        return ""
    record = result.attempt.record
    key, axes = keys(record)[rival.equation], list(np.ix_(*record.runs[0].axes))
    side = written(record, rival.model, None, axes).equations[key]
    right = " + ".join([*([right_side(side)] if side else []), rival.term]).replace("+ -", "- ")
    left = f"{record.problem.dictionary.fields[rival.equation]}_{'t' * record.time_order}"
    better = rival.score < selection.score(selection.best) - CLOSE
    claim = "the data call for" if better else "the terms may stand in for"
    return f"{claim} {rival.kind}, which no dictionary holds: {left} = {right}"


def _of_predictions(problem: Problem, ranking: list[Prediction]) -> tuple[Found, str]:
    """The model that predicts best, and any other that does as well."""
    best, *others = [each for each in ranking if not each.form.varies]
    solution = without_idle_constants(problem, best)
    fields, order = problem.dictionary.fields, best.form.time_order
    names = {f"{u}_{'t' * order}": f"{u}_t" if order == 2 else u for u in fields}
    place = {name: i for i, name in enumerate(problem.dictionary.names)}

    def ordered(side: Equation) -> Equation:
        return dict(sorted(side.items(), key=lambda item: place.get(item[0], len(place))))

    def keyed(sides: Equations) -> Equations:
        return {names[left]: ordered(side) for left, side in sides.items()}

    def candidate(prediction: Prediction, side: Equation) -> Candidate:
        misfit = (prediction.error / solution.data.noise_share) ** 2
        return Candidate(ordered(side), prediction.score, misfit)

    equations = keyed(solution.coefficients)
    rivals: dict[str, list[Candidate]] = {}
    rungs: dict[str, list[Candidate]] = {}
    for left, key in names.items():
        chosen = candidate(best, equations[key])
        rivals[key] = [
            candidate(each, each.solution.coefficients[left])
            for each in others
            if _differing(best, each) == [left]
        ]
        by_size = {len(each.equation): each for each in [*reversed(rivals[key]), chosen]}
        rungs[key] = [by_size[size] for size in sorted(by_size) if size]
    close = (each for each in others if each.score < best.score + CLOSE)
    rival = next((each for each in close if not _extends(each, best)), None)
    sides = rival.solution.coefficients.items() if rival else ()
    found = Found(
        {u: {key: 1.0} for u, key in zip(fields, equations, strict=True) if order == 2} | equations,
        r2=dict.fromkeys(equations, 1 - solution.misfit**2),
        standard_errors=keyed(solution.standard_errors),
        runners_up={key: each[:_RUNNERS_UP] for key, each in rivals.items()},
        scores=dict.fromkeys(equations, best.score),
        ladder=rungs,
        prediction_error=solution.prediction_error,
    )
    return found, "; ".join(f"{left} = {right_side(ordered(side))}" for left, side in sides)


def _differing(one: Prediction, other: Prediction) -> list[str]:
    """The left sides of the other model's equations that differ in their terms."""
    ours, theirs = one.solution.coefficients, other.solution.coefficients
    return [left for left, side in theirs.items() if side.keys() != ours.get(left, {}).keys()]


def _extends(larger: Prediction, smaller: Prediction) -> bool:
    sides = zip(smaller.form.sides, larger.form.sides, strict=True)
    return larger.form.time_order == smaller.form.time_order and all(a <= b for a, b in sides)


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
            name: [candidate(*pair) for pair in [p for p in others if p[0] == e][:_RUNNERS_UP]]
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


def _about_fit(result: SearchResult, selection: ModelSearch, found: Found, rival: str) -> list[str]:
    share = result.ranking[0].excess if result.overruled else selection.unexplained
    fits = result.dropped or (selection.explains and not result.overruled)
    if not fits and (share > SMALL or result.lacking or result.outside):
        return [f"{_UNEXPLAINED}: the best one leaves {min(share, 1):.0%} of the change."]
    return [f"Another equation fits almost as well: {rival}"] if rival else []
