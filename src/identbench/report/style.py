"""The look of every figure, and how figures are saved."""

from collections.abc import Sequence
from io import BytesIO
from math import ceil
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from PIL import Image

from identbench.files import atomic
from identbench.report.tables import NO_TRIALS

WIDTH = 7.2  # inches: both columns of a journal's page
DPI = 170

# From Okabe and Ito's palette for colour-blind readers.
RED, BLUE, GREEN, ORANGE, PURPLE = "#D55E00", "#0072B2", "#009E73", "#E69F00", "#CC79A7"
SKY, BLACK, GREY = "#56B4E9", "#222222", "#888888"
LINES = ["-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2))]
MARKERS = "osD^vPX<>ph*d8H"

_JOURNAL = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.labelsize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.title_fontsize": 7,
    "figure.titlesize": 9,
    "figure.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "legend.columnspacing": 1.4,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}


def new_figure(height: float, width: float = WIDTH) -> Figure:
    """An empty figure in the journal style, whatever the user's matplotlibrc says."""
    style.use(["default", _JOURNAL])
    return Figure(figsize=(width, height), dpi=DPI, layout="constrained")


def subfigures(parent: Figure | SubFigure, rows: int, columns: int, **grid: Any) -> list[SubFigure]:
    return list(parent.subfigures(rows, columns, squeeze=False, **grid).flat)


def no_trials(axes: Axes, message: str = NO_TRIALS) -> None:
    axes.text(0.5, 0.5, message, ha="center", va="center", color=GREY, transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def legend_below(
    figure: Figure,
    handles: Sequence[Any],
    title: str | None = None,
    labels: Sequence[str] | None = None,
) -> None:
    """One legend for all panels, in as many columns as fit. The figure grows to hold it."""
    labels = labels or [handle.get_label() for handle in handles]
    if not handles:
        return
    for rows in range(1, len(handles) + 1):
        columns = ceil(len(handles) / rows)
        legend = figure.legend(
            handles, labels, loc="outside lower center", ncols=columns, title=title
        )
        extent = legend.get_window_extent()
        if extent.width <= 0.98 * figure.bbox.width or columns == 1:
            break
        legend.remove()
    figure.set_figheight(figure.get_figheight() + extent.height / figure.dpi)


def save(figure: Figure, stem: Path) -> None:
    """Write stem.png and stem.pdf. The same figure gives the same bytes."""
    # Laid out once and for all; otherwise each format would be drawn twice.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    drawn = BytesIO()
    figure.savefig(drawn, format="png", dpi=DPI, pil_kwargs={"compress_level": 0})
    # With 256 colours the file is less than half the size. The PDF keeps every colour.
    image = Image.open(drawn).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    with atomic(Path(f"{stem}.png")) as part:
        image.save(part, format="png", dpi=(DPI, DPI))
    with atomic(Path(f"{stem}.pdf")) as part:
        figure.savefig(part, format="pdf", dpi=DPI, metadata={"CreationDate": None})
