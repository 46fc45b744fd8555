"""One picture of all tracks: each entry's recovery and rank on each."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identbench.analysis.phrases import percent
from identbench.report.boards.board import Board
from identbench.report.entries import Entry
from identbench.report.run import entered
from identbench.report.style import BLACK, GREY, WIDTH, new_figure
from identbench.report.sweeps import RECOVERY_LABEL, empty_figure


def overview(boards: Mapping[str, Board], subtitles: Mapping[str, str]) -> Figure:
    """A panel for each track, and a row for each entry that is ranked on any."""
    entries = _in_order(boards)
    if not entries:
        return empty_figure()
    figure = new_figure(1.1 + 0.21 * len(entries), max(WIDTH, 2.4 + 1.2 * len(boards)))
    panels = figure.subplots(1, len(boards), sharey=True, squeeze=False)[0]
    for axes, (track, board) in zip(panels, boards.items(), strict=True):
        axes.set_title(f"{track}\n", fontweight="bold")
        where = {"xycoords": "axes fraction", "xytext": (0, 5), "textcoords": "offset points"}
        axes.annotate(subtitles.get(track, ""), (0.5, 1), ha="center", size=7, **where)
        _panel(axes, board, entries)
    panels[0].set_yticks(range(len(entries)), [entry.legend for entry in entries.values()])
    panels[0].set_ylim(len(entries) - 0.5, -0.5)
    figure.supxlabel(f"{RECOVERY_LABEL} with its 95% interval, and the rank to its left")
    return figure


def _in_order(boards: Mapping[str, Board]) -> dict[str, Entry]:
    """As ranked on the first track, then those that join on later ones."""
    keys = dict.fromkeys(key for board in boards.values() for key in board.ranked)
    if not keys:
        return {}
    entries = entered(pd.concat(board.trials for board in boards.values() if board.ranked))[1]
    return {key: entries[key] for key in keys}


def _panel(axes: Axes, board: Board, entries: Mapping[str, Entry]) -> None:
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    if not board.ranked:
        axes.text(0.5, 0.5, "No trials", ha="center", color=GREY, transform=axes.transAxes)
        axes.set_xticks([])  # and not the ticks of y, which the panels share
        return
    unable = set(board.cells.loc[board.cells["inexpressible"] > 0, "entry"])
    for y, (key, entry) in enumerate(entries.items()):
        if key not in board.ranked:
            absence = "cannot express" if key in unable else "declined"
            if key in board.entries:
                axes.text(2, y, absence, va="center", size=6, color=GREY)
            continue
        if key in board.parts:  # its bar would be of other problems than the rest
            axes.text(2, y, "met only a part", va="center", size=6, color=GREY)
            continue
        rate, low, high = board.first_rates.loc[key]
        axes.barh(y, 100, 0.74, color="#F4F4F4")
        axes.barh(y, rate, 0.74, color=entry.colour, lw=0, alpha=0.65)
        axes.plot([low, high], [y, y], color=BLACK, lw=0.8)
        rank = board.rank(key) + "†" * bool(board.overtaken(key))
        axes.text(-4, y, rank, ha="right", va="center", size=7, fontweight="bold")
        axes.text(high + 3, y + 0.03, percent(rate), va="center", size=7)
    axes.set(xlim=(-28, 125), xticks=[0, 50, 100])
    axes.spines["bottom"].set_bounds(0, 100)
