"""The table of trials: one row per fit. docs/interface.md describes the format."""

import json
from math import nan
from pathlib import Path

import pandas as pd

from identbench.errors import InputError, describe
from identbench.noise import WHITE
from identbench.sampling import WHOLE
from identbench.scoring import Comparison

FORMAT_VERSION = 2

# Every other column is a metric, named after its file in metrics/.
COLUMNS = {
    "format_version": "int64",
    "method": "str",
    "variant": "str",  # "default" if none
    "dictionary": "str",  # such as "S(6,4)"
    "pde": "str",
    "paper_start": "bool",  # the one start that the paper's trials share
    "convention": "str",
    "noise": "str",  # a kind in noises/
    "sampling": "str",  # "whole", or the part of the data that was kept
    "nsr": "float64",  # a fraction
    "trial": "int64",
    "seed": "int64",  # of the study
    "experiments": "str",  # those that ask for this trial, separated by spaces
    "label": "str",  # the adapter's LABEL
    "parameters": "str",  # JSON
    "tuned": "bool",  # its parameters were chosen for this equation, or for this level
    "expressible": "bool",  # by this dictionary and method; if not, the row is unsupported
    "status": "str",  # ok, error, timeout or unsupported
    "reason": "str",  # empty if ok
    "verdict": "str",  # the method's own
    "equations": "str",  # JSON: coefficient by field and term
    "standard_errors": "str",  # JSON, likewise
    "profiles": "str",  # JSON, if the truth is drawn or a coefficient varies: Comparisons less r2
    "warnings": "str",  # JSON list
    "sigma": "str",  # JSON: the noise's σ by field
    "checksum": "str",  # of the noisy data
    "cpu_seconds": "float64",
    "forecast_error": "float64",  # percent, from a start that the method never saw; mostly NaN
}
# Rows that agree on these met the same data.
DATA = ["pde", "paper_start", "convention", "noise", "sampling", "nsr", "trial"]

# In format 1, these equations had the paper's start in every experiment.
_FROM_PAPER_STARTS = [
    *("allen-cahn", "harry-dym", "thin-film", "hamilton-jacobi"),
    *("advection-linear", "advection-squared", "dsw"),
]


def read_trials(path: str | Path) -> pd.DataFrame:
    """The table of trials that this or an earlier release stored, in today's format."""
    try:
        trials = pd.read_parquet(path, page_checksum_verification=True)
        versions = set(trials["format_version"])
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path} is not a whole table of trials ({describe(error)})") from error
    if versions == {1} or (trials.empty and "noise" not in trials):
        return _from_format_1(trials)
    if not versions <= {FORMAT_VERSION}:
        raise InputError(f"{path} has format version {max(versions)}; upgrade identbench")
    return trials


def _from_format_1(trials: pd.DataFrame) -> pd.DataFrame:
    """It knew only white noise and constant coefficients, and no method gave a verdict."""
    added = {
        "paper_start": trials["pde"].isin(_FROM_PAPER_STARTS),
        "noise": WHITE,
        "sampling": WHOLE,
        "verdict": "unjudged",
        "profiles": "{}",
        "forecast_error": nan,
    }
    # A user's metric may bear a name that has become a column of the format.
    trials = trials.rename(columns={name: f"{name}_metric" for name in added})
    trials = trials.assign(format_version=2, **added)
    metrics = [name for name in trials if name not in COLUMNS]
    known = [name for name in COLUMNS if name in trials]
    return trials[known + metrics].astype({name: COLUMNS[name] for name in added})


def recovered(trials: pd.DataFrame) -> pd.Series:
    """Which rows the tracks count: those that are `exact`, and whose coefficients vary rightly."""

    def holds(profiles: str) -> bool:
        return all(Comparison(**stored).recovered for stored in json.loads(profiles).values())

    rows = zip(trials["exact"], trials["profiles"], strict=True)
    return pd.Series([exact and holds(stored) for exact, stored in rows], trials.index, bool)


def of_experiment(trials: pd.DataFrame, name: str) -> pd.DataFrame:
    wanted = [tags for tags in trials["experiments"].unique() if name in tags.split()]
    return trials[trials["experiments"].isin(wanted)]
