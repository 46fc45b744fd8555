"""Recovery rates with their intervals, and the exact tests that compare them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from identbench.problem import Array
from identbench.study.trials import DATA

CELL = [column for column in DATA if column != "trial"]
CONDITION = ["convention", "noise", "sampling", "nsr"]  # how a trajectory was observed
FAILED = ("error", "timeout")


def wilson(successes: ArrayLike, trials: ArrayLike) -> tuple[Array, Array]:
    """The lower and upper ends of the 95% Wilson score interval, as fractions.

    The counts are numbers, or arrays of one shape, which the ends then have too.
    """
    return np.vectorize(_wilson, otypes=[float, float])(successes, trials)


@cache
def _wilson(successes: int, trials: int) -> tuple[float, float]:
    low, high = stats.binomtest(int(successes), int(trials)).proportion_ci(method="wilson")
    return low, high


def attempted(trials: pd.DataFrame) -> pd.DataFrame:
    """The rows that count. A failed fit does, as not recovered; an unsupported one does not."""
    return trials[trials["status"] != "unsupported"]


def recovery(trials: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """One row per group with attempted fits.

    Columns: `by`, the counts `trials`, `recovered` and `failed`, and `rate`, `low`, `high` in
    percent.
    """
    rows = attempted(trials)
    rows = rows.assign(recovered=rows["exact"].astype(bool), failed=rows["status"].isin(FAILED))
    groups = rows.groupby(list(by), observed=True)
    table = groups[["recovered", "failed"]].sum()
    table.insert(0, "trials", groups.size())
    low, high = wilson(table["recovered"], table["trials"])
    rate = table["recovered"] / table["trials"]
    return table.assign(rate=100 * rate, low=100 * low, high=100 * high).reset_index()


def fisher(successes: int, trials: int, other_successes: int, other_trials: int) -> float:
    """The two-sided p-value of Fisher's exact test, for two independent samples."""
    counts = [[successes, trials - successes], [other_successes, other_trials - other_successes]]
    return float(stats.fisher_exact(counts).pvalue)


def sign_flip_p(votes: Sequence[int]) -> float:
    """The exact chance of a sum at least as far from zero, if each vote's sign is a coin's toss.

    With votes of one size, this is the two-sided sign test.
    """
    chances = np.ones(1)  # by the total size of the votes that fall positive
    for size in sorted(abs(vote) for vote in votes if vote):
        gap = np.zeros(size)
        chances = (np.concatenate([chances, gap]) + np.concatenate([gap, chances])) / 2
    lesser = min(sum(vote for vote in votes if vote > 0), -sum(vote for vote in votes if vote < 0))
    return min(1.0, 2 * float(chances[: lesser + 1].sum()))


def mean_over_equations(cells: pd.DataFrame, column: str, by: str) -> pd.Series:
    """For each value of `by`, a mean in which equations weigh the same, however many cells."""
    return cells.groupby([by, "pde"])[column].mean().groupby(by).mean()


@dataclass(frozen=True)
class Paired:
    """Two entries on the same noisy data. A win is a data set on which the first did better."""

    pairs: int
    wins: int
    losses: int

    @classmethod
    def of(cls, leads: pd.Series) -> Self:
        return cls(len(leads), int((leads > 0).sum()), int((leads < 0).sum()))

    @property
    def p(self) -> float:
        """The two-sided p-value of the sign test; on recovery, this is McNemar's exact test."""
        decided = self.wins + self.losses
        return float(stats.binomtest(self.wins, decided).pvalue) if decided else 1.0

    def ahead(self, level: float = 0.05) -> bool:
        return self.wins > self.losses and self.p < level

    def behind(self, level: float = 0.05) -> bool:
        return self.losses > self.wins and self.p < level


def paired(first: pd.DataFrame, second: pd.DataFrame, metric: str = "exact") -> Paired:
    """Compares two entries' rows on the data that both attempted. The higher metric wins."""
    both = side_by_side(first, second, metric)
    return Paired.of(both["first"] - both["second"])


def side_by_side(first: pd.DataFrame, second: pd.DataFrame, metric: str) -> pd.DataFrame:
    """DATA, and the metric as `first` and `second`, for the data that both attempted."""
    one, other = (attempted(rows[[*DATA, "status", metric]]) for rows in (first, second))
    both = one.merge(other, on=DATA)
    scores = {"first": both[f"{metric}_x"], "second": both[f"{metric}_y"]}
    return both[DATA].assign(**{side: values.astype(float) for side, values in scores.items()})
