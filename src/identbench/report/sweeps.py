"""What the figures of trials share: their labels, and exact recovery against the noise level."""

from collections.abc import Sequence
from math import ceil

import pandas as pd
from matplotlib.figure import Figure

from identbench.analysis.phrases import in_percent
from identbench.escaping import for_figure, wrapped
from identbench.report.cases import Case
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


def title(case: Case, width: int = 32) -> str:
    return for_figure(case.title, width)


def noise_scale(trials: pd.DataFrame) -> Scale:
    return Scale("nsr", {nsr: in_percent(nsr) for nsr in sorted(trials["nsr"].unique())})


def empty_figure() -> Figure:
    figure = new_figure(1.2)
    axes = figure.subplots()
    no_trials(axes)
    axes.set_axis_off()
    return figure


def recovery_figure(
    panels: Sequence[Case], series: Sequence[Series], *, columns: int = 3, height: float = 2.4
) -> Figure:
    """Exact recovery against noise, with a panel of this height in inches for each case."""
    if not panels:
        return empty_figure()
    scale = noise_scale(pd.concat(case.rows for case in panels))
    rows, columns = ceil(len(panels) / columns), min(len(panels), columns)
    figure = new_figure(height * rows)
    for index, case in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        recovery_curves(axes, [one.within(case.rows) for one in series], scale)
        if columns > 3:
            axes.set_title(wrapped(case.title), size=7.5)
        else:
            axes.set_title(title(case))
        if index + columns >= len(panels):
            axes.set_xlabel(NSR_LABEL if columns <= 3 else "Noise (%)")
        if index % columns:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel(RECOVERY_LABEL if columns <= 3 else "Recovery (%)")
    legend(figure, series, scale)
    return figure
