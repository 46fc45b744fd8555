"""SINDy-PDE's derivatives: local polynomials on a fixed share of each axis (Rudy et al., 2017)."""

from identbench.differentiation.filters import apply_filter, savitzky_golay
from identbench.differentiation.samples import Samples
from identbench.problem import Array, Problem
from identbench.regression.limits import require_number, require_points
from identbench.terms import SPACE_AXES

DEGREE = 5  # raised in space where the dictionary has higher derivatives
FEWEST_FRAMES = DEGREE + 4  # the shortest window, and three places for it


def polynomial_samples(problem: Problem, share: float) -> Samples:
    """Each derivative comes straight from the data, and u itself is not smoothed.

    Half a window is lost at both ends of every axis, periodic or not.
    """
    require_number("window", share, 0, 0.5)
    dictionary, steps = problem.dictionary, problem.steps
    degrees = [DEGREE] + [max(DEGREE, dictionary.order)] * dictionary.dimension
    windows = [max(int(share * n), d + 1) | 1 for n, d in zip(problem.shape, degrees, strict=True)]
    require_points(problem, [window + 2 for window in windows])

    def along(values: Array, axis: int, order: int) -> Array:
        if order == 0:
            half = windows[axis] // 2
            return values[(slice(None),) * axis + (slice(half, -half),)]
        weights = savitzky_golay(windows[axis], degrees[axis], order) / steps[axis] ** order
        return apply_filter(values, weights, axis, wrap=False)

    def in_space(values: Array, derivative: str) -> Array:
        for axis, letter in enumerate(SPACE_AXES[: dictionary.dimension], start=1):
            values = along(values, axis, derivative.count(letter))
        return values

    return Samples(
        dictionary,
        {name: along(u, 0, 0) for name, u in problem.variables.items()},
        [along(in_space(problem.fields[name], ""), 0, 1) for name in dictionary.fields],
        lambda frames: [in_space(frames, derivative) for derivative in dictionary.derivatives],
    )
