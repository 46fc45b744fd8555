"""One row of a plot: a field as measured, denoised and solved, and what is left of it."""

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from identbench.api.simulating import at_points
from identbench.escaping import for_figure
from identbench.problem import Array, Trajectory
from identbench.terms import AXES, SPACE_AXES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.figure import SubFigure

_MOST_CELLS = 400  # along an axis of a picture
_SLICE = 0.1  # the share of scattered samples in 2D that stands for the middle time
_GAP = "#D9D9D9"


@dataclass(frozen=True, eq=False)
class Picture:
    """Values over two named coordinates: of shape (up, across), or all three vectors."""

    across: tuple[str, Array]
    up: tuple[str, Array]
    values: Array
    moment: float | None = None  # the time shown, if there are two space axes


def picture(axes: dict[str, Array], values: Array) -> Picture:
    """Of values over two or three of t, x and y. Of three, the middle time is shown."""
    moment = None
    if len(axes) == 3:
        t, axes = axes["t"], {name: axes[name] for name in SPACE_AXES}
        if values.ndim == 1:
            moment = np.sort(t)[len(t) // 2]
            near = abs(t - moment) <= np.quantile(abs(t - moment), _SLICE)
            if np.count_nonzero(t == moment) >= _MOST_CELLS:  # a whole frame
                near = t == moment
            axes, values = {name: axis[near] for name, axis in axes.items()}, values[near]
        else:
            measured = np.flatnonzero(np.isfinite(values).any(axis=(1, 2)))
            frame = measured[len(measured) // 2]
            moment, values = t[frame], values[frame]
    first, second = axes.items()
    if first[0] == "t":
        return Picture(second, first, values, moment)
    return Picture(first, second, values.T, moment)


def paint(axes: "Axes", shown: Picture, units: dict[str, str], **colours: Any) -> "ScalarMappable":
    """Grey shows where nothing was measured."""
    (x_name, x), (y_name, y), values = shown.across, shown.up, shown.values
    axes.set(xlabel=label(x_name, units), ylabel=label(y_name, units), facecolor=_GAP)
    axes.locator_params(axis="x", nbins=4, steps=[1, 2, 5, 10])  # more would overlap
    axes.ticklabel_format(scilimits=(-2, 4))
    if values.ndim == 1:
        size = np.clip(20_000 / len(values), 1, 25)
        axes.margins(0.01)
        return axes.scatter(x, y, size, values, linewidths=0, rasterized=True, **colours)
    rows, columns = (slice(None, None, 1 + length // _MOST_CELLS) for length in values.shape)
    return axes.pcolormesh(
        x[columns], y[rows], values[rows, columns], shading="nearest", rasterized=True, **colours
    )


def label(name: str, units: dict[str, str]) -> str:
    return for_figure(f"{name} ({units[name]})" if name in units else name, 40)


def draw_field(
    part: "SubFigure",
    name: str,
    run: Trajectory,
    smooth: Trajectory,
    solution: Trajectory | str,
    units: dict[str, str],
    heading: str = "",
) -> None:
    """`smooth` and `solution` lie on an even grid. A text in place of the latter says why not."""
    data = picture(_axes(run), run.fields[name])
    moment = "" if data.moment is None else f" at t = {data.moment:.4g} {units.get('t', '')}"
    part.suptitle(f"{heading}{label(name, units)} {for_figure(moment)}", x=0.01, ha="left")
    models = {"denoised": smooth, "solution": solution}
    row = part.subplots(1, 5, sharex=True, sharey=True)
    low, high = np.nanmin(data.values), np.nanmax(data.values)
    part.colorbar(paint(row[0], data, units, vmin=low, vmax=high), ax=row[:3], pad=0.01)
    row[0].set_title("Data")
    for (title, model), own, rest in zip(models.items(), row[1:3], row[3:], strict=True):
        own.set_title(title.capitalize())
        rest.set_title(f"Data − {title}")
        if isinstance(model, str):
            _excuse(own, model)
            _excuse(rest, "")
            continue
        paint(own, _whole(data, model, name), units, vmin=low, vmax=high)
        left = picture(_axes(run), run.fields[name] - at_points(model, name, run))
        reach = np.nanquantile(abs(left.values), 0.999) or 1
        shades = paint(rest, left, units, vmin=-reach, vmax=reach, cmap="RdBu_r")
        part.colorbar(shades, ax=rest, pad=0.03).ax.ticklabel_format(axis="y", scilimits=(-2, 4))
    for axes in row[1:]:
        axes.set_ylabel("")


def _axes(run: Trajectory) -> dict[str, Array]:
    return dict(zip(AXES, (run.t, *run.space), strict=False))


def _whole(data: Picture, model: Trajectory, name: str) -> Picture:
    """The model on its own grid, at the time at which the data are shown."""
    axes, values = _axes(model), model.fields[name]
    if data.moment is not None:
        values = values[abs(axes.pop("t") - data.moment).argmin()]
    return picture(axes, values)


def _excuse(axes: "Axes", reason: str) -> None:
    text = "\n".join(map(for_figure, textwrap.wrap(reason, 30, max_lines=10)))
    axes.text(0.5, 0.5, text, ha="center", va="center", size=7, transform=axes.transAxes)
    axes.set_axis_off()
