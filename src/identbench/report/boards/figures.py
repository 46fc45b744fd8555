"""The heat map of method × equation, and recovery against cost."""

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
from identbench.analysis.phrases import counted, level, percent, rank, reach
from identbench.report.chapters.board import Board
from identbench.report.entries import Entry
from identbench.report.escaping import wrapped
from identbench.report.style import BLACK, legend_below, new_figure, no_trials

SHADES = ScalarMappable(Normalize(0, 100), colormaps["YlGnBu"])
BLANKS = {INEXPRESSIBLE: "#F1F1F1", DECLINED: "#DDDDDD"}


def heat_map(board: Board) -> Figure:
    rows, columns = len(board.entries), len(board.equations)
    figure = new_figure(2.0 + 0.37 * rows, max(7.2, 2.4 + 0.5 * columns))
    axes = figure.subplots()
    if not rows:
        no_trials(axes)
        return figure
    tiles = {tile.Index: tile for tile in board.tiles.itertuples()}
    for y, key in enumerate(board.entries):
        for x, pde in enumerate(board.equations):
            _tile(axes, x, y, tiles.get((key, pde)))
    names = [wrapped(name) for name in board.equations.values()]
    axes.set_xticks(range(columns), names, rotation=45, ha="left", rotation_mode="anchor")
    axes.set_yticks(range(rows), [entry.legend for entry in board.entries.values()], fontsize=8)
    axes.set(xlim=(-1.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    for y, text in enumerate(["Rank", *(rank(board.standings["rank"], k) for k in board.entries)]):
        axes.text(-1, max(y - 1, -0.8), text, ha="center", va="center", fontweight="bold")
    bar = figure.colorbar(SHADES, ax=axes, location="bottom", shrink=0.45, aspect=45, pad=0.02)
    bar.outline.set_visible(False)
    bar.set_label(
        f"Exact recovery (%), mean over {level(board.levels[0])} to {level(board.levels[-1])} "
        f"noise. Small print: the highest noise at which {RELIABLE}% is recovered.\n"
        "* short of that at some lower noise     † tuned for this equation     ! some fits failed",
        fontsize=7,
    )
    return figure


def _tile(axes: Axes, x: int, y: int, tile: Any) -> None:
    def write(text: str, down: float, size: float, colour: str) -> None:
        axes.text(x, y + down, text, ha="center", va="center", size=size, c=colour, in_layout=False)

    if tile is None or tile.state != RUN:
        state = tile.state if tile else "not run"
        colour = BLANKS.get(state, "white")
        write(state.replace(" ", "\n"), 0, 6, "#666666")
    else:
        colour = to_hex(SHADES.cmap(tile.rate / 100))
        ink = "white" if tile.rate > 55 else BLACK
        tuned = "†" if tile.tuned else ""
        failed = "!" if tile.failed else ""
        write(f"{percent(tile.rate)}{tuned}{failed}", -0.13, 9, ink)
        write(reach(tile.reach, patchy=tile.patchy), 0.25, 6, ink)
    axes.add_artist(Rectangle((x - 0.5, y - 0.5), 1, 1, fc=colour, ec="white", lw=1.5))


def cost(board: Board) -> Figure:
    figure = new_figure(3.0)
    left, right = figure.subplots(1, 2)
    run = board.cells[board.cells["state"] == RUN]
    complete = run.groupby("entry")["pde"].transform("size") == len(run.groupby(["pde", "nsr"]))
    _cost_panel(left, board, board.common, "(a) Equations that all entries attempted")
    _cost_panel(right, board, run[complete], "(b) Entries that attempted all equations")
    left.set_ylabel("Mean exact recovery (%)")
    legend_below(
        figure, [Line2D([], [], label=e.legend, **_marker(e)) for e in board.entries.values()]
    )
    return figure


def _cost_panel(axes: Axes, board: Board, cells: pd.DataFrame, title: str) -> None:
    points = cells.groupby("entry").agg(cpu=("cpu_seconds", "median"), rate=("rate", "mean"))
    points = points[points["cpu"] > 0]  # an adapter that never started has no cost to draw
    axes.set_title(f"{title}\n{counted(cells['pde'].nunique(), 'equation')}")
    if points.empty:
        no_trials(axes)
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
