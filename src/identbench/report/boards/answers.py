"""Every trial of an equation, with the answer beside the truth, as the page loads them."""

import json
from collections import defaultdict
from functools import lru_cache
from math import isnan
from typing import Any

from identbench.algebra.equation import DifferentialEquation
from identbench.algebra.systems import System, read_system
from identbench.analysis.cells import DECLINED, UNTROUBLED
from identbench.analysis.phrases import counted, rounded
from identbench.analysis.statistics import CONDITION
from identbench.equations import Pde
from identbench.errors import InputError
from identbench.report.boards.board import Board
from identbench.report.boards.conditions import condition_name
from identbench.terms import Equations
from identbench.text import one_line

FALSE_TERMS_SHOWN = 6  # the largest, in each equation
OUTCOMES = {"ok": "wrong", "error": "failed", "timeout": "timed out", "unsupported": DECLINED}


def trials_of(board: Board, pde: Pde) -> dict[str, Any]:
    """`fits` by entry and condition. Most of a fit recurs, and is a place in the list `shared`.

    A fit is its trial, E_in, forecast error, CPU time and coefficients, and then the places of its
    outcome, its remark, the terms of its answer, and its truth.
    """
    places: dict[str, int] = {}
    fits: dict[str, dict[str, list]] = defaultdict(lambda: defaultdict(list))
    rows = board.trials[(board.trials["pde"] == pde.name) & board.trials["expressible"]]
    for fit in rows.sort_values(["entry", *CONDITION, "trial"]).itertuples():
        stored = json.loads(fit.profiles) if pde.drawn else {}
        true = {key: compared["truth"] for key, compared in stored.items()} or pde.truth
        (truth, shown_truth), remark = _truth(json.dumps(true), fit.dictionary[0]), _remark(fit)
        try:
            terms, coefficients = _laid_out(read_system(json.loads(fit.equations)), truth)
        except InputError:  # the table may have been edited, or come from another release
            terms, coefficients, remark = [], "", one_line(f"{remark} {fit.equations}")
        outcome = "recovered" if fit.exact else OUTCOMES[fit.status]
        recurring = outcome, remark, terms, shown_truth
        scores = [fit.e_in, fit.forecast_error, fit.cpu_seconds]
        fits[fit.entry][condition_name(fit)].append(
            [
                fit.trial,
                *(
                    "" if outcome == DECLINED or isnan(score) else rounded(score)
                    for score in scores
                ),
                coefficients,
                *(places.setdefault(json.dumps(value), len(places)) for value in recurring),
            ]
        )
    return {"shared": list(map(json.loads, places)), "fits": fits}


@lru_cache(maxsize=256)
def _truth(stored: str, kind: str) -> tuple[System, tuple | None]:
    """In the terms of this kind of dictionary, and laid out unless it is unknown."""
    system = read_system(json.loads(stored))
    truth = {key: true.gathered() if kind == "W" else true for key, true in system.items()}
    return truth, _laid_out(truth, truth) if any(true.named for true in truth.values()) else None


def _remark(fit: Any) -> str:
    verdict = "" if fit.verdict in UNTROUBLED else f"Verdict: {fit.verdict}."
    return one_line(" ".join([fit.reason, verdict, *json.loads(fit.warnings)]))


def _laid_out(answer: System, truth: System) -> tuple[list[list], str]:
    """The terms of each equation, compared as the scores compare them, and all coefficients.

    An equation is its left side, its true, false and missed terms, and how many more are false.
    """
    equations, coefficients = [], []
    for key, equation in answer.items():
        nothing = DifferentialEquation(equation.field, {})
        found, true = (side.named for side in equation.beside(truth.get(key, nothing)))
        false = sorted(found.keys() - true.keys(), key=lambda term: (-abs(found[term]), term))
        right = [term for term in true if term in found]
        missed, shown = [term for term in true if term not in found], false[:FALSE_TERMS_SHOWN]
        coefficients += [found[term] for term in right + shown]
        equations.append([equation.left, right, shown, missed, len(false) - len(shown)])
    return equations, " ".join(f"{value:.3g}" for value in coefficients)


def written(equations: Equations, most: int | None = None) -> str:
    """On one line, with at most so many terms on each right side."""
    return "; ".join(_largest(equation, most) for equation in read_system(equations).values())


def _largest(whole: DifferentialEquation, most: int | None) -> str:
    equation = whole.named
    terms = sorted(equation, key=lambda term: -abs(equation[term]))[:most]
    text = whole.to_text(
        {term: equation[term] for term in sorted(terms, key=lambda t: (len(t), t))}
    )
    hidden = len(equation) - len(terms)
    return f"{text} + {counted(hidden, 'more term')}" if hidden else text
