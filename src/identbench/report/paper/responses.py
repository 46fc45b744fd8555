"""Figures 4, 5, 6 and 13: the weights of filters, and what they do to each frequency."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identbench.differentiation.filters import (
    fornberg,
    maxpol,
    moving_least_squares,
    savitzky_golay,
    successive,
)
from identbench.differentiation.response import relative_gain
from identbench.differentiation.scheme import STRATEGIES, Scheme
from identbench.problem import Array
from identbench.report import style
from identbench.report.paper.job import PaperJob
from identbench.weak import kernels


@dataclass(frozen=True)
class Filter:
    weights: Callable[[int], Array]  # by order of derivative
    line: dict[str, Any]
    marker: str = "o"


def family(name: str, colour: str, make: Callable[..., Array], *sizes: tuple) -> list[Filter]:
    """`make(*size, order)` for each size, in one colour."""
    return [
        Filter(
            partial(make, *size),
            {"label": f"{name}({', '.join(map(str, size))})", "color": colour, "linestyle": line},
            marker,
        )
        for size, line, marker in zip(sizes, style.LINES, style.MARKERS, strict=False)
    ]


def kernel(make: Callable[..., Array]) -> Callable[..., Array]:
    return lambda window, shape, order: make(window, shape)


def maxpol_by_flatness(flatness: int, accuracy: int, order: int) -> Array:
    return maxpol(accuracy + flatness + 2, accuracy, order)


def sdd(window: int, degree: int, order: int) -> Array:
    smoother = moving_least_squares(window, degree, 0, (window - 1) / 4)
    return successive(smoother, fornberg(5, 1), order)


# The sizes are the paper's.
FD = family("FD", style.GREEN, fornberg, (5,), (7,), (9,))
SG = family("SG", style.RED, savitzky_golay, (7, 5), (11, 5))
MAXPOL = family("MaxPol", style.BLUE, maxpol_by_flatness, (8, 5), (12, 5))
SDD = family("SDD", style.BLUE, sdd, (7, 2), (11, 2))
KERNELS = [
    *family("Wendland", style.PURPLE, kernel(kernels.wendland), (9, 2), (13, 4)),
    *family("Polynomial", style.ORANGE, kernel(kernels.truncated_polynomial), (9, 4), (13, 6)),
    *family("B-spline", style.SKY, kernel(kernels.b_spline), (9, 3), (13, 5)),
    *family("Gaussian", style.BLACK, kernel(kernels.gaussian), (13, 2)),
]


def draw_weights(axes: Axes, filters: Sequence[Filter], order: int) -> None:
    axes.axhline(0, color=style.GREY, linewidth=0.5)
    for one in filters:
        weights = one.weights(order)
        offsets = np.arange(len(weights)) - len(weights) // 2
        axes.plot(offsets, weights, marker=one.marker, markersize=2.2, linewidth=0.9, **one.line)
    axes.locator_params(axis="x", integer=True, nbins=6)
    axes.set(xlabel="Offset (samples)", ylabel="Weight")


def draw_gains(
    axes: Axes, filters: Sequence[Filter], order: int, floor: float = -80, band: float = 1
) -> None:
    frequencies = np.linspace(0, band, 1001)[1:]
    for one in filters:
        gains = relative_gain(one.weights(order), order, frequencies)
        axes.plot(frequencies, gains, linewidth=0.9, **one.line)
    axes.grid()
    axes.set(xlim=(0, band), ylim=(floor, -0.06 * floor))
    axes.set(xlabel=r"Frequency $\zeta\,/\,\zeta_\mathrm{Nyquist}$", ylabel="Relative gain (dB)")


def filters_and_kernels(draw: Callable[[Axes, Sequence[Filter], int], None]) -> Figure:
    figure = style.new_figure(2.85)
    left, right = style.subfigures(figure, 1, 2, width_ratios=[2, 1.1])
    (smoothing, second), weak = left.subplots(1, 2).flat, right.subplots()
    draw(smoothing, SG + MAXPOL + FD, 0)
    draw(second, SG + MAXPOL + FD, 2)
    draw(weak, KERNELS, 0)
    smoothing.set_title("(a) Smoothing")
    second.set_title("(b) Second derivative")
    weak.set_title("(c) Test functions")
    for part, axes in [(left, second), (right, weak)]:
        handles, _ = axes.get_legend_handles_labels()
        part.legend(handles=handles, loc="outside lower center", ncols=2, columnspacing=0.8)
    return figure


def sg_and_sdd() -> Figure:
    figure = style.new_figure(2.2)
    weights, smoothing, second = figure.subplots(1, 3)
    draw_weights(weights, SG + SDD, 0)
    draw_gains(smoothing, SG + SDD, 0)
    draw_gains(second, SG + SDD, 2, floor=-120)
    weights.set_title("(a) Smoothing weights")
    smoothing.set_title("(b) Smoothing")
    second.set_title("(c) Second derivative")
    style.legend_below(figure, weights.get_legend_handles_labels()[0])
    return figure


def strategies(job: PaperJob) -> Figure:
    figure = style.new_figure(2.75)
    panels = [("a", 2, 0.0, "clean data"), ("b", 3, 0.0, "clean data"), ("c", 2, 0.1, "NSR 10%")]
    looks = list(zip(STRATEGIES, [style.RED, style.BLUE, style.GREEN], style.LINES, strict=False))
    for axes, (letter, order, nsr, data) in zip(figure.subplots(1, 3), panels, strict=True):
        u = job.first_trial("burgers", nsr).fields["u"]
        filters = []
        for strategy, colour, line in looks:
            design = Scheme(strategy=strategy).design(u, 1, order, wrap=True)
            window = len(design.filters[order]) if strategy == "adaptive" else design.window
            label = f"{strategy.capitalize()}, window {window}"
            look = {"label": label, "color": colour, "linestyle": line}
            filters.append(Filter(design.filters.__getitem__, look))
        draw_gains(axes, filters, order, floor=-160, band=0.5)
        axes.set_title(f"({letter}) $u_{{{'x' * order}}}$, {data}")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.27))
    return figure


def make(job: PaperJob) -> None:
    job.figure(4, filters_and_kernels(draw_weights))
    job.figure(5, filters_and_kernels(draw_gains))
    job.figure(6, sg_and_sdd())
    job.figure(13, strategies(job))
