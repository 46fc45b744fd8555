"""What an entry answered in a cell: its fits, grouped by the terms that they found."""

import json
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from statistics import median
from typing import Any

from identbench.terms import Equations


@dataclass(frozen=True)
class Answer:
    """Fits that found the same terms, or failed in the same way.

    Attributes:
        fits: The equations of each.
        status: As in the table of trials.
        exact: Whether the terms are the true ones.
        truth: The equation that a wrong answer missed, if it was drawn.
    """

    fits: list[Equations]
    status: str
    exact: bool
    truth: Equations

    @property
    def typical(self) -> Equations:
        """With the median of each coefficient. Not for the exact fits of drawn equations."""
        return {
            key: {term: median(fit[key][term] for fit in self.fits) for term in equation}
            for key, equation in self.fits[0].items()
        }


def answers(fits: Iterable[Any], *, drawn: bool) -> list[Answer]:
    """From rows of the table of trials; the commonest first, and the exact among equals.

    Where each trial has drawn its own equation, the exact fits are one answer all the same.
    """
    groups: dict[Hashable, list[tuple[Any, Equations]]] = defaultdict(list)
    for fit in fits:
        found = json.loads(fit.equations)
        terms = frozenset((key, term) for key, equation in found.items() for term in equation)
        if drawn and fit.status == "ok":
            groups["exact" if fit.exact else fit.trial].append((fit, found))
        else:
            groups[fit.status, terms, frozenset(found), fit.exact].append((fit, found))
    every = []
    for members in groups.values():
        first = members[0][0]
        stored = json.loads(first.profiles) if drawn and not first.exact else {}
        truth = {key: compared["truth"] for key, compared in stored.items()}
        every.append(Answer([found for _, found in members], first.status, first.exact, truth))
    return sorted(every, key=lambda answer: (-len(answer.fits), not answer.exact))
