"""Whether the TRUTH of a file in pdes/ fits the clean data that the file gives.

Both sides are computed by central differences of high order. Stencils two points narrower show
their error, and points where that is large, as at a shock, are left out. The residual must be
small, and a least-squares fit of the declared terms must return each declared coefficient.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import correlate1d, maximum_filter

from identbench.algebra.equation import DifferentialEquation
from identbench.algebra.systems import read_system
from identbench.differentiation.filters import fornberg
from identbench.equations import Pde
from identbench.errors import InputError
from identbench.problem import Array, Drawn, Trajectory
from identbench.terms import AXES, Factor

RESIDUAL = 0.01  # of the left side; a solver of low order may leave this much
COEFFICIENT = 0.05  # the largest relative error
_SPARE_REACH = 4  # beyond the narrowest stencil, which makes differences of tenth order
_LOCAL_ERROR = 0.01  # of the left side's root mean square, at a point that is used
_FEWEST_POINTS = 0.1  # of those that the stencils reach


class TruthTest(NamedTuple):
    passed: bool
    subject: str
    detail: str


def examine_truth(pde: Pde, runs: Sequence[Trajectory]) -> Iterator[TruthTest]:
    """The tests of an equation on its clean runs. One that cannot be made has not passed."""
    if isinstance(runs[0], Drawn):
        pde = replace(pde, truth=runs[0].truth)
    if fault := next(filter(None, (_fault_of_data(pde, run) for run in runs)), ""):
        yield TruthTest(False, "data", fault)
        return
    dictionary = runs[0].pose(pde.dictionary("S"), functions=pde.functions).dictionary
    held = dictionary.express(pde.truth) is not None
    detail = "holds every term" if held else "lacks a term of TRUTH; raise ORDERS or add FUNCTIONS"
    yield TruthTest(held, "dictionary", f"{dictionary} {detail}")
    systems = [read_system(pde.truth, pde.profiles(run), dictionary.offered) for run in runs]
    for key, equation in systems[0].items():
        try:
            rows = [_rows(system[key], run) for system, run in zip(systems, runs, strict=True)]
            passed, detail = _judged(equation, np.concatenate(rows) / len(rows) ** 0.5)
        except InputError as error:
            passed, detail = False, str(error)
        yield TruthTest(passed, equation.left, detail)


def _fault_of_data(pde: Pde, run: Trajectory) -> str:
    if run.fields.keys() != pde.fields:
        return f"TRUTH is for {sorted(pde.fields)}, but solve returns {sorted(run.fields)}"
    for name, values in (run.fields | run.inputs).items():
        if values.shape != run.shape:
            return f"{name} has the shape {values.shape}, but the axes have {run.shape}"
        if not np.isfinite(values).all():
            return f"{name} is not finite everywhere"
    return "the grid is not even" if run.has_gaps else ""


def _rows(equation: DifferentialEquation, run: Trajectory) -> Array:
    """(point, [the residual, each term with its coefficient]), in units of the left side's norm."""
    fine, rough = (_sides(equation, run, spare) for spare in (_SPARE_REACH, _SPARE_REACH - 1))
    residual, other = (sides[0] - sides[1:].sum(axis=0) for sides in (fine, rough))
    reached = np.isfinite(residual)
    # A field that stands still has no left side to compare with.
    scale = fine[0] if np.any(fine[0][reached]) else abs(fine[1:]).sum(axis=0)
    error = maximum_filter(np.nan_to_num(abs(residual - other)), 3)
    used = reached
    for _ in range(3):  # a shock inflates the scale at first
        used = reached & (error <= _LOCAL_ERROR * np.sqrt(np.mean(scale[used] ** 2)))
        if used.sum() <= _FEWEST_POINTS * reached.sum():
            raise InputError("the grid is too coarse to test it; take more points or frames")
    return np.column_stack([residual[used], *fine[1:, used]]) / (np.linalg.norm(scale[used]) or 1)


@np.errstate(all="ignore")
def _sides(equation: DifferentialEquation, run: Trajectory, spare: int) -> Array:
    """The left side and then each term, with NaN where a stencil does not fit."""
    arguments = {argument for part in equation.monomials() for argument in part.arguments}
    values = {argument: _derivative(run, argument, spare) for argument in arguments}
    terms = [equation.only(term).evaluate(values) for term in equation.coefficients]
    left = _derivative(run, Factor(equation.field, "t" * equation.order), spare)
    return np.array(np.broadcast_arrays(left, *terms))


def _derivative(run: Trajectory, factor: Factor, spare: int) -> Array:
    known, (name, axes) = run.coordinates | run.fields | run.inputs, factor
    if name not in known:
        name, _, times = name.rpartition("_")
        axes += times
    values = np.asarray(known[name], float)
    for axis, (points, step) in enumerate(zip(run.shape, run.steps, strict=True)):
        if order := axes.count(AXES[axis]):
            reach = (order + 1) // 2 + spare
            weights = fornberg(2 * reach + 1, order) / step**order
            mode = "wrap" if run.wraps[axis] else "constant"
            if points <= 2 * reach and mode != "wrap":
                raise InputError(f"{AXES[axis]} needs more than {2 * reach} points to test it")
            values = correlate1d(values, weights, axis, mode=mode, cval=np.nan)
    return values


def _judged(equation: DifferentialEquation, rows: Array) -> tuple[bool, str]:
    residual, columns = rows[:, 0], rows[:, 1:]
    size = float(np.linalg.norm(residual))
    said = f"TRUTH leaves a residual of {100 * size:.2g}% of the left side"
    changes, left_over = _fitted(columns, residual)
    if left_over > RESIDUAL:
        return False, f"{said}, which no other coefficients remove: a term is missing"
    wrong, unseen = [], []
    for j, (term, value) in enumerate(equation.coefficients.items()):
        own_part = _fitted(np.delete(columns, j, axis=1), columns[:, j])[1]
        doubt = max(left_over, 1e-12) / max(own_part, 1e-300)
        if abs(changes[j]) > max(COEFFICIENT, doubt) or size > RESIDUAL < abs(changes[j]):
            best = value * round(1 + changes[j], 3) + 0.0
            wrong.append(f"{best:.3g} for {term}, not {value:.3g}")
        elif doubt > 1 / 2:
            unseen.append(str(term))
    if wrong or size > RESIDUAL:
        return False, said + f"; the data give {', and '.join(wrong)}" * bool(wrong)
    if unseen:
        return False, f"{said}, but the data fit as well without {unseen[0]}"
    return True, said


def _fitted(columns: Array, target: Array) -> tuple[Array, float]:
    """The least-squares coefficients, and the norm of what they leave."""
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    solution = np.linalg.lstsq(columns / lengths, target, rcond=1e-9)[0] / lengths
    return solution, float(np.linalg.norm(target - columns @ solution))
