"""Figures 7 to 10: every method of the experiment `comparison`, by its kind of dictionary."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from identbench.analysis.paper import CLASSICAL
from identbench.report.cases import cases
from identbench.report.panels import Series, boxes, legend
from identbench.report.paper.job import PaperJob
from identbench.report.style import new_figure, subfigures
from identbench.report.sweeps import (
    METRICS,
    NSR_LABEL,
    empty_figure,
    noise_scale,
    recovery_figure,
    title,
)


def score_figure(trials: pd.DataFrame, series: list[Series]) -> Figure:
    if trials.empty:
        return empty_figure()
    found, scale = cases(trials, CLASSICAL), noise_scale(trials)
    figure = new_figure(2.85 * len(found))
    for part, case in zip(subfigures(figure, len(found), 1), found, strict=True):
        part.suptitle(title(case, 80))
        own = [one.within(case.rows) for one in series]
        panels = part.subplots(2, 2, sharex=True)
        for axes, (metric, label) in zip(panels.flat, METRICS.items(), strict=True):
            boxes(axes, own, scale, metric)
            axes.set_ylabel(label)
        tpr, ppv, e_in, e_out = panels.flat
        for axes, top in [(tpr, 1), (ppv, 1), (e_out, 100)]:
            axes.set(ylim=(-0.06 * top, 1.06 * top), yticks=[0, top / 2, top])
        # Errors range from a thousandth of a percent to many thousands.
        e_in.set_yscale("symlog", linthresh=1, linscale=0.6)
        e_in.minorticks_off()
        e_in.set_ylim(-0.3, 1.6 * max(100, case.rows["e_in"].max()))
        e_in.yaxis.get_major_locator().set_params(numticks=7)
        e_in.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        for axes in panels[-1]:
            axes.set_xlabel(NSR_LABEL)
        part.align_ylabels()
    legend(figure, series, scale, boxed=True)
    return figure


def make(job: PaperJob) -> None:
    trials = job.experiment("comparison")
    strong = trials["dictionary"].str.startswith("S")
    # The paper shows its own method on both dictionaries beside the weak-form methods.
    weak = ~strong | (trials["method"] == "s-ident")
    for number, rows in {7: trials[strong], 9: trials[weak]}.items():
        series = Series.of_entries(rows)
        job.figure(number, score_figure(rows, series))
        job.figure(number + 1, recovery_figure(cases(rows, CLASSICAL), series))
