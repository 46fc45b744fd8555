"""The nearest solution of an answer as it stands, and its prediction error."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import isnan

from identbench.errors import InputError
from identbench.found import Found
from identbench.nearest import NearestSolution, Observations, linear_model, nearest_solution
from identbench.nearest.settings import MOST_SCATTERED
from identbench.problem import Trajectory

_FAR = 0.1  # of the change
_TOO_COARSE = (
    "The prediction error is far above the noise, although the method's own test finds no misfit. "
    "The splines that compute it may be too coarse for these data."
)


def nearest_to(runs: Sequence[Trajectory], found: Found) -> NearestSolution | None:
    """For an answer with constant coefficients. None if it has no finite value on these data."""
    model = linear_model({e.left: list(e.named) for e in found.system.values()})
    numbers = [value for e in found.system.values() for value in e.named.values()]
    with suppress(KeyError):  # an equation for something that was not measured
        solution = nearest_solution(Observations(runs), model.with_constants(numbers))
        if solution.best.fits:
            return solution
    return None


def with_prediction_error(found: Found, runs: Sequence[Trajectory]) -> Found:
    """If the method needed none for its choice, and the answer is worth the time."""
    wanted = found.verdict not in ("nothing", "unjudged") and not found.profiles
    # A spline cannot hold a shock, and very many scattered samples would take longer than the fit.
    costly = any(run.scattered and len(run.t) > MOST_SCATTERED for run in runs)
    if wanted and isnan(found.prediction_error) and not (costly or found.details.get("shock")):
        with suppress(InputError):
            if solution := nearest_to(runs, found):
                error, noise = solution.prediction_error, solution.data.noise_share
                said = [_TOO_COARSE] * (found.verdict == "explained" and error > noise + _FAR)
                return replace(found, prediction_error=error, warnings=[*found.warnings, *said])
    return found
