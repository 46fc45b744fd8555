"""Figures 14 and 15: how alike the columns of a dictionary are."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identbench.analysis.paper import CLASSICAL
from identbench.differentiation.features import feature_matrix
from identbench.equations import load_pde
from identbench.escaping import for_figure
from identbench.problem import Array, Trajectory
from identbench.report.paper.job import PaperJob
from identbench.report.style import BLUE, LINES, RED, legend_below, new_figure, subfigures

NOISE = {0.0: "clean", 0.2: "NSR 20%"}
BINS = np.linspace(0, 1, 11)


def features(data: Trajectory, dictionary: str) -> Array:
    """Without the constant."""
    return feature_matrix(data.pose(dictionary))[0][:, 1:]


def correlations(columns: Array) -> Array:
    """The absolute correlation of each pair of columns of an array (points, terms), as a vector."""
    matrix = np.abs(np.corrcoef(columns, rowvar=False))
    return matrix[np.triu_indices_from(matrix, 1)]


def heading(pde: str) -> str:
    return for_figure(f"({CLASSICAL[pde]}) {load_pde(pde).label}")


def draw_histograms(axes: Axes, job: PaperJob, pde: str, dictionary: str) -> None:
    columns = (features(job.first_trial(pde, nsr), dictionary) for nsr in NOISE)
    clean, noisy = map(correlations, columns)
    shares = [np.full(len(clean), 100 / len(clean))] * 2
    labels = ["Clean", NOISE[0.2]]
    axes.hist([clean, noisy], list(BINS), weights=shares, color=[BLUE, RED], label=labels)
    note = f"{len(clean):,} pairs\nclean mean {clean.mean():.3f}\nnoisy mean {noisy.mean():.3f}"
    axes.text(0.97, 0.95, note, ha="right", va="top", fontsize=6.5, transform=axes.transAxes)
    axes.set(title=f"Type-{dictionary[0]} {dictionary[1:]}", xlim=(0, 1))
    axes.set(xticks=[0, 0.5, 1], xlabel="Absolute correlation", ylabel="Pairs (%)")
    axes.label_outer()


def correlation_figure(job: PaperJob) -> Figure:
    figure = new_figure(3.5)
    for part, pde in zip(subfigures(figure, 1, 2, wspace=0.04), ["burgers", "kdv"], strict=True):
        part.suptitle(heading(pde))
        dictionaries = ["W(4,3)", "W(6,4)", "S(4,3)", "S(6,4)"]
        for axes, dictionary in zip(part.subplots(2, 2).flat, dictionaries, strict=True):
            axes.sharey(figure.axes[0])
            draw_histograms(axes, job, pde, dictionary)
    legend_below(figure, axes.get_legend_handles_labels()[0])
    return figure


def spectrum_figure(job: PaperJob) -> Figure:
    figure = new_figure(4.0)
    grid = figure.subplots(2, len(CLASSICAL), sharex=True, sharey="row")
    dictionaries = {"S(7,2)": RED, "W(6,6)": BLUE}
    for (raw, scaled), pde in zip(grid.T, CLASSICAL, strict=True):
        for dictionary, (nsr, line) in product(dictionaries, zip(NOISE, LINES, strict=False)):
            # The triangle has the singular values and the column lengths of the tall matrix.
            columns = features(job.first_trial(pde, nsr), dictionary)
            triangle = np.asarray(np.linalg.qr(columns, mode="r"))
            label = f"Type-{dictionary[0]} {dictionary[1:]}, {len(triangle)} terms, {NOISE[nsr]}"
            for axes, lengths in [(raw, 1), (scaled, np.linalg.norm(triangle, axis=0))]:
                values = np.linalg.svdvals(triangle / lengths)
                ranks = np.arange(1, len(values) + 1)
                look = {"color": dictionaries[dictionary], "linestyle": line, "label": label}
                axes.semilogy(ranks, values / values[0], **look)
                axes.grid(True)
        raw.set_title(heading(pde))
        scaled.set_xlabel("Index $k$")
    grid[0, 0].set_ylabel(r"$\sigma_k/\sigma_1$, columns as they are")
    grid[1, 0].set_ylabel(r"$\sigma_k/\sigma_1$, unit columns")
    figure.align_ylabels()
    legend_below(figure, raw.get_lines())
    return figure


def make(job: PaperJob) -> None:
    job.figure(14, correlation_figure(job))
    job.figure(15, spectrum_figure(job))
