"""Robust-IDENT's derivatives: smoothing follows every difference (He et al., 2022)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from identbench.differentiation.filters import apply_filter, chain, fornberg, moving_least_squares
from identbench.differentiation.samples import Samples
from identbench.errors import InputError
from identbench.problem import Array, Problem
from identbench.regression.limits import require_memory, require_number, require_points
from identbench.reuse import remembered
from identbench.terms import SPACE_AXES

DEGREE = 2  # of the moving least-squares fit
STENCIL = 5  # points in a difference


def successive_samples(
    problem: Problem, window: int, width: float, *, repeat: bool = True
) -> Samples:
    """With the smoother S and the difference D, the k-th derivative is (SD)ᵏS u.

    Without `repeat` it is DᵏS u in space. The window 0 does not smooth. Time, and any other axis
    that does not wrap, loses the reach of SD at both ends.
    """
    dictionary, steps, wraps = problem.dictionary, problem.steps, problem.wraps
    smoother, smooth = _smoother(window, width)
    difference, reach = fornberg(STENCIL, 1), window // 2 + STENCIL // 2
    require_points(problem, [max(window, STENCIL) if wrap else 2 * reach + 3 for wrap in wraps])
    require_memory(problem, dictionary.size, copies=3)
    differ = partial(_filtered, difference, _edge(STENCIL, STENCIL - 1, 1, inf), -1)
    inner = (slice(None), *(slice(None) if wrap else slice(reach, -reach) for wrap in wraps[1:]))

    def differentiate(frames: Array) -> list[Array]:
        known = {"": frames}
        for derivative in dictionary.derivatives[1:]:
            axis = 1 + SPACE_AXES.index(derivative[-1])
            slope = differ(known[derivative[:-1]], axis, wraps[axis]) / steps[axis]
            known[derivative] = smooth(slope, axis, wraps[axis]) if repeat else slope
        return [values[inner] for values in known.values()]

    values = {f: smoothed_in_space(u, wraps, window, width) for f, u in problem.variables.items()}
    in_time = chain(difference, smoother) / steps[0]
    rates = [apply_filter(values[f][inner], in_time, 0, wrap=False) for f in dictionary.fields]
    fields = {name: u[reach:-reach] for name, u in values.items()}
    return Samples(dictionary, fields, rates, differentiate)


def smoothed(problem: Problem, window: int, width: float) -> Problem:
    """With every field smoothed in space."""
    fields = {
        f: smoothed_in_space(u, problem.wraps, window, width) for f, u in problem.fields.items()
    }
    return replace(problem, fields=fields)


def smoothed_in_space(u: Array, wraps: Sequence[bool], window: int, width: float) -> Array:
    """S u, at every point of u. `wraps` has an entry for each axis, time first."""
    smooth = _smoother(window, width)[1]
    for axis in range(1, u.ndim):
        u = smooth(u, axis, wraps[axis])
    return u


def _smoother(window: int, width: float) -> tuple[Array, Callable[[Array, int, bool], Array]]:
    """The weights of S, and a function that applies them along an axis that wraps or not."""
    if window == 0:
        return np.ones(1), lambda values, axis, wrap: values
    require_number("window", window, STENCIL, 999, whole=True)
    require_number("width", width, 1, inf)
    if window % 2 == 0:
        raise InputError(f"window must be odd, not {window}")
    weights = moving_least_squares(window, DEGREE, 0, width)
    return weights, partial(_filtered, weights, _edge(window, DEGREE, 0, width), 1)


def _filtered(
    weights: Array, edge: Array, parity: int, values: Array, axis: int, wrap: bool
) -> Array:
    """Filter without losing points: an axis that does not wrap takes `edge` at its ends."""
    middle = apply_filter(values, weights, axis, wrap=wrap)
    if wrap:
        return middle
    lines = values.swapaxes(axis, -1)
    first = lines[..., : len(weights)] @ edge.T
    last = lines[..., -len(weights) :] @ (parity * edge[::-1, ::-1].T)
    return np.concatenate([first.swapaxes(axis, -1), middle, last.swapaxes(axis, -1)], axis)


@remembered
def _edge(window: int, degree: int, order: int, width: float) -> Array:
    """Row i gives the value (order 0) or slope (1) at sample i from the first `window` samples."""
    rows = np.zeros((window // 2, window))
    for i, row in enumerate(rows):
        offsets = np.arange(max(i + window // 2, degree) + 1) - i
        root = np.exp(-0.5 * (offsets / width) ** 2)
        fit = np.linalg.pinv(root[:, None] * np.vander(offsets, degree + 1, increasing=True))
        row[: len(offsets)] = fit[order] * root
    return rows
