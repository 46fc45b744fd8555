"""The conditions under which a track observes its equations: their order and their labels."""

import re
from typing import Any

import pandas as pd

from identbench.analysis.phrases import level
from identbench.analysis.statistics import CONDITION
from identbench.errors import InputError
from identbench.noise import WHITE, load_noise
from identbench.sampling import WHOLE


def conditions(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each, in the order shown: CONDITION, and a `label` that leaves out the usual.

    Conditions that differ only in their level have the same `series`, the rest of the label.
    """
    seen = trials[CONDITION].drop_duplicates(ignore_index=True)
    seen = seen.iloc[[row.Index for row in sorted(seen.itertuples(), key=_place)]]
    levels = [f"{level(nsr)} noise" for nsr in seen["nsr"]]
    words = [levels]
    if set(seen["noise"]) != {WHITE}:
        levels = [*map(level, seen["nsr"])]
        words = [[_noise_label(kind) for kind in seen["noise"]], levels]
    if set(seen["sampling"]) != {WHOLE}:
        words.insert(0, [sampling.replace("-", " ") for sampling in seen["sampling"]])
    if seen["convention"].nunique() > 1:
        words.append(list(seen["convention"]))
    labels = [", ".join(parts) for parts in zip(*words, strict=True)]
    series = [", ".join(part[n] for part in words if part is not levels) for n in range(len(seen))]
    return seen.assign(label=labels, series=series).reset_index(drop=True)


def condition_name(row: Any) -> str:
    """For a link, such as "white-0.1". It does not change when a track gains conditions."""
    unusual = [part for part in (row.convention, row.sampling) if part not in ("std", WHOLE)]
    return "-".join([*unusual, row.noise, f"{row.nsr:g}"])


def is_sweep(seen: pd.DataFrame) -> bool:
    """Whether these conditions are several, and differ in the level of noise alone."""
    return len(seen) > 1 and len(seen[CONDITION].drop(columns="nsr").drop_duplicates()) == 1


def _place(row: Any) -> tuple:
    """The usual first. Samplings of one kind stand together, by their numbers."""
    kind, numbers = re.sub(r"\d", "", row.sampling), [*map(int, re.findall(r"\d+", row.sampling))]
    sampling = (row.sampling != WHOLE, kind, numbers)
    return row.convention, sampling, row.noise != WHITE, row.noise, row.nsr


def _noise_label(kind: str) -> str:
    try:
        return load_noise(kind).label
    except InputError:  # the table of trials may outlive a kind's file
        return kind
