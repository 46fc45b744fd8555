"""Figure 16: the clean trajectories of equations (A) to (F)."""

import numpy as np
from matplotlib.figure import Figure, SubFigure

from identbench.analysis.paper import GENERAL
from identbench.equations import load_pde
from identbench.escaping import for_figure
from identbench.problem import Array, Trajectory
from identbench.report.paper.job import PaperJob
from identbench.report.style import new_figure, subfigures

SNAPSHOTS = 4


def span(axis: Array) -> tuple[float, float]:
    """From the outer edge of the first cell to that of the last."""
    half = (axis[1] - axis[0]) / 2
    return axis[0] - half, axis[-1] + half


def draw_history(part: SubFigure, data: Trajectory) -> None:
    panels = part.subplots(1, len(data.fields), squeeze=False).flat
    for axes, (name, u) in zip(panels, data.fields.items(), strict=True):
        extent = (*span(data.space[0]), *span(data.t))
        image = axes.imshow(u, origin="lower", extent=extent, aspect="auto")
        part.colorbar(image, ax=axes, pad=0.02).ax.set_title(f"${name}$", fontsize=8)
        axes.set(xlabel="$x$", ylabel="$t$")
        axes.locator_params(axis="x", steps=[1, 2, 3], nbins=3)


def draw_snapshots(part: SubFigure, data: Trajectory) -> None:
    u, extent = data.fields["u"], (*span(data.space[0]), *span(data.space[1]))
    panels = part.subplots(1, SNAPSHOTS, sharey=True)
    frames = np.linspace(0, len(data.t) - 1, SNAPSHOTS).round().astype(int)
    for axes, frame in zip(panels, frames, strict=True):
        limits = {"vmin": u.min(), "vmax": u.max()}
        image = axes.imshow(u[frame].T, origin="lower", extent=extent, **limits)
        axes.set_title(f"$t$ = {data.t[frame]:.2g}", fontsize=8)
        axes.set(xlabel="$x$", ylabel="$y$")
        axes.label_outer()
    part.colorbar(image, ax=panels, pad=0.01, aspect=15).ax.set_title("$u$", fontsize=8)


def trajectory_figure(job: PaperJob) -> Figure:
    data = {pde: job.first_trial(pde) for pde in GENERAL}
    lines = [pde for pde in GENERAL if len(data[pde].space) == 1]
    planes = [pde for pde in GENERAL if pde not in lines]
    figure = new_figure(8.2)
    top, *rest = subfigures(figure, 1 + len(planes), 1)
    across = subfigures(top, 1, len(lines), width_ratios=[len(data[pde].fields) for pde in lines])
    for part, pde in zip([*across, *rest], [*lines, *planes], strict=True):
        part.suptitle(for_figure(f"({GENERAL[pde]}) {load_pde(pde).label}"))
        (draw_history if pde in lines else draw_snapshots)(part, data[pde])
    return figure


def make(job: PaperJob) -> None:
    job.figure(16, trajectory_figure(job))
