"""Draws the data, the denoised field, the residual between them, and the candidate models."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from identbench.answers.text import abridged
from identbench.api.assessment import denoised
from identbench.api.result import Result, leading
from identbench.errors import InputError
from identbench.files import atomic
from identbench.gaps import filled
from identbench.problem import Array
from identbench.reading.record import Record
from identbench.report.escaping import for_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

FORMATS = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")

_RUNNERS_UP = 5
_LINE = 112  # characters
_WIDTH, _FIELD_HEIGHT, _ROW_HEIGHT = 10.0, 2.8, 0.27  # inches
_VALUE: dict[str, Any] = {"va": "center", "fontsize": 7, "in_layout": False}


def check_plot_path(path: Path, source: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        problem = f"its name must end in one of {', '.join(FORMATS)}"
    elif not os.path.isdir(path.parent):  # noqa: PTH112 (never raises, whatever the name)
        problem = f"there is no folder {path.parent}; create it first"
    elif os.path.exists(path) and not path.is_file():  # noqa: PTH110
        problem = "it is not a file; choose another name"
    elif os.path.exists(path) and os.path.exists(source) and path.samefile(source):  # noqa: PTH110
        problem = "it is the input file; choose another name"
    elif not os.access(path.parent, os.W_OK) or len(os.fsencode(path.name)) > 200:
        problem = "it cannot be written; choose another folder, or a shorter name"
    else:
        return
    raise InputError(f"--plot {path}: {problem}")


def save_plot(path: Path, record: Record, results: list[Result]) -> None:
    from identbench.report.style import new_figure

    record = replace(record, trajectory=filled(record.trajectory))
    best, fields = leading(results), record.trajectory.fields
    candidates = {name: _candidates(results, name) for name in fields}
    lists = [0.75 + _ROW_HEIGHT * len(candidates[name]) for name in fields]
    heights = [height for own in lists for height in (_FIELD_HEIGHT, own)]
    figure = new_figure(sum(heights) + 0.3, _WIDTH)
    title = f"{best.method}, dictionary {best.dictionary}" if len(results) == 1 else "All methods"
    figure.suptitle(for_figure(title + ("" if best.fits else ": nothing fits")), weight="bold")
    parts = np.asarray(figure.subfigures(len(heights), 1, height_ratios=heights)).flat
    for name, values in fields.items():
        smooth = best.found.denoised.get(name)
        if smooth is None or np.shape(smooth) != values.shape:
            smooth = denoised(values, best.found.noise[name])
        _draw_fields(next(parts), record, name, smooth)
        _draw_candidates(next(parts), name, candidates[name], compared=len(results) > 1)
    # A name may have letters that the font lacks.
    with warnings.catch_warnings(action="ignore"), atomic(path) as part:
        figure.savefig(part, format=path.suffix.lower()[1:])


def _draw_fields(part: "SubFigure", record: Record, name: str, smooth: Array) -> None:
    trajectory = record.trajectory
    values, t = trajectory.fields[name], trajectory.t
    if len(trajectory.space) == 1:
        data, upright, moment = values, ("t", t), ""
    else:
        frame = len(t) // 2
        data, smooth, upright = values[frame].T, smooth[frame].T, ("y", trajectory.space[1])
        moment = f" at t = {t[frame]:.4g} {record.axis_units.get('t', '')}"
    residual = data - smooth
    span = {"vmin": data.min(), "vmax": data.max(), "cmap": "viridis"}
    reach = np.quantile(abs(residual), 0.999) or 1
    panels = [
        (f"Data: {_label(name, record.units)}{moment}", data, span),
        (f"Denoised {name}", smooth, span),
        ("Residual: data − denoised", residual, {"vmin": -reach, "vmax": reach, "cmap": "RdBu_r"}),
    ]
    extent = (*_edges(trajectory.space[0]), *_edges(upright[1]))
    row = part.subplots(1, 3, sharex=True, sharey=True)
    for axes, (title, image, colours) in zip(row, panels, strict=True):
        shown = axes.imshow(image, origin="lower", aspect="auto", extent=extent, **colours)
        part.colorbar(shown, ax=axes)
        axes.set(title=for_figure(title, 45), xlabel=_label("x", record.axis_units))
    row[0].set_ylabel(_label(upright[0], record.axis_units))


def _edges(axis: Array) -> tuple[float, float]:
    half = (axis[1] - axis[0]) / 2
    return axis[0] - half, axis[-1] + half


def _label(name: str, units: dict[str, str]) -> str:
    return for_figure(f"{name} ({units[name]})" if name in units else name, 40)


def _candidates(results: list[Result], name: str) -> list[tuple[str, float]]:
    """Each model with its score or, among methods, with its R²."""

    if len(results) > 1:
        return [
            (
                f"{r.method}: {abridged(name, r.found.equations[name], _LINE - len(r.method))}",
                r.found.r2.get(name, np.nan),
            )
            if r.status == "ok"
            else (f"{r.method} {r.setback}", np.nan)
            for r in results
        ]
    found = results[0].found
    others = found.runners_up.get(name, [])[:_RUNNERS_UP]
    chosen = abridged(name, found.equations[name], _LINE), found.scores.get(name, np.nan)
    return [chosen, *((abridged(name, other.equation, _LINE), other.score) for other in others)]


def _draw_candidates(
    part: "SubFigure", name: str, rows: list[tuple[str, float]], *, compared: bool
) -> None:
    from identbench.report.style import BLUE, GREY

    listing, chart = part.subplots(1, 2, width_ratios=[5, 2], sharey=True)
    title = f"Candidates for {name}_t" + ("" if compared else ", the chosen one first")
    listing.set_title(for_figure(title), loc="left")
    for place, (label, score) in enumerate(rows):
        chosen = place == 0 and not compared
        text = listing.text(0, place, for_figure(label, 120), va="center", clip_on=True)
        text.set(color=BLUE if chosen else "black", in_layout=False)
        chart.plot(score, place, "o", color=BLUE if chosen or compared else GREY, markersize=5)
        chart.annotate(f"{score:.5g}", (score, place), (6, 0), textcoords="offset points", **_VALUE)
    listing.set(ylim=(len(rows) - 0.5, -0.5), xlim=(0, 1))
    listing.set_axis_off()
    _style_scores(chart, [score for _, score in rows], compared=compared)


def _style_scores(chart: "Axes", scores: list[float], *, compared: bool) -> None:
    chart.set_xlabel("R² on the method's own equations" if compared else "Score (lower is better)")
    chart.set_yticks(range(len(scores)), [""] * len(scores))
    chart.locator_params(axis="x", nbins=4)
    chart.margins(x=0.25)
    chart.grid(axis="y")
    chart.set_visible(bool(np.isfinite(scores).any()))
