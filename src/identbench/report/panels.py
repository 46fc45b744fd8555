"""Panels that set several series side by side at each value of one column of the trials."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from identbench.analysis.phrases import counted
from identbench.analysis.statistics import attempted, recovery
from identbench.problem import Array
from identbench.report.cases import mishaps
from identbench.report.entries import Entry, entries
from identbench.report.style import BLACK, legend_below


@dataclass(frozen=True, eq=False)
class Series:
    """The trials of one curve or set of boxes, and its look."""

    label: str  # safe for Matplotlib
    rows: pd.DataFrame
    line: dict[str, Any]  # keywords for `Axes.plot`, a color among them
    hatch: str = ""

    @classmethod
    def of(cls, entry: Entry, trials: pd.DataFrame) -> Self:
        return cls(entry.legend, entry.rows(trials), entry.line, entry.hatch)

    @classmethod
    def of_entries(cls, trials: pd.DataFrame) -> list[Self]:
        return [cls.of(entry, trials) for entry in entries(trials)]

    def within(self, rows: pd.DataFrame) -> Self:
        return replace(self, rows=self.rows[self.rows.index.isin(rows.index)])

    @property
    def box(self) -> dict[str, Any]:
        face = "white" if self.hatch else (self.line["color"], 0.55)
        return {"edgecolor": self.line["color"], "facecolor": face, "hatch": self.hatch}

    @property
    def median(self) -> dict[str, Any]:
        edge = (
            {"markeredgecolor": BLACK, "markeredgewidth": 0.4}
            if not self.hatch
            else {"markeredgewidth": 0.8}
        )
        return {**self.line, **edge, "linestyle": "none", "markersize": 3.2}


@dataclass(frozen=True)
class Scale:
    """The horizontal axis: the values of one column, evenly spaced."""

    column: str
    ticks: dict[Any, str]  # label by value

    def spread(self, axes: Axes, series: Sequence[Series], width: float) -> Iterator[Series]:
        """The series that have attempted fits, with their places on the axis as the column `x`."""
        axes.set_xticks(range(len(self.ticks)), self.ticks.values())
        axes.set_xlim(-0.5, len(self.ticks) - 0.5)
        axes.grid(axis="y")
        places = {value: place for place, value in enumerate(self.ticks)}
        for one, offset in zip(series, _offsets(len(series), width), strict=True):
            if len(rows := attempted(one.rows)):
                yield replace(one, rows=rows.assign(x=rows[self.column].map(places) + offset))


def recovery_curves(axes: Axes, series: Sequence[Series], scale: Scale) -> None:
    """Exact recovery in percent, with Wilson intervals."""
    for one in scale.spread(axes, series, min(0.1 * len(series), 0.6)):
        rates = recovery(one.rows, ["x"])
        # Clean data from a fixed start have one trial, and nothing is left to chance.
        certain = (rates["trials"] == 1) & (one.rows.groupby("x")["nsr"].max() == 0).to_numpy()
        low, high = (rates[end].mask(certain) for end in ("low", "high"))
        _curve(axes, one, rates["x"], rates["rate"], low, high)
    axes.set_ylim(-4, 104)


def mean_curves(axes: Axes, series: Sequence[Series], scale: Scale, metric: str) -> None:
    """The metric's mean, with its standard error."""
    for one in scale.spread(axes, series, min(0.1 * len(series), 0.6)):
        values = one.rows.groupby("x")[metric]
        mean, error = values.mean(), values.sem().fillna(0)
        _curve(axes, one, mean.index, mean, mean - error, mean + error)


def boxes(axes: Axes, series: Sequence[Series], scale: Scale, metric: str) -> None:
    """Box plots. The median carries the series' marker, as a box often has no height at all."""
    import seaborn as sns

    width = min(0.2 * len(series), 0.86)
    if drawn := list(scale.spread(axes, series, width)):
        rows = pd.concat(
            [one.rows[["x", metric]].assign(hue=str(i)) for i, one in enumerate(drawn)]
        )
        frame = {"xlim": axes.get_xlim(), "xticks": axes.get_xticks(), "xlabel": "", "ylabel": ""}
        sns.boxplot(
            rows.reset_index(),
            x="x",
            y=metric,
            hue="hue",
            ax=axes,
            native_scale=True,
            dodge=False,
            legend=False,
            widths=0.8 * width / len(series),
            linewidth=0.6,
            showcaps=False,
            flierprops={"marker": ".", "markersize": 2, "markeredgewidth": 0},
        )
        axes.set(**frame)
    for one, parts in zip(drawn, axes.containers, strict=True):
        _paint(parts, one)
        medians = one.rows.groupby("x")[metric].median()
        (marks,) = axes.plot(medians.index, medians, zorder=4, **one.median)
        marks.set_markersize(min(marks.get_markersize(), 19 / len(series)))  # room for neighbours
    for place in range(1, len(scale.ticks), 2):
        axes.axvspan(place - 0.5, place + 0.5, color="#F4F4F4", linewidth=0, zorder=0)


def legend(figure: Figure, series: Sequence[Series], scale: Scale, *, boxed: bool = False) -> None:
    """Names the series, counts their trials, and owns up to failed and unsupported fits."""
    handles = [
        (Patch(linewidth=0.6, **one.box), Line2D([], [], **one.median))
        if boxed
        else Line2D([], [], **one.line)
        for one in series
    ]
    labels = [f"{s.label} ({note})" if (note := mishaps(s.rows)) else s.label for s in series]
    legend_below(figure, handles, _trial_count(series, scale), labels)


def _trial_count(series: Sequence[Series], scale: Scale) -> str:
    cell = ["pde", "convention", scale.column]
    sizes = {size for one in series for size in attempted(one.rows).groupby(cell).size()}
    most = counted(max(sizes, default=0), "trial")
    return f"Up to {most} each" if len(sizes) > 1 else f"{most} each"


def _paint(parts: Any, one: Series) -> None:
    colour = one.line["color"]
    for box in parts.boxes:
        box.set(**one.box)
    for line in [*parts.whiskers, *parts.medians, *parts.fliers]:
        line.set(color=colour, markerfacecolor=colour)
    for artist in [*parts.boxes, *parts.whiskers, *parts.medians, *parts.fliers]:
        artist.set_in_layout(False)  # they lie inside the axes, and measuring them is slow


def _offsets(count: int, width: float) -> Array:
    return (np.arange(count) - (count - 1) / 2) * width / max(count, 1)


def _curve(axes: Axes, one: Series, x: Any, y: Any, low: Any, high: Any) -> None:
    axes.vlines(x, low, high, color=one.line["color"], linewidth=0.7, alpha=0.55)
    axes.plot(x, y, markeredgewidth=0.8, **one.line)
