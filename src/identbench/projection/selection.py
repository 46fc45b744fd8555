"""The search for the best model: beam search proposes, and each model's own fit decides."""

from dataclasses import dataclass

import numpy as np

from identbench.problem import Array
from identbench.projection.beam import Support, beam_search
from identbench.projection.criterion import Criterion
from identbench.projection.fitting import Fit, Fitter, Model, pseudoinverse, whiten
from identbench.projection.rows import Rows

MOST_TERMS = 10  # per equation
_ROUNDS = 6
_RIVALS = 2
_MARGIN = 10.0
_HOPE = 10
_SETTLED = 0.05
_FITS = 6
DEBUG = False


@dataclass(frozen=True, eq=False)
class Selection:
    best: Fit
    null: Fit
    criterion: Criterion


def select(rows: Rows) -> Selection:
    fitter = Fitter(rows, rows.data.values)
    leader = null = fitter.step(tuple({} for _ in rows.dictionary.fields))
    criterion = Criterion(rows.dictionary, len(null.residual), null.chi2)

    def score(fit: Fit) -> float:
        return criterion.score(fit.chi2, fit.model)

    def settle(model: Model, bar: float) -> Fit:
        for _ in range(3):
            fit = fitter.step(model)
            model = fit.model
            if DEBUG:
                print(
                    "   ",
                    [[rows.dictionary.names[i] for i in s] for s in model],
                    f"chi2 {fit.chi2:.1f} score {score(fit):.1f} step {fit.change:.3f}",
                )
            if fit.change < _SETTLED or criterion.score(fit.chi2 / 2, model) > bar:
                break
        return fit

    lost = {}
    for round_ in range(_ROUNDS):
        if DEBUG:
            print(" round", round_, "rows", rows.count, rows.data.values.shape)
        best = leader
        tried = 0
        for chi2, model in propose(leader, rows.all_columns(fitter.about), criterion):
            key = supports(model)
            if key == supports(leader.model) or lost.get(key, 0) > score(best) + _MARGIN:
                continue
            nested = all(set(a) <= set(b) for a, b in zip(best.model, model))
            smaller = sum(map(len, model)) < sum(map(len, best.model))
            hope = max(chi2 / _HOPE, min(chi2, best.chi2)) if smaller else chi2
            if best is leader and leader is not null:
                if criterion.score(hope, model) > score(best) + (0 if nested else _MARGIN):
                    continue
            elif best is not null and criterion.score(
                min(hope, max(chi2 / _HOPE, best.freedom)), model
            ) > score(best):
                continue
            if DEBUG:
                print("  approx", round(chi2))
            fit = settle(model, score(best))
            lost[key] = score(fit)
            best = min(best, fit, key=score)
            tried += 1
            if tried >= _FITS:
                break
        if best is leader:
            break
        fitter = Fitter(rows, best.corrected())
        leader = settle(best.model, np.inf)
        lost[supports(leader.model)] = score(leader)
    return Selection(leader, null, criterion)


def supports(model: Model) -> tuple[Support, ...]:
    return tuple(tuple(sorted(side)) for side in model)


def propose(leader: Fit, columns: Array, criterion: Criterion) -> list[tuple[float, Model]]:
    residual, model = leader.residual, list(leader.model)
    options = []
    fields = len(model)
    for equation, side in enumerate(leader.model):
        design = whiten(leader.root, columns, equation)
        target = residual + list(side.values()) @ design[list(side)]
        loss = criterion.loss
        if not any(leader.model):
            target = target * design.any(axis=0)
            loss = lambda x: criterion.loss(x * fields) / fields
        scores = beam_search(design, target, criterion.costs, loss, tuple(sorted(side)), MOST_TERMS)
        ranked = sorted(scores, key=scores.__getitem__)
        by_size = {len(s): s for s in reversed(ranked) if 0 < len(s) < len(ranked[0])}
        fits = []
        for support in dict.fromkeys([*ranked[: _RIVALS + 1], *by_size.values()]):
            values = pseudoinverse(design[list(support)]) @ target
            left = target - values @ design[list(support)]
            fits.append((left, dict(zip(support, values.tolist()))))
        left, model[equation] = fits[0]
        residual = residual + (left - target) + list(side.values()) @ design[list(side)]
        options += [(other @ other - left @ left, equation, side) for other, side in fits[1:]]
    chi2 = residual @ residual
    proposals = [(chi2, tuple(model))]
    proposals += [(chi2 + gap, (*model[:e], side, *model[e + 1 :])) for gap, e, side in options]
    return sorted(proposals, key=lambda p: criterion.score(*p))
