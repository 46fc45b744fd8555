"""A finished search as a `Found`, in the units of the problem."""

from collections.abc import Iterator
from math import prod

import numpy as np

from identbench.found import Candidate, Found, right_side
from identbench.problem import Problem
from identbench.projection.compression import Record
from identbench.projection.fitting import Model
from identbench.projection.proposals import Proposal
from identbench.projection.selection import Selection
from identbench.terms import SPACE_AXES, Equation, Equations

_UNEXPLAINED = "No model in the dictionary explains the data"
_RUNNERS_UP = 4
_FEW_ROWS = 20
_CLOSE = 4.0  # a gap in score that leaves odds of less than 7 to 1


def findings(problem: Problem, record: Record, selection: Selection | None) -> Found:
    """`selection` is None if no mode that changes in time stands out from the noise."""
    fields = problem.dictionary.fields
    noise = dict(zip(fields, (record.noise * record.scale).tolist(), strict=True))
    if selection is None or (selection.explains and not any(selection.best.model)):
        return Found(
            {field: {} for field in fields},
            r2=dict.fromkeys(fields, 0.0),
            noise=noise,
            denoised=dict(zip(fields, record.denoised(), strict=True)),
            warnings=[f"{_UNEXPLAINED}: no change in time stands out from the noise."],
            verdict="nothing",
            cause="no change in time stands out from the noise",
        )
    best = selection.best

    def written(model: Model) -> Equations:
        sides = zip(fields, model, strict=True)
        return {field: _in_units(problem, record, field, side) for field, side in sides}

    runners_up: dict[str, list[Candidate]] = {field: [] for field in fields}
    for equation, rival in _alternatives(selection):
        field = fields[equation]
        runners_up[field].append(Candidate(written(rival.model)[field], selection.score(rival)))

    return Found(
        written(best.model),
        r2=dict(zip(fields, _r2(selection), strict=True)),
        standard_errors=written(best.standard_errors),
        noise=noise,
        runners_up={field: rivals[:_RUNNERS_UP] for field, rivals in runners_up.items()},
        scores=dict.fromkeys(fields, selection.score(best)),
        denoised=dict(zip(fields, record.denoised(best.corrected()), strict=True)),
        warnings=_warnings(problem, record, selection, runners_up),
        verdict="unjudged" if selection.explains else "nothing",
        details={"chi2": best.chi2, "freedom": best.freedom, "nodes": record.chosen.values.shape},
    )


def _alternatives(selection: Selection) -> Iterator[tuple[int, Proposal]]:
    """Rivals that differ in one equation, best first, unless they only add idle terms to it."""
    best, loss = selection.best, selection.criterion.loss
    for rival in sorted(selection.rivals.values(), key=selection.score):
        sides = list(zip(best.model, rival.model, strict=True))
        changed = [e for e, (ours, theirs) in enumerate(sides) if ours.keys() != theirs.keys()]
        larger = all(ours.keys() <= theirs.keys() for ours, theirs in sides)
        idle = larger and loss(best.chi2) - loss(rival.chi2) < _CLOSE
        if len(changed) == 1 and not idle and selection.score(rival) >= selection.score(best):
            yield changed[0], rival


def _in_units(problem: Problem, record: Record, field: str, side: dict[int, float]) -> Equation:
    dictionary = problem.dictionary
    scale = dict(zip(dictionary.fields, record.scale.tolist(), strict=True))
    time, *space = (
        step * axis.spacing for step, axis in zip(problem.steps, record.chosen.axes, strict=True)
    )
    equation = {}
    for place, value in sorted(side.items()):
        term = dictionary.terms[place]
        derivatives = term.outer + "".join(factor.derivative for factor in term.factors)
        lengths = prod(space[SPACE_AXES.index(axis)] for axis in derivatives)
        sizes = prod(scale[factor.field] for factor in term.factors)
        equation[str(term)] = value * scale[field] / time * lengths / sizes
    return equation


def _r2(selection: Selection) -> list[float]:
    """Per equation, on its rows, each divided by its own noise."""
    best, rates = selection.best, selection.rows.rates
    deviations = np.linalg.norm(best.root, axis=1).reshape(rates.shape)
    left = np.sum(((best.root @ best.residual).reshape(rates.shape) / deviations) ** 2, axis=1)
    total = np.sum((rates / deviations) ** 2, axis=1)
    return (1 - np.divide(left, total, out=np.ones_like(left), where=total > 0)).tolist()


def _warnings(
    problem: Problem, record: Record, selection: Selection, runners_up: dict[str, list[Candidate]]
) -> list[str]:
    best, warnings = selection.best, []
    if not selection.explains:
        warnings.append(
            f"{_UNEXPLAINED}: the best one leaves χ² = {best.chi2:.3g}, where noise would leave "
            f"{best.freedom}. A term or a field may be missing, the grid too coarse, or the noise "
            "correlated."
        )
    else:
        warnings += [
            f"Another equation fits almost as well: {field}_t = {right_side(rivals[0].equation)}"
            for field, rivals in runners_up.items()
            if rivals and rivals[0].score < selection.score(best) + _CLOSE
        ]
    if best.freedom < _FEW_ROWS:
        warnings.append(
            f"Only {len(best.residual)} modes stand out from the noise, too few to tell equations "
            "apart with confidence."
        )
    if record.periodic != problem.periodic:
        warnings.append("The data do not fit as periodic, so they were treated as not periodic.")
    if len(record.pieces) > 1:
        frames = len(record.chosen.axes[0].on_grid)
        warnings.append(f"The record is long, so only its {frames} liveliest frames were fitted.")
    return warnings
