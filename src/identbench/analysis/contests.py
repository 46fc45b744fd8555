"""Who is ahead of whom over many cells. docs/leaderboard.md gives the reasons for these rules."""

from dataclasses import dataclass
from itertools import combinations
from math import lcm

import numpy as np
import pandas as pd

from identbench.analysis.statistics import (
    CELL,
    DATA,
    Paired,
    attempted,
    side_by_side,
    sign_flip_p,
)
from identbench.problem import Array

# One trial of an equation has one start under all conditions, so they cast one vote.
MATCH = ["pde", "paper_start", "trial"]
SIGNIFICANCE = 0.05
_FINEST = 500  # the most units in the lightest vote


@dataclass(frozen=True)
class HeadToHead:
    """Two entries on the data that both attempted. Every equation weighs the same.

    Attributes:
        first: The first entry's mean.
        second: The second's.
        matches: Their plain counts.
        favoured: The sign of the weighted vote; 1 if it is for the first.
        p: Of that vote, by the sign-flip test.
    """

    first: float
    second: float
    matches: Paired
    favoured: int
    p: float

    @property
    def lead(self) -> float:
        return self.first - self.second

    def outcome(self, p: float | None = None) -> int:
        """1 if the first is ahead, −1 if the second is, else 0. `p` may be a corrected p-value."""
        significant = (self.p if p is None else p) < SIGNIFICANCE
        return self.favoured if significant and self.favoured == np.sign(self.lead) else 0


def contest(first: pd.DataFrame, second: pd.DataFrame, metric: str = "exact") -> HeadToHead:
    """Compares two entries' rows. The higher metric wins."""
    both, sides = side_by_side(first, second, metric), ["first", "second"]
    means = both.groupby(CELL)[sides].mean().groupby("pde").mean().mean()
    totals = both.groupby(MATCH)[sides].sum()
    leads = (totals["first"] - totals["second"]).round(9)
    votes = _votes(leads)
    return HeadToHead(
        float(means["first"]),
        float(means["second"]),
        Paired.of(leads),
        int(np.sign(sum(votes))),
        sign_flip_p(votes),
    )


def _votes(leads: pd.Series) -> list[int]:
    """Each match's sign over the number of matches of its equation, scaled to whole numbers.

    Many different counts have a vast common multiple. The weights are then rounded, by at most
    0.1%; the test is exact for any weights that do not depend on the signs.
    """
    counts = leads.groupby("pde").transform("size").tolist()
    scale = min(lcm(*counts), _FINEST * max(counts, default=1))
    return [int(np.sign(lead)) * round(scale / n) for lead, n in zip(leads, counts, strict=True)]


def holm(p: Array) -> Array:
    """P-values corrected for being tested together, by Holm's step-down rule."""
    order = np.argsort(p)
    corrected = np.empty(len(p))
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(corrected, 1)


def round_robin(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each ordered pair of values of the column `entry` that met on some data.

    `lead` is in points of recovery, `p` is corrected over all pairs, and `outcome` is 1 where
    `entry` is ahead of `rival`, −1 where it is behind, and otherwise 0.
    """
    rows = dict(iter(trials[["entry", "status", "exact", *DATA]].groupby("entry")))
    held = {(a, b): contest(rows[a], rows[b]) for a, b in combinations(rows, 2)}
    met = {pair: result for pair, result in held.items() if result.matches.pairs}
    corrected = holm(np.array([result.p for result in met.values()]))
    table = []
    for ((a, b), result), p in zip(met.items(), corrected, strict=True):
        votes, lead, outcome = result.matches, 100 * result.lead, result.outcome(p)
        table.append((a, b, votes.pairs, votes.wins, votes.losses, lead, p, outcome))
        table.append((b, a, votes.pairs, votes.losses, votes.wins, -lead, p, -outcome))
    columns = ["entry", "rival", "matches", "wins", "losses", "lead", "p", "outcome"]
    return pd.DataFrame(table, columns=columns)


def standings(trials: pd.DataFrame, contests: pd.DataFrame) -> pd.DataFrame:
    """By entry, best first: `rank`, and the numbers of rivals it is `ahead` of and `behind`.

    Equal differences of the two share a rank, and stand in the order of their mean lead. An entry
    that attempted nothing stands last, without a rank.
    """
    outcomes = contests.assign(ahead=contests["outcome"] > 0, behind=contests["outcome"] < 0)
    table = (
        outcomes.groupby("entry")
        .agg(ahead=("ahead", "sum"), behind=("behind", "sum"), lead=("lead", "mean"))
        .reindex(sorted(trials["entry"].unique()), fill_value=0)
    )
    net = (table["ahead"] - table["behind"]).where(table.index.isin(attempted(trials)["entry"]))
    table["rank"] = net.rank(method="min", ascending=False)
    return table.sort_values(["rank", "lead"], ascending=[True, False])
