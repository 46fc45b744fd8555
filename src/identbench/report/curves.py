"""Recovery against noise on one track, with some entries standing out from their rivals."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from identbench.analysis.phrases import in_percent
from identbench.escaping import for_figure
from identbench.report.boards.board import Board
from identbench.report.boards.conditions import conditions
from identbench.report.cases import cases
from identbench.report.panels import Series
from identbench.report.style import legend_below, new_figure
from identbench.report.sweeps import NSR_LABEL, RECOVERY_LABEL, empty_figure, recovery_figure


def curves(board: Board, bold: Collection[str]) -> Figure:
    """A panel on the common problems and, if they are not all, one on each entry's own."""
    if not board.ranked:
        return empty_figure()
    panels = {"All problems": False}
    if not board.same_ground:
        panels = {"The problems that all entries attempted": True} if len(board.common) else {}
        panels["Each entry's own problems, which may be easier or harder than another's"] = False
    figure = new_figure((2.5 if board.is_sweep else 3.4) * len(panels))
    for axes, (title, common) in zip(
        figure.subplots(len(panels), squeeze=False).flat, panels.items(), strict=True
    ):
        _panel(axes, board, board.recovery(["condition"], common=common), bold)
        axes.set(title=title, ylabel=RECOVERY_LABEL, ylim=(-4, 104))
    handles = [
        Line2D([], [], label=entry.legend, **_look(board, key, bold))
        for key, entry in board.ranked.items()
    ]
    legend_below(figure, handles)
    return figure


def curves_by_equation(board: Board, bold: Collection[str]) -> Figure:
    """For a track whose conditions are levels of one noise."""
    series = [
        Series(entry.legend, entry.rows(board.trials), _look(board, key, bold))
        for key, entry in board.ranked.items()
    ]
    return recovery_figure(cases(board.trials, {}), series, height=1.9)


def _panel(axes: Axes, board: Board, rates: pd.DataFrame, bold: Collection[str]) -> None:
    """A line joins the levels of one kind of noise and sampling, and nothing else."""
    seen = conditions(board.trials)
    rates = rates.reset_index().join(seen, on="condition")
    count = len(board.ranked)
    shifts = (np.arange(count) - (count - 1) / 2) * min(
        0.025 if board.is_sweep else 0.1, 0.8 / count
    )
    for key, shift in zip(board.ranked, shifts, strict=True):
        look = _look(board, key, bold)
        for _, own in rates[rates["entry"] == key].groupby(["convention", "noise", "sampling"]):
            x = own["condition"] + shift
            axes.vlines(x, own["low"], own["high"], look["color"], lw=look["linewidth"], alpha=0.5)
            axes.plot(x, own["rate"], **look)
    if board.is_sweep:
        axes.set_xticks(seen.index, map(in_percent, seen["nsr"]))
        axes.set_xlabel(NSR_LABEL)
    else:
        labels = [for_figure(label, 40) for label in seen["label"]]
        axes.set_xticks(seen.index, labels, rotation=35, ha="right", rotation_mode="anchor")
        for place in seen.index[1::2]:
            axes.axvspan(place - 0.5, place + 0.5, color="#F4F4F4", linewidth=0, zorder=0)
    axes.set_xlim(-0.5, len(seen) - 0.5)
    axes.grid(axis="y")


def _look(board: Board, key: str, bold: Collection[str]) -> dict[str, Any]:
    weight = {"linewidth": 1.8, "markersize": 5, "zorder": 3} if key in bold else {}
    return board.ranked[key].line | {"linewidth": 0.7, "markersize": 3} | weight
