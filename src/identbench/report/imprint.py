"""What every output of `compare` says about its making, so that it can be cited by itself."""

import json
import textwrap
from dataclasses import dataclass, replace
from importlib.metadata import version
from io import StringIO
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from identbench.analysis.phrases import counted
from identbench.edition import EDITION, release
from identbench.escaping import for_figure
from identbench.report.style import GREY
from identbench.report.tables import Table, to_csv

_LETTERS_PER_INCH = 21  # of the small print


@dataclass(frozen=True)
class Imprint:
    track: str
    seed: int
    trials: int | None  # the most in a cell, if that was limited
    hardware: dict[str, Any]  # this machine's
    elsewhere: dict[str, dict[str, str]]  # what each submission says of itself, by its label

    @property
    def machines(self) -> str:
        here = "{cpu}, {cores} cores, {memory_gb} GB, {system}".format(**self.hardware)
        others = [
            f"{label} ran elsewhere, on {about.get('hardware') or 'hardware that was not stated'}"
            for label, about in self.elsewhere.items()
        ]
        return "; ".join([here, *others])

    @property
    def sentence(self) -> str:
        """For a paper."""
        part = f", at most {counted(self.trials, 'trial')} a cell," if self.trials else ""
        return (
            f"We used {release()}, on the track {self.track}{part} with seed {self.seed} "
            f"({self.machines})."
        )

    @property
    def record(self) -> dict[str, Any]:
        return json.loads(json.dumps(self._columns | vars(self)))

    @property
    def _columns(self) -> dict[str, Any]:
        return {
            "identbench": version("identbench"),
            "edition": EDITION,
            "seed": self.seed,
            "hardware": self.machines,
        }

    def on_table(self, name: str, table: Table) -> Table:
        """As a note, and as the last columns of the CSV file."""
        numbers = table.numbers
        if numbers is None:
            numbers = pd.read_csv(StringIO(to_csv(table)), dtype=str, na_filter=False)
        return replace(
            table,
            numbers=numbers.assign(**self._columns),
            notes=[*table.notes, self.sentence],
            label=f"{self.track}-{name}",
        )

    def on_figure(self, figure: Figure) -> Figure:
        lines = textwrap.wrap(self.sentence, int(_LETTERS_PER_INCH * figure.get_figwidth()))[:4]
        figure.suptitle("\n".join(map(for_figure, lines)), size=5.5, color=GREY, x=0.01, ha="left")
        figure.set_figheight(figure.get_figheight() + 0.1 * (1 + len(lines)))
        return figure
