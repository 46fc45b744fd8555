"""An entry is a method, a variant and a kind of dictionary. This gives each its name and look.

Colour and marker tell the method. Line style, hatch and fill tell the variant and the dictionary.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd
import yaml

from identbench.adapters import adapters
from identbench.escaping import for_figure
from identbench.plugins import HOME, discover
from identbench.report.style import LINES, MARKERS
from identbench.seeds import derive
from identbench.study.jobs import ELSEWHERE
from identbench.text import one_line

PALETTE = HOME / "workflow" / "palette.yaml"
LABEL_WIDTH = 32  # characters of an adapter's label that a figure shows
TUNED = "tuned"
OURS = "identbench's own"  # a bare "ours" would mislead in the tables of somebody else's paper

_FILLS = ["full", "full", "left", "top"]
_HATCHES = ["", "//////", "......", "xxxxxx"]


@dataclass(frozen=True)
class Entry:
    """A method, a variant and a kind of dictionary, as figures and tables show them."""

    method: str
    variant: str
    kind: str  # "S" or "W"
    name: str  # the adapter's label
    qualifiers: str  # what follows it, such as " (W), capped"
    rank: int  # among the entries of its method

    @property
    def label(self) -> str:
        """Plain text, unique among the entries."""
        return self.name + self.qualifiers

    @property
    def legend(self) -> str:
        """The label, made safe for Matplotlib."""
        return for_figure(one_line(self.name, LABEL_WIDTH) + self.qualifiers)

    @property
    def colour(self) -> str:
        """The method's colour, as #RRGGBB."""
        return colour(self.method)

    @property
    def place(self) -> int:
        """The method's, in the palette."""
        return _place(self.method)

    @property
    def hatch(self) -> str:
        return _HATCHES[self.rank % len(_HATCHES)]

    @property
    def line(self) -> dict[str, Any]:
        """Keywords for `Axes.plot`."""
        return {
            "color": self.colour,
            "linestyle": LINES[self.rank % len(LINES)],
            "marker": MARKERS[self.place % len(MARKERS)],
            "markerfacecolor": "white" if self.rank == 1 else self.colour,
            "markerfacecoloralt": "white",
            "fillstyle": _FILLS[self.rank % len(_FILLS)],
        }

    def rows(self, trials: pd.DataFrame) -> pd.DataFrame:
        own = trials[(trials["method"] == self.method) & (trials["variant"] == self.variant)]
        return own[own["dictionary"].str.startswith(self.kind)]


def entries(trials: pd.DataFrame) -> list[Entry]:
    """The entries in these rows, in the palette's order, each default before its variants."""
    groups = trials.groupby(["method", "variant", trials["dictionary"].str[:1]])
    tuned = {key: _how_tuned(rows, key[1]) for key, rows in groups[["tuned", "expressible"]]}
    names = {
        m: one_line(label) or m for m, label in trials.groupby("method")["label"].first().items()
    }
    namesakes = Counter(one_line(name, LABEL_WIDTH) for name in names.values())
    known = adapters()
    found: list[Entry] = []
    for key in sorted(tuned, key=lambda k: (_place(k[0]), k[0], k[1] != "default", k[1], k[2])):
        method, variant, kind = key
        qualifiers = ""
        if namesakes[one_line(names[method], LABEL_WIDTH)] > 1:
            qualifiers += f" [{method}]"
        if len({k for m, _, k in tuned if m == method}) > 1:
            qualifiers += f" ({kind})"
        if variant not in ("default", TUNED):
            qualifiers += ", run elsewhere" if variant == ELSEWHERE else f", {variant}"
        if tuned[key]:
            qualifiers += f", {tuned[key]}"
        if method in known and known[method].reconstruction:
            qualifiers += ", reconstruction"
        if method in known and known[method].ours:
            qualifiers += f", {OURS}"
        rank = sum(entry.method == method for entry in found)
        found.append(Entry(method, variant, kind, names[method], qualifiers, rank))
    return found


def _how_tuned(rows: pd.DataFrame, variant: str) -> str:
    """The variant `tuned` takes the defaults wherever no setting has been chosen yet."""
    if variant != TUNED:
        return TUNED if rows["tuned"].any() else ""
    tuned = rows.loc[rows["expressible"], "tuned"]
    return TUNED if tuned.all() else "partly tuned" if tuned.any() else "not yet tuned"


def colour(method: str) -> str:
    """The method's colour, as #RRGGBB."""
    listed, spare = _palette()
    return [*listed.values(), *spare][_place(method)]


@cache
def _palette() -> tuple[dict[str, str], list[str]]:
    palette = yaml.safe_load(PALETTE.read_text(encoding="utf-8"))
    return palette["methods"], palette["spare"]


@cache
def _place(method: str) -> int:
    """Its place in the palette. Unlisted methods that want the same one move on to a free one."""
    listed, spare = _palette()
    if method in listed:
        return list(listed).index(method)
    taken: dict[str, int] = {}
    for name in sorted({method, *discover("methods")} - set(listed)):
        wishes = [(derive(name) + step) % len(spare) for step in range(len(spare))]
        taken[name] = next((wish for wish in wishes if wish not in taken.values()), wishes[0])
    return len(listed) + taken[method]
