"""Who is ahead of whom over many cells. docs/leaderboard.md gives the reasons for these rules."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from identbench.analysis.statistics import DATA, Paired, attempted, side_by_side
from identbench.problem import Array

CELL = ["pde", "convention", "noise", "nsr"]
# One trial of an equation has one start at all noise levels, so its levels cast one vote.
MATCH = ["pde", "trial"]
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Contest:
    """Two entries on the noisy data that both attempted. In the means every cell weighs alike."""

    first: float
    second: float
    matches: Paired

    @property
    def lead(self) -> float:
        return self.first - self.second

    def outcome(self, p: float | None = None) -> int:
        """1 if the first is ahead, −1 if the second is, else 0. `p` may be a corrected p-value."""
        votes = np.sign(self.matches.wins - self.matches.losses)
        significant = (self.matches.p if p is None else p) < SIGNIFICANCE
        return int(votes) if significant and votes == np.sign(self.lead) else 0


def contest(first: pd.DataFrame, second: pd.DataFrame, metric: str = "exact") -> Contest:
    """Compares two entries' rows. The higher metric wins."""
    both = side_by_side(first, second, metric)
    means = both.groupby(CELL)[["first", "second"]].mean().mean()
    totals = both.groupby(MATCH)[["first", "second"]].sum()
    matches = Paired.of((totals["first"] - totals["second"]).round(9))
    return Contest(float(means["first"]), float(means["second"]), matches)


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
    corrected = holm(np.array([result.matches.p for result in met.values()]))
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
