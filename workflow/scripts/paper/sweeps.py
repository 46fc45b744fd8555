"""What the figures of trials share: their labels, and exact recovery against the noise level."""

import pandas as pd
from matplotlib.figure import Figure
from paper_job import CLASSICAL

from identbench.report.cases import Case, cases, percent
from identbench.report.escaping import for_figure
from identbench.report.panels import Scale, Series, legend, recovery_curves
from identbench.report.style import new_figure, no_trials

METRICS = {
    "tpr": "TPR",
    "ppv": "PPV",
    "e_in": r"$E_\mathrm{in}$ (%)",
    "e_out": r"$E_\mathrm{out}$ (%)",
}
NSR_LABEL = "Noise-to-signal ratio (%)"
RECOVERY_LABEL = "Exact recovery (%)"
COLUMNS = 3


def title(case: Case, width: int = 32) -> str:
    return for_figure(case.title, width)


def noise_scale(trials: pd.DataFrame) -> Scale:
    return Scale("nsr", {nsr: percent(nsr) for nsr in sorted(trials["nsr"].unique())})


def empty_figure() -> Figure:
    figure = new_figure(1.2)
    axes = figure.subplots()
    no_trials(axes)
    axes.set_axis_off()
    return figure


def recovery_figure(trials: pd.DataFrame, series: list[Series]) -> Figure:
    if trials.empty:
        return empty_figure()
    found, scale = cases(trials, CLASSICAL), noise_scale(trials)
    rows, columns = -(-len(found) // COLUMNS), min(len(found), COLUMNS)
    figure = new_figure(2.4 * rows)
    for index, case in enumerate(found):
        axes = figure.add_subplot(rows, columns, index + 1, title=title(case), xlabel=NSR_LABEL)
        recovery_curves(axes, [one.within(case.rows) for one in series], scale)
        if index % columns:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel(RECOVERY_LABEL)
    legend(figure, series, scale)
    return figure
