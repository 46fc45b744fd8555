"""How far to trust the answer, and why not further."""

from identbench.projection.search import SearchResult
from identbench.projection.selection import ModelSearch
from identbench.projection.settings import FEWEST_TESTS, SMALL, USELESS

_MISSING = "a field or an input is missing, the frames are too far apart, or axes are mixed up"


def judge(result: SearchResult, selection: ModelSearch, flaw: str, rival: str) -> tuple[str, str]:
    """The verdict and its cause, given any known flaw and any equation that does as well."""
    share = result.ranking[0].excess if result.overruled else selection.unexplained
    within_noise = selection.within_noise and not result.overruled
    blind_spot = result.attempt.record.blind_spot
    flaw = blind_spot or _lack(result) or flaw
    tie = rival and f"these data cannot tell the equation from {rival}"
    if within_noise:
        doubt = flaw or tie or _doubt(result, selection)
        return ("ambiguous" if doubt else "explained"), doubt
    if share > USELESS:
        return "nothing", blind_spot or _lack(result) or _MISSING
    if result.overruled and not share:
        unconfirmed = "it predicts to within the noise, but χ² prefers another model or none"
        return "ambiguous", flaw or tie or unconfirmed
    return "approximate", flaw or _misfit(result, selection, share)


def _lack(result: SearchResult) -> str:
    if not result.lacking:
        return ""
    general = result.attempt.record.problem.dictionary.general()
    return f"the dictionary lacks {', '.join(result.lacking)}; the data fit better with {general}"


def _doubt(result: SearchResult, selection: ModelSearch) -> str:
    best = selection.best
    if best.degrees_of_freedom < max(FEWEST_TESTS, 2 * len(best.design)):
        return f"only {len(best.residual)} independent numbers in the data test the equation"
    if selection.room > SMALL:
        share = min(selection.room, 1)
        return f"the noise could hide a term that carries {share:.0%} of the change"
    if best.shows_solver_viscosity:
        return "the front shows a viscosity, but one so small that a solver may have added it"
    if selection.patched:
        return "a term barely stands out from the noise, and may stand in for a missing one"
    if selection.strained + selection.varies + selection.is_long > 1:
        return "its many coefficients may stand in for a term that is missing"
    if result.ranking and result.ranking[0].excess > SMALL:
        return f"its solutions miss hidden data by {result.ranking[0].excess:.0%} of their change"
    return ""


def _misfit(result: SearchResult, selection: ModelSearch, share: float) -> str:
    record, size = result.attempt.record, f"it is {100 * share:.2g}% of the change"
    in_time, *in_space = record.chosen.unresolved
    if result.dropped:
        return f"the truncation error of a solver, for which {', '.join(result.dropped)} was taken"
    if selection.explains and not result.overruled:
        return f"the error of a solver or of the grid, since {size}"
    if result.attempt.may_fit_its_sensors or not record.has_white_noise:
        return f"errors of the instrument, or a small effect that no term describes; {size}"
    if in_time or any(in_space):
        coarse = "the frames are too far apart" if in_time else "the grid is too coarse"
        return f"{coarse}, single sensors are off, or a term is missing; {size}"
    return f"a term or an input is missing, or single sensors are off; {size}"
