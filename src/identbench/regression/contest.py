"""A choice among supports by an error that is costly, and can be abandoned once it is too large."""

from collections.abc import Callable, Iterable, Sequence
from math import inf, isfinite

import numpy as np

from identbench.dictionary import Dictionary
from identbench.found import Found
from identbench.regression.gram import Gram
from identbench.regression.model import Model
from identbench.regression.ranking import answer, r_squared, ranked

_UNSOLVED = "no candidate for {} could be solved forward, so the one of least residual is given"


class Contest:
    """`error(equation, bound=...)` may return infinity for any error above the bound.

    The winner has the fewest terms among those within (1 + slack) times the least error.
    """

    def __init__(
        self, gram: Gram, names: Sequence[str], error: Callable[..., float], slack: float = 0.0
    ) -> None:
        self.gram, self.names, self.error, self.slack = gram, names, error, slack
        self.entries: dict[tuple[int, ...], Model] = {}  # scored by their error

    @property
    def bound(self) -> float:
        return (1 + self.slack) * min((m.score for m in self.entries.values()), default=inf)

    def enter(self, supports: Iterable[tuple[int, ...]]) -> None:
        """Fit and score each. The closest fits go first, as they are likely to lower the bound."""
        models = [Model.on(self.gram, s) for s in dict.fromkeys(supports) if s not in self.entries]
        for model in sorted(models, key=lambda model: model.residual):
            score = self.error(model.equation(self.names), bound=self.bound)
            self.entries[model.support] = Model(model.coefficients, score, model.support)

    def ranking(self) -> list[Model]:
        """The winner, then the others whose error is known. Without any, the closest fit."""
        if not (scored := ranked(m for m in self.entries.values() if isfinite(m.score))):
            fits = [Model.on(self.gram, support) for support in self.entries or [()]]
            return [min(fits, key=lambda model: model.residual)]
        winner = min((m for m in scored if m.score <= self.bound), key=lambda m: len(m.support))
        return [winner, *(model for model in scored if model is not winner)]


def winners(dictionary: Dictionary, contests: Sequence[Contest]) -> Found:
    """The answer, from one contest for each field."""
    rankings, r2, warnings = [contest.ranking() for contest in contests], [], []
    for field, contest, (best, *_) in zip(dictionary.fields, contests, rankings, strict=True):
        coefficients = np.zeros(dictionary.size)
        coefficients[list(best.support)] = best.coefficients
        r2.append(r_squared(contest.gram, coefficients))
        if contest.entries and not isfinite(contest.bound):
            warnings.append(_UNSOLVED.format(field))
    return answer(dictionary, rankings, r2, warnings)
