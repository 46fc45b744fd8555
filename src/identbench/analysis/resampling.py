"""Mean recovery over equations, with an interval from resampling equations and trials."""

from collections.abc import Collection, Sequence
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

from identbench.analysis.contests import MATCH
from identbench.analysis.statistics import CELL, attempted, wilson
from identbench.problem import Array

RESAMPLES = 4000


def mean_recovery(
    trials: pd.DataFrame, by: Sequence[str], drawn: Collection[str] = ()
) -> pd.DataFrame:
    """Indexed by the columns `by`: `rate` and its 95% interval `low` and `high`, in percent.

    The rate is the mean over equations of the mean of their cells. The interval is a percentile
    bootstrap: of the equations, and then of each one's trials, which keep their conditions
    together since those share a start. A name in `drawn` is a kind of equation, of which every
    trial is another. So its trials are resampled, but it is in every resample once.

    Resampling finds no spread where all fits agree. The interval is therefore at least Wilson's
    for so many fits, which is all that a single cell needs. It depends on the group's rows alone.
    """
    rows, by = attempted(trials), list(by)
    weight = 1 / rows.groupby(_joined(by, CELL))["exact"].transform("size")
    rows = rows[_joined(by, MATCH)].assign(
        weight=weight, score=weight * rows["exact"].astype(bool), fits=1
    )
    matches = rows.groupby(_joined(by, MATCH), as_index=False).sum()
    groups = matches.groupby(by)
    return pd.DataFrame(
        [_estimate(group, drawn) for _, group in groups],
        groups.size().index,
        ["rate", "low", "high"],
        dtype=float,
    )


def _joined(first: list[str], second: list[str]) -> list[str]:
    return list(dict.fromkeys(first + second))


def _estimate(matches: pd.DataFrame, drawn: Collection[str]) -> Array:
    names, starts = np.unique(matches["pde"].to_numpy(), return_index=True)
    scores, weights = (np.split(matches[c].to_numpy(), starts[1:]) for c in ("score", "weight"))
    equations = list(zip(scores, weights, strict=True))
    rate = np.mean([score.sum() / weight.sum() for score, weight in equations])
    fits = matches["fits"].sum()
    ends = [rate, *wilson(round(rate * fits), fits)]
    if matches["weight"].sum().round() > 1:  # each cell weighs 1
        ends += list(_percentiles(equations, np.array([name in drawn for name in names])))
    return np.round(100 * np.array([rate, min(ends), max(ends)]), 9)  # so that equal rates tie


def _percentiles(equations: list[tuple[Array, Array]], is_kind: np.ndarray) -> Array:
    rates = np.array([(_counts(len(s)) @ s) / (_counts(len(w)) @ w) for s, w in equations])
    rng, named = np.random.default_rng(0), np.flatnonzero(~is_kind)
    chosen = np.tile(np.arange(len(equations)), (RESAMPLES, 1))
    chosen[:, named] = rng.choice(named, (RESAMPLES, len(named)))
    means = rates[chosen, rng.integers(RESAMPLES, size=chosen.shape)].mean(axis=1)
    n = len(named) if len(named) > 1 else max(len(score) for score, _ in equations)
    return np.quantile(means, [_tail(n), 1 - _tail(n)])


@cache
def _tail(n: int) -> float:
    """The 2.5% of each tail, lessened since a bootstrap of few things is too narrow.

    This is Hesterberg's expanded percentile interval: for normal data, as wide as Student's.
    """
    return stats.norm.cdf(np.sqrt(n / (n - 1)) * stats.t.ppf(0.025, n - 1)) if n > 1 else 0.0


@cache
def _counts(n: int) -> Array:
    """How often each of n trials is in each resample."""
    return np.random.default_rng(n).multinomial(n, np.full(n, 1 / n), RESAMPLES).astype(float)
