"""The errors of Projected-IDENT's coefficients."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import norm

from identbench.analysis.phrases import level
from identbench.analysis.statistics import attempted
from identbench.escaping import for_figure
from identbench.report.run import Run
from identbench.report.style import (
    BLACK,
    MARKERS,
    SKY,
    legend_below,
    new_figure,
    no_trials,
)

Z_RANGE = 5


def errors_figure(run: Run, trials: pd.DataFrame, z: pd.DataFrame) -> Figure:
    noisy = attempted(trials[trials["nsr"] > 0])
    figure = new_figure(max(2.4, 1 + 0.18 * noisy["pde"].nunique()))
    left, right = figure.subplots(1, 2, width_ratios=[6, 5])
    left.set_title("(a) Error of the coefficients")
    right.set_title("(b) Errors in standard errors")
    _errors(left, run, noisy)
    _z_scores(right, z["z"])
    legend_below(figure, left.get_legend_handles_labels()[0], title="Noise in (a)")
    return figure


def _errors(axes: Axes, run: Run, trials: pd.DataFrame) -> None:
    if trials.empty:
        no_trials(axes)
        return
    medians = trials.groupby(["pde", "nsr"])["e_in"].median().unstack()
    shades = colormaps["viridis"](np.linspace(0.85, 0, medians.shape[1]))
    for n, nsr in enumerate(medians):
        marker = MARKERS[n % len(MARKERS)]
        axes.plot(medians[nsr], range(len(medians)), marker, color=shades[n], label=level(nsr))
    axes.set_yticks(range(len(medians)), [for_figure(run.names[pde], 36) for pde in medians.index])
    axes.set(xscale="log", xlabel="Median $E_\\mathrm{in}$ (%)", ylim=(len(medians) - 0.5, -0.5))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid()


def _z_scores(axes: Axes, z: pd.Series) -> None:
    if z.empty:
        no_trials(axes)
        return
    edges = np.linspace(-Z_RANGE, Z_RANGE, 41)
    density, _ = np.histogram(z.clip(-Z_RANGE, Z_RANGE), edges, density=True)
    axes.stairs(density, edges, fill=True, color=SKY, label=f"{len(z):,} coefficients")
    x = np.linspace(-Z_RANGE, Z_RANGE, 200)
    axes.plot(x, norm.pdf(x), color=BLACK, label="Standard normal")
    axes.set(
        xlabel="(found − true) / standard error\nThe end bins hold all beyond",
        ylabel="Density",
        ylim=(0, 1.25 * max(density.max(), norm.pdf(0))),
    )
    axes.legend(loc="upper right", handlelength=1.2)
