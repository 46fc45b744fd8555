"""Figures 11, 12 and 17: S-IDENT with other polynomial degrees and other filters."""

import json
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from identbench.analysis.paper import CLASSICAL
from identbench.analysis.phrases import level
from identbench.differentiation.scheme import Scheme
from identbench.escaping import for_figure
from identbench.report import style
from identbench.report.cases import cases
from identbench.report.panels import Scale, Series, legend, mean_curves, recovery_curves
from identbench.report.paper.job import PaperJob
from identbench.report.sweeps import METRICS, RECOVERY_LABEL, empty_figure, recovery_figure, title

FILTERS = {
    "default": "S1: SURE-SG",
    "s2": "S2: MaxPol in space",
    "s3": "S3: MaxPol in space and time",
    "s4": "S4: SDD, window-matched",
    "s5": "S5: SDD, accuracy-matched",
}
# Not the colours of the methods, except for S-IDENT itself.
FILTER_COLOURS = [style.RED, style.SKY, style.SKY, "#332288", "#332288", style.GREY]
NOISE_COLOURS = [style.GREY, style.SKY, "#332288", "#882255"]


def look(place: int, colours: list[str], line: int) -> dict[str, Any]:
    colour = colours[min(place, len(colours) - 1)]
    return {
        "color": colour,
        "linestyle": style.LINES[line % len(style.LINES)],
        "marker": style.MARKERS[place % len(style.MARKERS)],
        "markerfacecolor": "white" if line else colour,
    }


def filter_figure(trials: pd.DataFrame) -> Figure:
    variants = list(dict.fromkeys([*FILTERS, *trials["variant"]]))
    series = [
        Series(for_figure(FILTERS.get(variant, variant)), rows, look(place, FILTER_COLOURS, line))
        for place, (variant, line) in enumerate(zip(variants, cycle([0, 0, 1, 0, 1])))
        if len(rows := trials[trials["variant"] == variant])
    ]
    return recovery_figure(cases(trials, CLASSICAL), series)


def degree_figure(trials: pd.DataFrame) -> Figure:
    if trials.empty:
        return empty_figure()
    parameters = map(json.loads, trials["parameters"])
    trials = trials.assign(degree=[p.get("space_degree", Scheme.space_degree) for p in parameters])
    scale = Scale("degree", {degree: str(degree) for degree in sorted(trials["degree"].unique())})
    series = [
        Series(f"NSR {level(nsr)}", rows, look(place, NOISE_COLOURS, 0))
        for place, (nsr, rows) in enumerate(trials.groupby("nsr"))
    ]
    found, figure = cases(trials, CLASSICAL), style.new_figure(7.2)
    grid = figure.subplots(len(METRICS) + 1, len(found), sharex=True, sharey="row", squeeze=False)
    for column, case in zip(grid.T, found, strict=True):
        own = [one.within(case.rows) for one in series]
        for axes, metric in zip(column, METRICS, strict=False):
            mean_curves(axes, own, scale, metric)
        recovery_curves(column[-1], own, scale)
        column[0].set_title(title(case))
        column[-1].set_xlabel("Polynomial degree in space")
    for axes, label in zip(grid[:, 0], [*METRICS.values(), RECOVERY_LABEL], strict=True):
        axes.set_ylabel(label)
    figure.align_ylabels()
    legend(figure, series, scale)
    return figure


def make(job: PaperJob) -> None:
    degrees = job.experiment("degrees")
    for number, kind in {11: "S", 17: "W"}.items():
        job.figure(number, degree_figure(degrees[degrees["dictionary"].str.startswith(kind)]))
    job.figure(12, filter_figure(job.experiment("filters")))
