"""A finished search as a `Found`, in the units of the problem."""

from dataclasses import replace

import numpy as np

from identbench.found import Candidate, Found, left_side, right_side
from identbench.problem import Array, Fields, Problem, Trajectory
from identbench.projection.attempts import Attempt
from identbench.projection.ladder import ladder
from identbench.projection.proposals import Proposal
from identbench.projection.record import CompressedRecord
from identbench.projection.rivals import alternatives, close_rival
from identbench.projection.selection import ModelSearch
from identbench.projection.units import keys, with_first_order, written
from identbench.projection.verdict import judge
from identbench.stepping.posedness import ill_posedness

_UNEXPLAINED = "No model in the dictionary explains the data"
_STILL = "no change in time stands out from the noise"
_RUNNERS_UP = 4


def findings(problem: Problem, record: CompressedRecord, selection: ModelSearch | None) -> Found:
    """`selection` is None if no mode that changes in time stands out from the noise."""
    return reported(problem, Attempt(record, selection))


def reported(problem: Problem, attempt: Attempt) -> Found:
    record, selection = attempt.record, attempt.selection
    if selection and (any(selection.best.model) or not selection.explains):
        found = _of_selection(problem, attempt, selection)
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
        correlation[field] = {"txy"[i]: float(own.correlation(i)) for i in range(len(run.axes))}
    return replace(found, noise=noise, noise_correlation=correlation)


def _of_selection(problem: Problem, attempt: Attempt, selection: ModelSearch) -> Found:
    record, run = attempt.record, attempt.record.runs[0]
    best, names = selection.best, keys(record)
    coordinates = [problem.t, *problem.space]
    own_axes = coordinates if problem.scattered else list(np.ix_(*coordinates))
    # Errors grow with a misfit. If less is left than the noise assumed, they shrink only halfway.
    covariance = best.covariance * max(selection.misfit, selection.misfit**0.5)
    answer = written(record, best.model, covariance, own_axes)
    equations = with_first_order(record, answer.equations)

    def candidate(equation: int, rival: Proposal) -> Candidate:
        side = written(record, rival.model, None, own_axes).equations[names[equation]]
        return Candidate(side, selection.score(rival), rival.chi2 / best.degrees_of_freedom)

    rival = ""
    if close := close_rival(selection):
        key, side = names[close[0]], written(record, close[1].model, None, own_axes)
        rival = f"{left_side(key, equations)} = {right_side(side.equations[key])}"
        if key in side.profiles:
            rival += f" with a varying coefficient of {', '.join(side.profiles[key])}"

    first_is_fitted = selection.rows.data is record.chosen
    smooth = record.smooth(best.corrected()[0] if first_is_fitted else None)
    on_grid = written(record, best.model, covariance, list(np.ix_(*run.axes)))
    flaw = ill_posedness(equations, _trajectory(record, smooth), on_grid.profiles)
    verdict, cause = judge(attempt, selection, rival, flaw)
    in_doubt = not selection.explains or (verdict != "explained" and selection.patched)
    others = list(alternatives(selection))
    return Found(
        equations,
        r2=dict(zip(names, _r2(selection), strict=True)),
        standard_errors=answer.errors,
        runners_up={
            name: [candidate(*pair) for pair in [p for p in others if p[0] == e][:_RUNNERS_UP]]
            for e, name in enumerate(names)
        },
        scores=dict.fromkeys(names, selection.score(best)),
        denoised=_at_samples(record, smooth),
        warnings=_about_fit(attempt, selection, rival) + record.omissions(problem),
        details={
            "chi2": best.chi2,
            "freedom": best.degrees_of_freedom,
            "nodes": record.chosen.values.shape,
        },
        verdict=verdict,
        cause=cause,
        ladder={
            name: [candidate(e, rung) for rung in ladder(selection, e, thorough=in_doubt)]
            for e, name in enumerate(names)
        },
        profiles=answer.profiles,
        profile_errors=answer.profile_errors,
    )


def _trajectory(record: CompressedRecord, values: Array) -> Trajectory:
    dictionary, (t, *space) = record.problem.dictionary, record.runs[0].axes
    named = dict(zip(dictionary.variables, values, strict=True))
    inputs = {name: named.pop(name) for name in dictionary.inputs}
    return Trajectory(named, t, tuple(space), record.periodic, inputs=inputs)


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


def _about_fit(attempt: Attempt, selection: ModelSearch, rival: str) -> list[str]:
    best = selection.best
    if not (selection.explains or attempt.excuse):
        expected = best.degrees_of_freedom
        left = f"the best one leaves χ² = {best.chi2:.3g}, where noise would leave {expected}"
        return [f"{_UNEXPLAINED}: {left}."]
    return [f"Another equation fits almost as well: {rival}"] if rival else []
