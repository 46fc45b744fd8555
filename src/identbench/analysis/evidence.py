"""The few kinds of test that stand for the paper's claims in words.

A contender is a name for an entry. A scope is a set of equations and one of noise levels. A test
gives a verdict only if every contender has enough trials in every cell of its scope.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import pandas as pd

from identbench.analysis.agreement import NOT_RUN, TOO_FEW, enough_trials
from identbench.analysis.contests import HeadToHead, contest
from identbench.analysis.phrases import level, p_value
from identbench.analysis.statistics import DATA, attempted
from identbench.equations import Pde

HOLDS, FAILS = "holds", "does not hold"
COMPARABLE = 10  # points of recovery
# Scores as the evidence prints them: their name, their factor, and whether higher is better.
SCORES = {
    "exact": ("recovery", 100, True),
    "ppv": ("PPV", 100, True),
    "e_in": ("E_in", 1, False),
    "e_out": ("E_out", 1, False),
}


@dataclass(frozen=True)
class ClaimScope:
    equations: Sequence[str]
    levels: Sequence[float]

    def each(self) -> list["ClaimScope"]:
        return [ClaimScope([pde], self.levels) for pde in self.equations]


@dataclass(frozen=True)
class Finding:
    verdict: str
    evidence: str = ""


def together(*findings: Finding) -> Finding:
    """One part that fails refutes the whole; otherwise the whole needs all of its parts."""
    verdicts = {finding.verdict for finding in findings}
    verdict = next(v for v in (FAILS, NOT_RUN, TOO_FEW, HOLDS) if v in verdicts)
    return Finding(verdict, " ".join(filter(None, (finding.evidence for finding in findings))))


class Evidence:
    def __init__(
        self,
        trials: pd.DataFrame,
        contenders: Mapping[str, tuple[str, str, str]],
        pdes: Mapping[str, Pde],
    ) -> None:
        """`contenders` gives each one's method, variant and kind of dictionary."""
        rows = attempted(trials[trials["convention"] == "std"])
        places = rows.groupby(["method", "variant", rows["dictionary"].str[:1]]).indices
        rows = rows[[*DATA, "status", *SCORES]]
        self._rows = {name: rows.iloc[places.get(key, [])] for name, key in contenders.items()}
        self._pdes = pdes

    def ahead(self, first: str, second: str, scope: ClaimScope, score: str = "exact") -> Finding:
        return self._duel(first, second, scope, score, lambda met: met.outcome() > 0, tested=True)

    def not_behind(
        self, first: str, second: str, scope: ClaimScope, score: str = "exact"
    ) -> Finding:
        return self._duel(first, second, scope, score, lambda met: met.outcome() >= 0, tested=True)

    def comparable(self, first: str, second: str, scope: ClaimScope) -> Finding:
        return self._duel(first, second, scope, "exact", lambda met: abs(_lead(met)) <= COMPARABLE)

    def comparable_or_better(self, first: str, second: str, scope: ClaimScope) -> Finding:
        return self._duel(first, second, scope, "exact", lambda met: _lead(met) >= -COMPARABLE)

    def mostly_best(
        self, first: str, rivals: Sequence[str], scope: ClaimScope, score: str = "exact"
    ) -> Finding:
        """Best or tied in more than half of the cells, leaving out those in which all are tied."""

        def test() -> tuple[bool, str]:
            means = pd.DataFrame(
                {name: self._means(name, scope, score) for name in [first, *rivals]}
            )
            means = (means if SCORES[score][2] else -means).round(9)
            means = means[means.nunique(axis=1) > 1]
            best = int((means[first] == means.max(axis=1)).sum())
            text = (
                f"{first} has the best {SCORES[score][0]}, alone or shared, in {best} of the "
                f"{len(means)} cells that are not a tie of all"
            )
            return 2 * best > len(means), text

        return self._judged([first, *rivals], scope, test)

    def between(
        self, name: str, scope: ClaimScope, low: float, high: float, score: str = "exact"
    ) -> Finding:
        """The mean over the equations lies in this range at every level."""

        def test() -> tuple[bool, str]:
            means = self._means(name, scope, score).groupby("nsr").mean().round(9)
            each = ", ".join(f"{mean:.0f}% at {level(nsr)}" for nsr, mean in means.items())
            return bool(means.between(low, high).all()), f"{SCORES[score][0]} {each} noise"

        return self._judged([name], scope, test)

    def steady(self, names: Sequence[str], scope: ClaimScope) -> Finding:
        """All are comparable with each other."""

        def test() -> tuple[bool, str]:
            means = [round(self._means(name, scope, "exact").mean(), 9) for name in names]
            text = f"lowest recovery {min(means):.0f}%, highest {max(means):.0f}%"
            return max(means) - min(means) <= COMPARABLE, text

        return self._judged(names, scope, test)

    def _duel(
        self,
        first: str,
        second: str,
        scope: ClaimScope,
        score: str,
        criterion: Callable[[HeadToHead], bool],
        *,
        tested: bool = False,
    ) -> Finding:
        name, factor, higher_is_better = SCORES[score]

        def test() -> tuple[bool, str]:
            one, other = self._within(first, scope), self._within(second, scope)
            met = contest(one, other, score)
            text = (
                f"{name} {factor * met.first:.0f}% against {factor * met.second:.0f}% for {second}"
            )
            if tested:
                p = p_value(met.p)
                text += f" (p {p})" if p.startswith("<") else f" (p = {p})"
            return criterion(met if higher_is_better else contest(other, one, score)), text

        return self._judged([first, second], scope, test)

    def _judged(
        self, names: Sequence[str], scope: ClaimScope, test: Callable[[], tuple[bool, str]]
    ) -> Finding:
        cells = list(product(scope.equations, scope.levels))
        counts = pd.concat(
            self._within(name, scope).groupby(["pde", "nsr"]).size().reindex(cells)
            for name in names
        )
        if counts.isna().any():
            return Finding(NOT_RUN)
        holds, text = test()
        enough = all(enough_trials(n, self._pdes[pde], nsr) for (pde, nsr), n in counts.items())
        if len(scope.equations) == 1:
            sentence = f"{self._pdes[scope.equations[0]].label}: {text}."
        else:
            sentence = f"{text[0].upper()}{text[1:]}."
        return Finding((HOLDS if holds else FAILS) if enough else TOO_FEW, sentence)

    def _within(self, name: str, scope: ClaimScope) -> pd.DataFrame:
        rows = self._rows[name]
        return rows[rows["pde"].isin(scope.equations) & rows["nsr"].isin(scope.levels)]

    def _means(self, name: str, scope: ClaimScope, score: str) -> pd.Series:
        return SCORES[score][1] * self._within(name, scope).groupby(["pde", "nsr"])[score].mean()


def _lead(met: HeadToHead) -> float:
    return round(100 * met.lead, 9)
