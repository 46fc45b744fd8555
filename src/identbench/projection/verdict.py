"""How far to trust the best model, and why not further."""

from identbench.projection.attempts import Attempt
from identbench.projection.selection import ModelSearch

_CARRIES_NOTHING = 0.7  # the share of the dynamics left unexplained
_FEW_ROWS = 20
_MUCH_ROOM = 0.12  # a share of the dynamics
_WEAK = 100.0  # what a term takes off χ²
_ROWS_PER_NUMBER = 3


def judge(attempt: Attempt, selection: ModelSearch, rival: str, flaw: str) -> tuple[str, str]:
    """The verdict and its cause, given any equation that fits as well and any ill-posedness."""
    if selection.within_noise:
        doubt = flaw or _lack(attempt) or _doubt(selection, rival)
        return ("ambiguous" if doubt else "explained"), doubt
    if selection.unexplained > _CARRIES_NOTHING:
        cause = "a field or an input is missing, the frames are too far apart, or axes are mixed up"
        return "nothing", _lack(attempt) or cause
    return "approximate", flaw or _lack(attempt) or attempt.excuse or _misfit(attempt, selection)


def _lack(attempt: Attempt) -> str:
    if not attempt.lacking:
        return ""
    general = attempt.record.problem.dictionary.general()
    return f"the dictionary lacks {', '.join(attempt.lacking)}; the data fit better with {general}"


def _doubt(selection: ModelSearch, rival: str) -> str:
    best = selection.best
    if rival:
        return f"these data cannot tell the equation from {rival}"
    if best.degrees_of_freedom < max(_FEW_ROWS, (_ROWS_PER_NUMBER - 1) * len(best.design)):
        return f"only {len(best.residual)} independent numbers in the data test the equation"
    if selection.room > _MUCH_ROOM:
        return (
            f"the noise could hide a term that carries {min(selection.room, 1):.0%} of the change"
        )
    if selection.patched and selection.least_gain < _WEAK:
        return "a term barely stands out from the noise, and may stand in for a missing one"
    shaky = selection.patched or selection.strained
    if selection.varies and shaky:
        return "a coefficient that varies may stand in for a term that is missing"
    if selection.is_long and shaky:
        return "its many terms may stand in for one that is missing"
    return ""


def _misfit(attempt: Attempt, selection: ModelSearch) -> str:
    share = f"it is {100 * selection.unexplained:.2g}% of the change"
    in_time, *in_space = attempt.record.chosen.unresolved
    if selection.explains:
        return f"the error of a solver or of the grid, since {share}"
    if not attempt.record.has_white_noise:
        return f"errors of the instrument, or a small effect that no term describes; {share}"
    if in_time or any(in_space):
        coarse = "the frames are too far apart" if in_time else "the grid is too coarse"
        return f"{coarse}, or a term is missing; {share}"
    return f"a term, a function of the field or an input is missing; {share}"
