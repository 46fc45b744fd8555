"""Other models that would do about as well as the best one."""

from collections.abc import Iterator

import numpy as np

from identbench.problem import Array
from identbench.projection.entries import Regressor, Side
from identbench.projection.fitting import whitened, with_side
from identbench.projection.proposals import Proposal, least_squares, regressions
from identbench.projection.selection import ModelSearch
from identbench.projection.settings import CLOSE

_ALIKE = 1e-2  # the share of a term's χ² that its stand-ins may miss, to be worth their own fit


def alternatives(selection: ModelSearch) -> Iterator[tuple[int, Proposal]]:
    """Rivals that differ in one equation, best first, unless they only add idle terms to it."""
    best, loss = selection.best, selection.criterion.loss
    for rival in selection.rivals:
        sides = [(_form(a), _form(b)) for a, b in zip(best.model, rival.model, strict=True)]
        changed = [e for e, (ours, theirs) in enumerate(sides) if ours != theirs]
        larger = all(ours <= theirs for ours, theirs in sides)
        idle = larger and loss(best.chi2) - loss(rival.chi2) < CLOSE
        if len(changed) == 1 and not idle and selection.score(rival) >= selection.score(best):
            yield changed[0], rival


def close_rival(selection: ModelSearch) -> tuple[int, Proposal] | None:
    """The equation's number and a model that the data cannot tell from the best, if any."""
    lead, larger = selection.score(selection.best), []
    for equation, rival in alternatives(selection):
        gap = selection.score(rival) - lead
        if not _form(selection.best.model[equation]) <= _form(rival.model[equation]):
            if gap < CLOSE:
                return equation, rival
        elif gap < CLOSE / 2:  # among many further terms, one often nearly pays by chance
            larger.append((equation, rival))
    stand_in = _stand_in(selection) if selection.explains else None
    return stand_in or next(iter(larger), None)


def _stand_in(selection: ModelSearch) -> tuple[int, Proposal] | None:
    """A model that fits as well with one or two plain terms in place of one of the best model's.

    It may cost more, and so never be chosen. But it shows that the data do not probe that term:
    one soliton solves both KdV and plain advection.
    """
    best, plain = selection.best, [Regressor(int(place)) for place in selection.criterion.plain]
    columns, options = selection.fitter.columns(plain), []
    for equation, (root, target, own) in enumerate(regressions(best)):
        side, design = best.model[equation], whitened(root, columns)
        left = least_squares(own, target)[0]
        for place in {entry.place for entry in side}:
            kept = [i for i, entry in enumerate(side) if entry.place != place]
            free = [i for i, entry in enumerate(plain) if entry not in side]
            pair, without, with_pair = _best_pair(own[kept], design[free], target)
            chosen = [free[i] for i in pair]
            entries = [e for e in side if e.place != place] + [plain[i] for i in chosen]
            _, values = least_squares(np.vstack([own[kept], design[chosen]]), target)
            missed = (with_pair - left - len(target)) / max(without - left, 1e-9)
            options.append((missed, equation, dict(zip(entries, values.tolist(), strict=True))))
    missed, equation, side = min(options, key=lambda option: option[0], default=(np.inf, 0, {}))
    if missed > _ALIKE:
        return None
    fit = selection.fitter.refit(with_side(best.model, equation, side))
    loss = selection.criterion.loss
    as_good = loss(fit.chi2) < loss(best.chi2) + CLOSE + np.sqrt(2 * best.degrees_of_freedom)
    # Terms that only amplify the noise fit anything, and then explain little.
    carries = fit.explained > 1e-3 * best.explained and fit.explained > fit.chi2
    return (equation, Proposal(fit.chi2, fit.model)) if as_good and carries else None


def _best_pair(kept: Array, columns: Array, target: Array) -> tuple[list[int], float, float]:
    """The one or two columns that best join the kept ones, and χ² without and with them."""
    basis = np.linalg.qr(kept.T)[0]
    target, columns = (part - part @ basis @ basis.T for part in (target, columns))
    without = float(target @ target)
    if not len(columns):
        return [], without, without
    columns = columns / np.maximum(np.linalg.norm(columns, axis=1, keepdims=True), 1e-300)
    pulls, overlaps = columns @ target, columns @ columns.T
    second = (pulls - overlaps * pulls[:, None]) ** 2 / np.maximum(1 - overlaps**2, 1e-9)
    gains = pulls[:, None] ** 2 + second
    first, other = np.unravel_index(gains.argmax(), gains.shape)
    return list(dict.fromkeys([int(first), int(other)])), without, without - float(gains.max())


def _form(side: Side) -> set[tuple[int, bool]]:
    """The terms, and which of them vary. How finely they do is no other equation."""
    return {(entry.place, bool(entry.mode)) for entry in side}
