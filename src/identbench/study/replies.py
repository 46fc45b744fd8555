"""A row of a table of answers, as the outcome of a fit."""

import re
from dataclasses import replace
from math import prod
from pathlib import Path

import numpy as np

from identbench.algebra.systems import as_dicts, read_system
from identbench.checking import checked
from identbench.errors import describe
from identbench.found import Found, Profiles
from identbench.problem import Array, Fields, Problem
from identbench.runner.outcome import Outcome
from identbench.study.jobs import Reply
from identbench.terms import Equations, Term
from identbench.text import one_line

FAILED = "the method gave no equation"


def outcome_of(reply: Reply, problem: Problem) -> Outcome:
    """The equation is held to the same contract as an adapter's."""
    if declined := re.fullmatch(r"declined\b[:\s]*(.*)", reply.equation, re.IGNORECASE | re.DOTALL):
        return Outcome("unsupported", one_line(declined[1]) or "declined without a reason")
    if not (reply.equation or reply.fault):
        return Outcome("error", FAILED, reply.seconds)
    try:
        if reply.fault:
            raise ValueError(reply.fault)
        answer = _varying(reply, problem) if reply.profiles else reply.equation
        found = checked(answer, problem.dictionary)
    except ValueError as error:
        cause = str(error).removeprefix("returned an unusable equation: ")
        reason = ": ".join(filter(None, [reply.place, cause]))
        return Outcome("error", one_line(reason), reply.seconds)
    found = replace(
        found,
        r2=dict.fromkeys(found.equations, reply.r2),
        verdict=reply.verdict,
        warnings=[reply.warning] if reply.warning else [],
    )
    return Outcome("ok", "", reply.seconds, **vars(found))


def _varying(reply: Reply, problem: Problem) -> Found:
    """In the equation, the name of an array stands for a coefficient that varies."""
    arrays, offered = _arrays(Path(reply.profiles)), problem.dictionary.offered
    arrays = {name: a for name, a in arrays.items() if name not in problem.dictionary.variables}
    arrays = {name: a for name, a in arrays.items() if name not in problem.coordinates}
    offered = replace(offered, inputs=(*offered.inputs, *arrays))
    means: Equations = {}
    profiles: Profiles = {}
    for key, side in as_dicts(read_system(reply.equation, variables=offered).values()).items():
        sums: dict[str, Array] = {}
        for name, value in side.items():
            factors = Term.parse(name).factors if set(re.findall(r"\w+", name)) & {*arrays} else ()
            shapes = [f for f in factors if f.field in arrays and not f.derivative]
            term = str(Term.of(*(f for f in factors if f not in shapes))) if shapes else name
            shape = prod(_on_grid(f.field, arrays[f.field], problem) for f in shapes)
            sums[term] = sums.get(term, 0) + value * np.asarray(shape)
        means[key] = {term: float(values.mean()) for term, values in sums.items()}
        profiles[key] = {term: values for term, values in sums.items() if values.size > 1}
    return Found(means, profiles=profiles)


def _arrays(file: Path) -> Fields:
    from scipy.io import loadmat

    try:
        if file.suffix.lower() == ".mat":
            return {name: a for name, a in loadmat(file).items() if not name.startswith("__")}
        with np.load(file, allow_pickle=False) as stored:
            return dict(stored)
    except Exception as error:  # each library has its own ways to fail on a broken file
        raise ValueError(f"cannot read {file.name} as .npz or .mat: {describe(error)}") from error


def _on_grid(name: str, values: Array, problem: Problem) -> Array:
    """MATLAB drops the last axes of an array if they have one point."""
    axes = len(problem.shape)
    whole = values.reshape(values.shape + (1,) * (axes - values.ndim) * (values.ndim > 1))
    try:
        np.broadcast_to(whole, problem.shape)
        return whole.astype(float, casting="same_kind")
    except (ValueError, TypeError):
        raise ValueError(
            f"the profile {name} must be real, and broadcast from {values.shape} to {problem.shape}"
        ) from None
