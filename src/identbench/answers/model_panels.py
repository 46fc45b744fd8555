"""The rows of a plot that show the models: the ladder, the rivals, and the profiles."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from identbench.answers.field_panels import label, paint, picture
from identbench.answers.wording import Z_95
from identbench.api.variation import Variation
from identbench.escaping import for_figure
from identbench.found import Candidate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

_VALUE: dict[str, Any] = {"va": "center", "fontsize": 7, "in_layout": False}


def draw_listing(axes: "Axes", title: str, lines: Sequence[str], chosen: Sequence[int]) -> None:
    """Lines of text from the top down, at the heights 0, 1, 2, ... The `chosen` are blue."""
    from identbench.report.style import BLUE

    axes.set_title(for_figure(title), loc="left")
    for place, line in enumerate(lines):
        text = axes.text(0, place, for_figure(line, 200), va="center", clip_on=True)
        text.set(color=BLUE if place in chosen else "black", in_layout=False)
    axes.set(ylim=(len(lines) - 0.5, -0.5), xlim=(0, 1))
    axes.set_axis_off()


def draw_scores(axes: "Axes", name: str, scores: Sequence[float], chosen: Sequence[int]) -> None:
    """A dot for each line of a listing beside it."""
    from identbench.report.style import BLUE, GREY

    for place, score in enumerate(scores):
        axes.plot(score, place, "o", color=BLUE if place in chosen else GREY, markersize=5)
        axes.annotate(f"{score:.5g}", (score, place), (6, 0), textcoords="offset points", **_VALUE)
    axes.set(xlabel=name, ylim=(len(scores) - 0.5, -0.5))
    axes.set_yticks(range(len(scores)), [""] * len(scores))
    axes.locator_params(axis="x", nbins=4)
    axes.margins(x=0.25)
    axes.grid(axis="y")
    axes.set_visible(bool(np.isfinite(scores).any()))


def draw_ladder(axes: "Axes", rungs: Sequence[Candidate], chosen: Sequence[int]) -> None:
    """Misfit against the number of terms or, if the method gives no misfits, its score."""
    from identbench.report.style import BLUE, GREY

    sizes, heights = [len(rung.equation) for rung in rungs], [rung.misfit for rung in rungs]
    if np.isfinite(heights).any():
        axes.set(yscale="log", ylabel="Misfit / noise")
        axes.axhline(1, color=GREY, linestyle=":", label="Noise alone")
        shown = [height for height in heights if 0 < height < np.inf]
        axes.set_ylim(min([1, *shown]) / 2, max([5, *shown]) * 2)
    else:
        heights = [rung.score for rung in rungs]
        axes.set_ylabel("Score (lower is better)")
    axes.plot(sizes, heights, "o-", color=GREY)
    for place in chosen:
        axes.plot(sizes[place], heights[place], "o", color=BLUE, markersize=7, label="Chosen")
    axes.set_xlabel("Terms")
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper right")


def draw_function(part: "SubFigure", function: dict[str, Any], units: dict[str, str]) -> None:
    """The function of a field that the cause names, over the range of the data."""
    from identbench.report.style import BLUE

    axes, field = part.add_subplot(1, 2, 1), function["field"]
    axes.plot(function["at"], function["values"], color=BLUE)
    title = f"The term from outside the dictionary: {function['term']}"
    axes.set_title(for_figure(title, 100), loc="left")
    axes.set(xlabel=label(field, units), ylabel=for_figure(f"f({field})"))


def draw_profile(part: "SubFigure", variation: Variation, units: dict[str, str]) -> None:
    """A curve in its band or, over several axes, the values beside the band's half width."""
    from identbench.report.style import BLUE

    title = f"{variation.subject} in {variation.left}"
    if variation.formula:
        title += f" ≈ {variation.formula}"
    part.suptitle(for_figure(title, 75), size=8.5)
    values, errors = variation.values, variation.errors
    if len(variation.axes) > 1:
        maps = {"Value": values}
        if errors is not None:
            maps["95% band: ±"] = Z_95 * errors
        for axes, name in zip(part.subplots(1, len(maps), squeeze=False)[0], maps, strict=True):
            part.colorbar(paint(axes, picture(variation.axes, maps[name]), units), ax=axes)
            axes.set_title(name)
        return
    axes, [(name, points)] = part.subplots(), variation.axes.items()
    axes.plot(points, values, color=BLUE)
    if errors is not None:
        low, high = values - Z_95 * errors, values + Z_95 * errors
        axes.fill_between(points, low, high, color=BLUE, alpha=0.2, linewidth=0, label="95% band")
        # Where the field is still, the band may be so wide that it would flatten the curve.
        bottom, top = np.nanmin(values), np.nanmax(values)
        shown_bottom, shown_top = axes.get_ylim()
        axes.set_ylim(max(shown_bottom, 2 * bottom - top), min(shown_top, 2 * top - bottom))
        axes.legend()
    axes.set_xlabel(label(name, units))
    axes.locator_params(axis="x", nbins=5)
