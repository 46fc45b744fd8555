"""Figures 1 and 3: derivatives of a noisy test signal."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identbench.analysis.paper import CONVENTION
from identbench.differentiation.filters import apply_filter, fornberg, savitzky_golay
from identbench.differentiation.scheme import Design, Scheme
from identbench.noise import noise_sigma
from identbench.problem import Array
from identbench.report.paper.job import PaperJob
from identbench.report.style import BLACK, GREEN, RED, legend_below, new_figure
from identbench.seeds import derive

X, STEP = np.linspace(0, 2 * np.pi, 256, endpoint=False, retstep=True)
WAVES = {1: 1.0, 3: 0.5, 6: 0.25}  # amplitude by wavenumber

EXACT: dict[str, Any] = {"color": BLACK, "linewidth": 0.8, "label": "Exact", "zorder": 4}
RIVAL = {"color": GREEN, "linewidth": 0.8, "linestyle": (0, (4, 1.5))}
SURE_SG = {"color": RED, "linewidth": 1.6, "zorder": 3}


def exact(order: int) -> Array:
    """The test signal's derivative of this order, shaped like X."""
    return np.sum([a * k**order * np.sin(k * X + order * np.pi / 2) for k, a in WAVES.items()], 0)


def noisy(nsr: float, seed: int) -> Array:
    rng = np.random.default_rng(derive(seed, "test signal"))
    return exact(0) + noise_sigma(exact(0), CONVENTION, nsr) * rng.standard_normal(len(X))


def sure_sg(u: Array) -> Design:
    return Scheme().design(u[None], 1, 3, wrap=True)


def draw(axes: Axes, u: Array, weights: Array, order: int, **line: Any) -> str:
    """Plots the estimate, and returns its relative error as text."""
    estimate = apply_filter(u, weights, 0, wrap=True) / STEP**order
    axes.plot(X, estimate, **line)
    error = np.linalg.norm(estimate - exact(order)) / np.linalg.norm(exact(order))
    return f"{100 * error:.{0 if error >= 0.1 else 1}f}%"


def frame(axes: Axes, order: int, title: str) -> None:
    axes.plot(X, exact(order), **EXACT)
    axes.set_xticks([0, np.pi, 2 * np.pi], ["0", "π", "2π"])
    axes.set(xlim=(0, 2 * np.pi), xlabel="$x$", ylabel=f"$u_{{{'x' * order}}}$", title=title)


def noise_amplification(seed: int) -> Figure:
    figure, u = new_figure(2.2), noisy(0.01, seed)
    design = sure_sg(u)
    titles = ["(a) First derivative", "(b) Second derivative", "(c) Second derivative, enlarged"]
    for axes, order, title in zip(figure.subplots(1, 3), [1, 2, 2], titles, strict=True):
        frame(axes, order, title)
        draw(axes, u, fornberg(5, order), order, label="Finite difference, 5 points", **RIVAL)
        label = f"SURE-SG, {design.window} points"
        draw(axes, u, design.filters[order], order, label=label, **SURE_SG)
    reach = 1.5 * np.abs(exact(2)).max()
    axes.set_xticks([0, np.pi / 4, np.pi / 2], ["0", "π/4", "π/2"])
    axes.set(xlim=(0, np.pi / 2), ylim=(-reach, reach))
    legend_below(figure, axes.get_lines())
    return figure


def adaptive_window(seed: int) -> Figure:
    figure, scheme = new_figure(2.4), Scheme()
    window = sure_sg(exact(0)).window
    fixed = savitzky_golay(window, scheme.space_degree, 3)
    panels = figure.subplots(1, 3, sharey=True)
    for axes, letter, nsr in zip(panels, "abc", [0, 0.01, 0.05], strict=True):
        u = noisy(nsr, seed)
        design = sure_sg(u)
        frame(axes, 3, "")
        before = draw(axes, u, fixed, 3, label=f"SG, fixed window of {window} points", **RIVAL)
        after = draw(axes, u, design.filters[3], 3, label="SURE-SG", **SURE_SG)
        axes.set_title(
            f"({letter}) NSR {nsr:.0%}: window {design.window}\nerror {after} (fixed: {before})"
        )
        axes.label_outer()
    legend_below(figure, axes.get_lines())
    return figure


def make(job: PaperJob) -> None:
    job.figure(1, noise_amplification(job.seed))
    job.figure(3, adaptive_window(job.seed))
