"""Recovery under the three conventions of noise: by level, and by entry."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from identbench.analysis.cells import excuse
from identbench.analysis.phrases import in_percent
from identbench.analysis.statistics import recovery
from identbench.escaping import for_figure
from identbench.report.entries import Entry
from identbench.report.style import BLACK, BLUE, GREY, RED, WIDTH, legend_below, new_figure
from identbench.report.sweeps import empty_figure

# Hollow and of different sizes, so that equal values do not hide each other.
LOOKS: dict[str, dict[str, Any]] = {
    "std": {"color": BLACK, "marker": "o", "markersize": 2.8, "zorder": 4},
    "rms": {"color": RED, "marker": "s", "markersize": 5.5, "fillstyle": "none"},
    "centered": {"color": BLUE, "marker": "D", "markersize": 4.5, "fillstyle": "none", "ls": ":"},
}


def conventions_figure(
    rows: pd.DataFrame, entries: Mapping[str, Entry], names: Mapping[str, str], sigmas: pd.DataFrame
) -> Figure:
    """A column for each equation. `sigmas` has each field's `rms_to_std` and `centered_to_std`."""
    if rows.empty:
        return empty_figure()
    equations, heights = rows.groupby("pde"), [1.6, 0.2 * len(entries)]
    figure = new_figure(1.3 + sum(heights), max(WIDTH, 2.2 + 1.4 * len(equations)))
    above, below = figure.subplots(
        2, len(equations), sharey="row", squeeze=False, height_ratios=heights
    )
    ratios = sigmas.groupby("pde")[["rms_to_std", "centered_to_std"]].max()
    for by_level, by_entry, (pde, own) in zip(above, below, equations, strict=True):
        rms, centered = ratios.loc[pde]
        title = f"{for_figure(names[pde], 24)}\nrms ×{rms:.1f}, centered ×{centered:.1f}"
        by_level.set_title(title, size=7.5)
        rates = recovery(own, ["convention", "entry", "nsr"])
        _by_level(by_level, rates, sorted(set(own["nsr"])))
        _by_entry(by_entry, rates, own, list(entries))
    above[0].set_ylabel("Exact recovery (%),\nmean over the entries")
    below[0].set_yticks(range(len(entries)), [entry.legend for entry in entries.values()])
    legend_below(figure, [Line2D([], [], label=name, **look) for name, look in LOOKS.items()])
    return figure


def _by_level(axes: Axes, rates: pd.DataFrame, levels: list[float]) -> None:
    for convention, own in rates.groupby("convention"):
        means = own.groupby("nsr")["rate"].mean()
        axes.plot([levels.index(nsr) for nsr in means.index], means, **LOOKS[convention])
    axes.set_xticks(range(len(levels)), map(in_percent, levels))
    axes.set(xlim=(-0.3, len(levels) - 0.7), ylim=(-4, 104), xlabel="Nominal noise (%)")
    axes.grid(axis="y")


def _by_entry(axes: Axes, rates: pd.DataFrame, rows: pd.DataFrame, keys: list[str]) -> None:
    for key, own in rows.groupby("entry"):
        y, means = (
            keys.index(key),
            rates[rates["entry"] == key].groupby("convention")["rate"].mean(),
        )
        if means.empty:
            axes.text(50, y, excuse(own), ha="center", va="center", size=6.5, color=GREY)
            continue
        axes.plot([means.min(), means.max()], [y, y], color=GREY, lw=0.8)
        for convention, mean in means.items():
            axes.plot(mean, y, **LOOKS[convention])
    for y in range(0, len(keys), 2):
        axes.axhspan(y - 0.5, y + 0.5, color="#F4F4F4", lw=0, zorder=0)
    axes.set(xlim=(-8, 108), xticks=[0, 50, 100], ylim=(len(keys) - 0.5, -0.5))
    axes.set_xlabel("Exact recovery (%),\nmean over the levels")
    axes.tick_params(axis="y", length=0)
