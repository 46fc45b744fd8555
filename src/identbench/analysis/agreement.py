"""Whether a published number and ours agree, given that both come from random trials."""

from math import sqrt

import pandas as pd
from scipy import stats

from identbench.analysis.statistics import fisher
from identbench.equations import Pde

AGREES, DIFFERS, TOO_FEW, NOT_RUN = "agrees", "differs", "too few trials", "not run"

SIGNIFICANCE = 0.01
PUBLISHED_TRIALS = 50
FEWEST_TRIALS = 10  # with fewer, hardly any gap is significant, and agreement would mean nothing
ROUNDING = 0.0005  # means and deviations are printed with three decimals
# For a single clean fit: the larger of an absolute gap and a share of the published value.
TOLERANCES = {"e_in": (0.05, 0.1), "e_out": (0.05, 0.1), "r2": (0.005, 0.0)}


def is_certain(pde: Pde, nsr: float) -> bool:
    """Clean data from a fixed start are the same in every trial, so one fit tells all."""
    return nsr == 0 and not pde.new_start_each_trial


def enough_trials(count: int, pde: Pde, nsr: float) -> bool:
    """Whether so many trials of this cell can bear a verdict."""
    return count >= FEWEST_TRIALS or is_certain(pde, nsr)


def verdict(metric: str, mean: float, deviation: float, ours: pd.Series) -> str:
    """Judges our trials against a published mean; a NaN deviation marks a single clean fit.

    Exact recovery is in percent on both sides.
    """
    if ours.empty:
        return NOT_RUN
    if pd.isna(deviation):
        absolute, relative = TOLERANCES.get(metric, (ROUNDING, 0.0))
        return AGREES if abs(ours.mean() - mean) <= max(absolute, relative * mean) else DIFFERS
    if len(ours) < FEWEST_TRIALS:
        return TOO_FEW
    p = rate_p(mean, ours) if metric == "exact" else mean_p(mean, deviation, ours)
    return AGREES if p >= SIGNIFICANCE else DIFFERS


def rate_p(percent: float, ours: pd.Series) -> float:
    """Fisher's p-value for a published rate against our trials, which are 0 where missed."""
    published = round(percent / 100 * PUBLISHED_TRIALS)
    return fisher(int((ours > 0).sum()), len(ours), published, PUBLISHED_TRIALS)


def mean_p(mean: float, deviation: float, ours: pd.Series) -> float:
    """Welch's test, against the unrounded mean and deviation that are kindest to agreement."""
    gap = max(abs(ours.mean() - mean) - ROUNDING, 0.0)
    # The published deviations divide by n: 96% of 50 trials is printed with 19.6, not 19.8.
    theirs = (deviation + ROUNDING) * sqrt(PUBLISHED_TRIALS / (PUBLISHED_TRIALS - 1))
    test = stats.ttest_ind_from_stats(
        gap, ours.std(), len(ours), 0.0, theirs, PUBLISHED_TRIALS, equal_var=False
    )
    return float(test.pvalue)
