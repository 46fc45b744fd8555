"""Results as strict JSON: a number that is not finite becomes null."""

import json
from collections.abc import Mapping
from math import isfinite
from numbers import Integral, Real
from typing import Any

import numpy as np

from identbench.answers.constants import ladder_with_answer
from identbench.api.result import Result, leading
from identbench.problem import is_even
from identbench.reading.record import Record
from identbench.terms import AXES

FORMAT = 1  # keys may be added; none may go or change its meaning


def as_json(record: Record, results: list[Result], *, compared: bool = False) -> str:
    """The leading answer and the grid; if `compared`, every answer too. See docs/answers.md."""
    document: dict[str, Any] = _answer(leading(results)) if results else {}
    if compared:
        document["methods"] = {result.method: _answer(result) for result in results}
    if results and "model" in (details := leading(results).found.details):
        document["ranking"] = [_answer(Result("fit", "", each)) for each in details["ranking"]]
    document |= {"data": _data(record), "format": FORMAT}
    if any(result.found.profiles for result in results):
        run = record.trajectory
        document["data"]["coordinates"] = dict(zip(AXES, (run.t, *run.space), strict=False))
    return json.dumps(_plain(document), indent=2, allow_nan=False)


def _answer(result: Result) -> dict[str, Any]:
    found = result.found
    return {
        "equations": found.equations,
        "fits": result.fits,
        "verdict": found.verdict if result.status == "ok" else None,
        "cause": found.cause,
        "ill_posed": bool(found.details.get("ill_posed")),
        "warnings": found.warnings,
        "standard_errors": found.standard_errors,
        "estimates": found.estimates,
        "estimate_errors": found.estimate_errors,
        "estimate_units": found.details.get("estimate_units", {}),
        "undetermined": found.details.get("undetermined", []),
        "model": found.details.get("model"),
        "prediction_error": found.prediction_error,
        "noise": found.noise,
        "noise_correlation": found.noise_correlation,
        "r2": found.r2,
        "scores": found.scores,
        "runners_up": {name: list(map(vars, others)) for name, others in found.runners_up.items()},
        "ladder": {name: list(map(vars, ladder_with_answer(found, name))) for name in found.ladder},
        "profiles": found.profiles,
        "profile_errors": found.profile_errors,
        "closed_forms": found.details.get("closed_forms", {}),
        "method": result.method,
        "dictionary": result.dictionary,
        "status": result.status,
        "reason": result.reason,
    }


def _data(record: Record) -> dict[str, Any]:
    trajectory = record.trajectory
    axes = (trajectory.t, *trajectory.space)
    return {
        "fields": {name: {"unit": record.units.get(name)} for name in trajectory.fields},
        "inputs": {name: {"unit": record.units.get(name)} for name in trajectory.inputs},
        "runs": len(record.runs),
        "axes": {
            name: {
                "points": len(axis),
                "first": axis.min(),
                "step": step if is_even(axis) and not trajectory.scattered else None,
                "periodic": wraps,
                "unit": record.axis_units.get(name),
            }
            for name, axis, step, wraps in zip(
                AXES, axes, trajectory.steps, trajectory.wraps, strict=False
            )
        },
        "inferred": record.notes,
    }


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if isfinite(value) else None
    return str(value)
