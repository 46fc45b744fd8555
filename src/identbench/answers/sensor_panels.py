"""One row of a plot for few sensors: each one's record as a line, with the solution over it."""

from typing import TYPE_CHECKING

import numpy as np

from identbench.answers.field_panels import label
from identbench.api.predicting import nearest_to
from identbench.api.simulating import at_points, simulated
from identbench.errors import InputError
from identbench.escaping import for_figure
from identbench.found import Found
from identbench.pauses import PAUSE
from identbench.problem import Array, Fields, Trajectory
from identbench.terms import SPACE_AXES

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

MOST_LINES = 16
_FEWEST_READINGS = 8  # of each sensor, on average


def has_few_sensors(run: Trajectory) -> bool:
    if not run.scattered:
        return bool(np.prod(run.shape[1:]) <= MOST_LINES)
    count = len(np.unique(np.column_stack(run.space), axis=0))
    return count <= min(MOST_LINES, len(run.t) / _FEWEST_READINGS)


def solution_at_sensors(found: Found, run: Trajectory, seconds: float) -> tuple[str, Fields]:
    """A title and the solution at the samples. Without a solution, the title says why."""
    try:
        if found.profiles:
            solved = simulated(found, run, seconds)
            return "Solution", {name: at_points(solved, name, run) for name in solved.fields}
        if solution := nearest_to([run], found):
            return "Nearest solution, as the sensors would read it", solution.fields()
    except InputError as error:
        return f"Not solved: {error}", {}
    return "Not solved: the equation has no finite value on these data", {}


def draw_sensors(
    part: "SubFigure",
    name: str,
    run: Trajectory,
    solution: tuple[str, Fields],
    units: dict[str, str],
    heading: str = "",
) -> None:
    from matplotlib import colormaps

    from identbench.report.style import BLACK

    (title, solved), values = solution, run.fields[name].ravel()
    grid = np.meshgrid(run.t, *run.space, indexing="ij") if not run.scattered else None
    t, *space = (axis.ravel() for axis in grid or (run.t, *run.space))
    sites, sensor = np.unique(np.column_stack(space), axis=0, return_inverse=True)
    records, rests = part.subplots(1, 2, width_ratios=[5, 2], sharex=True)
    colours = colormaps["turbo"](np.linspace(0.08, 0.95, len(sites)))
    for number, (site, colour) in enumerate(zip(sites, colours, strict=True)):
        own = np.flatnonzero(sensor.ravel() == number)
        own = own[np.argsort(t[own], kind="stable")]
        place = ", ".join(f"{x:.4g}" for x in site)
        records.plot(
            *_broken(t[own], values[own]), color=colour, linewidth=1.5, alpha=0.8, label=place
        )
        if name in solved:
            model = solved[name].ravel()[own]
            records.plot(*_broken(t[own], model), color=BLACK, linewidth=0.5, zorder=3)
            rests.plot(*_broken(t[own], values[own] - model), color=colour, linewidth=0.5)
    axes = ", ".join(label(axis, units) for axis in SPACE_AXES[: len(space)])
    records.legend(title=axes, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.2)
    said = f"{heading}Data in colour. {title}{', in black' * (name in solved)}"
    records.set_title(for_figure(said, 130), loc="left")
    records.set(xlabel=label("t", units), ylabel=label(name, units))
    rests.set(xlabel=label("t", units), title="Data − solution", visible=name in solved)
    rests.locator_params(axis="x", nbins=5)


def _broken(t: Array, values: Array) -> tuple[Array, Array]:
    """No line is drawn across a pause."""
    steps = np.diff(t)
    after = 1 + np.flatnonzero(steps > PAUSE * np.median(steps) if steps.size else steps)
    return np.insert(t, after, np.nan), np.insert(values, after, np.nan)
