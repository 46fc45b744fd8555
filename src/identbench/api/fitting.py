"""`identbench.fit`: the constants of a model that the user names, and whether it holds."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from identbench.api.data import DataArguments, data_details, read_arrays, read_runs
from identbench.api.model_verdict import ModelVerdict
from identbench.api.progress import working
from identbench.api.units import units_of_constants
from identbench.api.written_models import WrittenModel, read_models
from identbench.errors import InputError
from identbench.found import Candidate, Found
from identbench.nearest import NearestSolution, Observations, nearest_solution
from identbench.problem import Array, Trajectory
from identbench.progress import announce
from identbench.reading.record import Record
from identbench.stepping.posedness import ill_posedness
from identbench.terms import Equations

EFFORT, RESERVE = 2.0, 2.1  # a few models can afford finer splines than a search among many
CONSTANT_COST = 1.03  # in a ranking, each constant must lower the prediction error by this factor
_CLEARLY = 0.7


def fit(model: Any, u: Any, **data: Unpack[DataArguments]) -> Found:
    """Estimate the constants of a model, and judge it by its solutions. No start values are needed.

    Args:
        model: An equation such as "u_t = D*u_xx - k*(u - a)", as text or from SymPy, with ; between
            those of a system. A name that is no field, derivative, coordinate, input or function
            is a constant to estimate. The models of a list are ranked.
        u: The data, as for `identify`, or a list of dicts, as for `identify_runs`.
        data: The arguments of `identify` that describe data: t, x, y, inputs, periodic, ...

    Returns:
        The best model, with its `estimates`, `estimate_errors`, `prediction_error` and `verdict`.
        `details` has its text as `model`, the constants that are `undetermined`, their
        `estimate_units`, and as `ranking` such an answer for every model, best first.

    Raises:
        InputError: The data cannot be used, or a model cannot be read or evaluated on them.
    """
    several_runs = isinstance(u, list | tuple) and any(isinstance(run, Mapping) for run in u)
    record = read_runs(u, **data) if several_runs else read_arrays(u, **data)
    models = read_models(model if isinstance(model, list | tuple) else [model], record)
    with working("Fitting"):
        best = best_fit(models, record)
    if best.verdict == "nothing":
        warnings.warn(f"The model does not explain the data: {best.cause}.", stacklevel=2)
    return best


@threadpool_limits.wrap(limits=1)  # the matrices are small, and answers then repeat exactly
def best_fit(models: Sequence[WrittenModel], record: Record) -> Found:
    """What `fit` returns."""
    best, *others = _ranked(models, record.runs, record)
    if best.verdict in ("approximate", "nothing") and any(record.trajectory.periodic):
        # Ends that are both held fixed look periodic, and open ends assume nothing.
        runs = [replace(run, periodic=(False,) * len(run.space)) for run in record.runs]
        opened = _ranked(models, runs, record)
        if opened[0].prediction_error < _CLEARLY * best.prediction_error:
            said = "The ends are taken as open, since that fits clearly better than periodic ones."
            best, *others = (replace(each, warnings=[*each.warnings, said]) for each in opened)
    if best.verdict == "explained":
        for other in others:
            differs = _terms(other) != _terms(best)
            if (
                differs
                and other.verdict == "explained"
                and _score(other) < CONSTANT_COST * _score(best)
            ):
                cause = f"{other.details['model']} predicts as well"
                best = replace(best, verdict="ambiguous", cause=cause)
    runners_up = {
        key: [
            Candidate(other.equations[key], _score(other))
            for other in others
            if key in other.system
        ]
        for key in (best.system if others else ())
    }
    return replace(best, runners_up=runners_up, details=best.details | {"ranking": [best, *others]})


def _ranked(
    models: Sequence[WrittenModel], runs: Sequence[Trajectory], record: Record
) -> list[Found]:
    announce("Smoothing the data")
    data, answers = Observations(runs, EFFORT, RESERVE), []
    for number, model in enumerate(models, 1):
        label = f"Model {number} of {len(models)}" if len(models) > 1 else "The model"
        answers.append(_answer(model, data, record, label))
    return sorted(answers, key=_score)


def _answer(model: WrittenModel, data: Observations, record: Record, label: str) -> Found:
    announce(f"{label}: searching for its constants")
    solution = nearest_solution(data, model.numerical(record.trajectory))
    if not solution.best.fits:
        raise InputError(
            f"{model.text} has no finite value on these data; "
            "look for a logarithm or root of a negative number, or a division by zero"
        )
    announce(f"{label}: predicting hidden blocks")
    error = solution.prediction_error
    announce(f"{label}: trying further terms")
    judged = ModelVerdict(solution)
    verdict, cause = judged.verdict()
    flipped = [c < 0 and judged.probe.has_no_sign(k) for k, c in enumerate(solution.constants)]
    signs = np.where(flipped, -1, 1)
    values, covariance = signs * solution.constants, np.outer(signs, signs) * judged.covariance
    equations = model.with_numbers(values)
    fault = (
        ""
        if verdict == "nothing"
        else ill_posedness(equations, data.patches[0].smoothed_grid(), {})
    )
    if fault and verdict == "explained":
        verdict, cause = "ambiguous", fault
    said = [cause] * (verdict == "nothing") + [fault] * bool(fault) + _unused_samples(solution)
    if judged.undetermined and not cause.startswith("these data do not determine"):
        said.append(f"These data do not determine {', '.join(judged.undetermined)}.")
    found = Found(
        equations,
        standard_errors=_errors_of_terms(model, values, covariance),
        noise={name: size * data.change[name] for name, (size, _) in judged.noise.items()},
        noise_correlation={name: {"t": lag} for name, (_, lag) in judged.noise.items()},
        denoised={name: u for name, u in solution.fields().items() if verdict == "explained"},
        warnings=said,
        verdict=verdict,
        cause=cause,
        estimates=dict(zip(model.constants, map(float, values), strict=True)),
        estimate_errors=dict(zip(model.constants, map(float, judged.errors), strict=True)),
        prediction_error=error,
        details=data_details(record)
        | {
            "model": model.text,
            "periodic": data.runs[0].periodic,
            "ill_posed": fault,
            "undetermined": judged.undetermined,
            "estimate_units": units_of_constants(solution.model, record),
        },
    )
    return replace(found, scores=dict.fromkeys(found.system, _score(found)))


def _errors_of_terms(model: WrittenModel, values: Array, covariance: Array) -> Equations:
    """Of the coefficients, to first order. A term that holds a constant itself has none."""
    equations, steps = model.with_numbers(values), 1e-6 * np.where(values, values, 1)
    moved = [model.with_numbers(values + step) for step in np.diag(steps)]
    errors: Equations = {}
    for key, side in equations.items():
        for term, value in side.items():
            slopes = np.array([each[key].get(term, np.nan) - value for each in moved]) / steps
            if (variance := slopes @ covariance @ slopes) > 0:
                errors.setdefault(key, {})[term] = float(np.sqrt(variance))
    return errors


def _unused_samples(solution: NearestSolution) -> list[str]:
    field = solution.model.laws[0].field
    measured = sum(np.isfinite(run.fields[field]).sum() for run in solution.data.runs)
    used = sum(patch.known[field].sum() for patch in solution.data.patches)
    if used == measured:
        return []
    return [
        f"The fit uses {used:,} of the {measured:,} samples. It leaves out spikes, lone frames "
        "between pauses, and as much of a very detailed record as it has no time for."
    ]


def _score(found: Found) -> float:
    return found.prediction_error * CONSTANT_COST ** len(found.estimates)


def _terms(found: Found) -> dict[str, set[str]]:
    return {key: set(side) for key, side in found.equations.items()}
