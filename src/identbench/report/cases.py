"""Splits trials into the panels of a figure or the sections of a table: one per equation."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from identbench.analysis.statistics import FAILED
from identbench.equations import load_pde
from identbench.errors import InputError


@dataclass(frozen=True, eq=False)
class Case:
    """The trials of one panel or section."""

    title: str
    rows: pd.DataFrame


def cases(trials: pd.DataFrame, letters: Mapping[str, str]) -> list[Case]:
    """Equations that have a letter come first. Noise conventions are never pooled."""
    groups = trials.groupby(["pde", "convention"])
    found = []
    for pde, convention in sorted(groups.groups, key=lambda key: (letters.get(key[0], "~"), key)):
        title = f"({letters[pde]}) {equation_label(pde)}" if pde in letters else equation_label(pde)
        if trials["convention"].nunique() > 1:
            title += f", {convention} noise"
        found.append(Case(title, groups.get_group((pde, convention))))
    return found


def mishaps(rows: pd.DataFrame) -> str:
    """Such as "3 failed, 8 unsupported of 50 fits", or nothing if all went well."""
    status = rows["status"]
    counts = {"failed": status.isin(FAILED).sum(), "unsupported": (status == "unsupported").sum()}
    parts = [f"{count:,} {what}" for what, count in counts.items() if count]
    return f"{', '.join(parts)} of {len(rows):,}" if parts else ""


def equation_label(pde: str) -> str:
    try:
        return load_pde(pde).label
    except InputError:  # the table of trials may outlive an equation's file
        return pde


def is_drawn(pde: str) -> bool:
    """Whether each of its trials has an equation of its own."""
    try:
        return load_pde(pde).drawn
    except InputError:
        return False
