"""A leaderboard's heat map, and recovery against cost."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator, NullFormatter

from identbench.analysis.cells import DECLINED, INEXPRESSIBLE, RELIABLE, RUN
from identbench.analysis.phrases import counted, percent, reach
from identbench.analysis.statistics import CELL, mean_over_equations
from identbench.escaping import for_figure
from identbench.report.boards.board import Board
from identbench.report.entries import Entry
from identbench.report.style import BLACK, WIDTH, legend_below, new_figure, no_trials
from identbench.report.sweeps import empty_figure

SHADES = ScalarMappable(Normalize(0, 100), colormaps["YlGnBu"])
BLANKS = {INEXPRESSIBLE: "#F1F1F1", DECLINED: "#DDDDDD"}
MARKS = {"failed": ("!", "some fits failed"), "partial": ("†", "not all trials attempted")}


def heat_map(board: Board, bold: Collection[str] = ()) -> Figure:
    """A column for each entry, and rows for the equations and then for the conditions."""
    if not board.ranked:
        return empty_figure()
    heights = [0.2 * (len(board.equations) + 1), 0.2 * len(board.conditions)]
    tile_width = 0.64 if board.is_sweep else 0.54
    figure = new_figure(2.2 + sum(heights), max(WIDTH, 2.9 + tile_width * len(board.ranked)))
    above, below = figure.subplots(2, height_ratios=heights)
    _block(above, board, board.by_equation, board.equations, with_reach=board.is_sweep)
    _block(below, board, board.by_condition, board.conditions, with_reach=False)
    _name_entries(above, board, bold)

    marked = [(mark, text) for name, (mark, text) in MARKS.items() if board.by_equation[name].any()]
    notes = [f"{mark} {text}" for mark, text in marked]
    if board.is_sweep:
        reliable = f"Small print: the highest noise with {RELIABLE}% recovered"
        notes.insert(0, f"{reliable} (* not at every lower one)")
    bar = figure.colorbar(SHADES, ax=below, location="bottom", aspect=45, fraction=0.12)
    bar.outline.set_visible(False)
    bar.set_label("\n".join(filter(None, ["Exact recovery (%)", ";  ".join(notes)])), fontsize=7)
    return figure


def _name_entries(axes: Axes, board: Board, bold: Collection[str]) -> None:
    """Above the first row: the ranks, and above them the labels, long ones in two lines."""
    axes.tick_params(labeltop=True, labelbottom=False)
    legends = (entry.legend for entry in board.ranked.values())
    names = [text.replace(", ", ",\n", 1) if len(text) > 26 else text for text in legends]
    axes.set_xticks(range(len(names)), names, rotation=40, ha="left", rotation_mode="anchor")
    for key, label in zip(board.ranked, axes.get_xticklabels(), strict=True):
        label.set_fontweight("bold" if key in bold else "normal")
    axes.set_ylim(top=-1.5)
    axes.text(-0.6, -1, "Rank", ha="right", va="center", size=7, fontweight="bold")
    for x, key in enumerate(board.ranked):
        axes.text(x, -1, board.rank(key), ha="center", va="center", fontweight="bold")


def _block(
    axes: Axes, board: Board, table: pd.DataFrame, rows: Mapping[Any, str], *, with_reach: bool
) -> None:
    tiles = {tile.Index: tile for tile in table.itertuples()}
    for y, row in enumerate(rows):
        for x, key in enumerate(board.ranked):
            _tile(axes, x, y, tiles.get((key, row)), with_reach)
    axes.set_yticks(range(len(rows)), [for_figure(label, 40) for label in rows.values()])
    axes.set(xlim=(-0.5, len(board.ranked) - 0.5), xticks=[], ylim=(len(rows) - 0.5, -0.5))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _tile(axes: Axes, x: int, y: int, tile: Any, with_reach: bool) -> None:
    def write(text: str, size: float, ink: str, side: str = "center", shift: float = 0) -> None:
        axes.text(
            x + shift, y + 0.04, text, ha=side, va="center", size=size, c=ink, in_layout=False
        )

    if tile is None or tile.state != RUN:
        state = tile.state if tile else "not run"
        colour = BLANKS.get(state, "white")
        write(state, 5, "#777777")
    else:
        colour = to_hex(SHADES.cmap(tile.rate / 100))
        ink = "white" if tile.rate > 55 else BLACK
        marks = "".join(mark for name, (mark, _) in MARKS.items() if getattr(tile, name))
        if with_reach:
            write(percent(tile.rate) + marks, 7.5, ink, "right", -0.1)
            write(reach(tile.reach, patchy=tile.patchy), 5, ink, "left", -0.05)
        else:
            write(percent(tile.rate) + marks, 7.5, ink)
    corner = (x - 0.5, y - 0.5)
    axes.add_artist(Rectangle(corner, 1, 1, fc=colour, ec="white", lw=1, in_layout=False))


def cost(board: Board) -> Figure:
    if not board.ranked:
        return empty_figure()
    figure = new_figure(3.0)
    left, right = figure.subplots(1, 2)
    run = board.cells[board.cells["state"] == RUN]
    complete = run.groupby("entry")["pde"].transform("size") == run.groupby(CELL).ngroups
    complete &= run.groupby("entry")["inexpressible"].transform("sum") == 0
    _cost_panel(left, board, board.common, "(a) Equations that all entries attempted")
    _cost_panel(right, board, run[complete], "(b) Entries that attempted all equations")
    left.set_ylabel("Mean exact recovery (%)")
    legend_below(
        figure, [Line2D([], [], label=e.legend, **_marker(e)) for e in board.ranked.values()]
    )
    return figure


def _cost_panel(axes: Axes, board: Board, cells: pd.DataFrame, title: str) -> None:
    points = cells.groupby("entry").agg(cpu=("cpu_seconds", "median"))
    points["rate"] = mean_over_equations(cells, "rate", "entry")
    points = points[points["cpu"] > 0]  # an adapter that never started has no cost to draw
    axes.set_title(f"{title}\n{counted(cells['pde'].nunique(), 'equation')}")
    if points.empty:
        no_trials(axes, "None")
        return
    for point in points.itertuples():
        axes.plot(point.cpu, point.rate, **_marker(board.entries[point.Index]))
    shortest, longest = points["cpu"].min() / 1.7, points["cpu"].max() * 1.7
    axes.set(xscale="log", xlim=(shortest, longest), ylim=(-4, 104), xlabel="CPU seconds per fit")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if longest < 300 * shortest else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid()


def _marker(entry: Entry) -> dict[str, Any]:
    return entry.line | {"linestyle": "none", "markersize": 7}
