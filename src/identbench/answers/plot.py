"""The plot of an answer: the data beside the solution, the profiles, and the other models."""

import os
import textwrap
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from identbench.answers.constants import (
    coefficients,
    ladder_with_answer,
    named_constants,
    prediction_fact,
)
from identbench.answers.field_panels import draw_field
from identbench.answers.model_panels import (
    draw_function,
    draw_ladder,
    draw_listing,
    draw_profile,
    draw_scores,
)
from identbench.answers.sensor_panels import draw_sensors, has_few_sensors, solution_at_sensors
from identbench.answers.wording import abridged, facts, field_of, origin, verdict_lines
from identbench.api.result import Result, leading
from identbench.api.simulating import simulated, smoothed
from identbench.api.variation import Variation, on_points_of, variations
from identbench.errors import InputError
from identbench.files import atomic
from identbench.found import Candidate, Found
from identbench.gaps import filled
from identbench.problem import Trajectory
from identbench.reading.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

FORMATS = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")

_RUNNERS_UP = 5
_MOST_RUNS = 4
_PROFILES_ACROSS = 3
_SOLVING_SECONDS = 20.0  # for all runs together
_LINE, _PROSE = 125, 190  # characters
_WIDTH, _FIELD_HEIGHT, _PROFILE_HEIGHT, _LADDER_HEIGHT, _LINE_HEIGHT = 12.0, 2.6, 2.1, 1.9, 0.2
_SENSORS_HEIGHT = 3.4


class _Row(NamedTuple):
    height: float  # inches
    draw: Callable[["SubFigure"], None]


def check_plot_path(path: Path, source: Path) -> None:
    """Raises an InputError if the plot cannot go there, or would replace the file `source`."""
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
    """Writes the plot in the format that the path's suffix names."""
    # A name may have letters that the font lacks.
    with warnings.catch_warnings(action="ignore"), atomic(path) as part:
        plot(record, results).savefig(part, format=path.suffix.lower()[1:])


def plot(record: Record, results: list[Result]) -> "Figure":
    """The leading answer in full. With several results, all their equations are listed."""
    from identbench.report.style import new_figure, subfigures

    best = leading(results)
    rows = [_heading(record, best), *_fields(record, best.found), *_profiles(record, best.found)]
    if function := best.found.details.get("function"):
        rows += [
            _Row(_PROFILE_HEIGHT, partial(draw_function, function=function, units=record.units))
        ]
    if len(results) > 1:
        rows += [_methods(record, results, field) for field in record.trajectory.fields]
    elif "model" in best.found.details:
        rows += _ranking(best.found.details["ranking"])
    else:
        rows += [_models(best.found, name) for name in best.found.system]
    heights = [row.height for row in rows]
    figure = new_figure(sum(heights), _WIDTH)
    for row, part in zip(
        rows, subfigures(figure, len(rows), 1, height_ratios=heights), strict=True
    ):
        row.draw(part)
    return figure


def _heading(record: Record, best: Result) -> _Row:
    found = best.found
    constants = named_constants(found) or [
        each._replace(name=f"Coefficient of {each.name}")
        for name in found.system
        for each in coefficients(record, found, name)
        if each.unit or each.error > 0
    ]
    said = [";   ".join(map(str, constants)), *prediction_fact(found), *verdict_lines(found)]
    said += [". ".join(facts(record, found, name)) for name in found.system]
    if len(record.runs) > _MOST_RUNS:
        said.append(f"The first {_MOST_RUNS} of {len(record.runs)} runs are shown.")
    lines = [abridged(equation, _LINE) for equation in found.system.values()]
    lines += [line for text in said for line in textwrap.wrap(text, _PROSE, max_lines=3)]

    def draw(part: "SubFigure") -> None:
        draw_listing(part.subplots(), origin(best), lines, range(len(found.system)))

    return _Row(0.3 + _LINE_HEIGHT * len(lines), draw)


def _fields(record: Record, found: Found) -> Iterator[_Row]:
    runs, units = record.runs[:_MOST_RUNS], record.axis_units | record.units
    for number, run in enumerate(runs, 1):
        own = found if number == 1 else _for_further_run(found, record.trajectory, run)
        heading = f"Run {number}: " if record.further_runs else ""
        seconds = _SOLVING_SECONDS / len(runs)
        draw: Callable[..., None]
        if has_few_sensors(run):
            height = _SENSORS_HEIGHT
            draw = partial(draw_sensors, solution=solution_at_sensors(own, run, seconds))
        else:
            height, smooth = _FIELD_HEIGHT, smoothed(own, run, filled(run))
            draw = partial(draw_field, smooth=smooth, solution=_solved(own, run, seconds))
        for name in run.fields:
            yield _Row(height, partial(draw, name=name, run=run, units=units, heading=heading))


def _solved(found: Found, run: Trajectory, seconds: float) -> Trajectory | str:
    """Forward in time, or why not. Failing that, a named model has its nearest solution."""
    try:
        return simulated(found, run, seconds)
    except InputError as error:
        if "model" in found.details and not (run.has_gaps or found.details["ill_posed"]):
            _, nearest = solution_at_sensors(found, run, seconds)
            if nearest.keys() == run.fields.keys():
                return replace(run, fields=nearest)
        return f"Not solved: {error}"


def _for_further_run(found: Found, first: Trajectory, run: Trajectory) -> Found:
    """The denoised fields and the profiles of an answer lie on the first run."""
    found = replace(found, denoised={})
    return found if first.scattered else on_points_of(run, found, first)


def _profiles(record: Record, found: Found) -> Iterator[_Row]:
    from identbench.report.style import subfigures

    def draw(shown: list[Variation], part: "SubFigure") -> None:
        places = subfigures(part, 1, max(len(shown), 2))
        for place, variation in zip(places, shown, strict=False):
            draw_profile(place, variation, record.axis_units)

    varying = [v for terms in variations(found, record.trajectory).values() for v in terms.values()]
    for first in range(0, len(varying), _PROFILES_ACROSS):
        yield _Row(_PROFILE_HEIGHT, partial(draw, varying[first : first + _PROFILES_ACROSS]))


def _models(found: Found, name: str) -> _Row:
    """The ladder if the method gives one, and else the runners-up."""
    left, rungs = found.system[name].left, ladder_with_answer(found, name)
    terms = found.equations[name].keys()
    own = Candidate(found.equations[name], found.scores.get(name, np.nan))
    models = rungs or [own, *found.runners_up.get(name, [])[:_RUNNERS_UP]]
    chosen = [place for place, model in enumerate(models) if model.equation.keys() == terms][:1]
    lines = [abridged(found.system[name], _LINE, model.equation) for model in models]

    def draw(part: "SubFigure") -> None:
        listing, chart = part.subplots(1, 2, width_ratios=[5, 2])
        if rungs:
            draw_listing(listing, f"The best model of each size for {left}", lines, chosen)
            draw_ladder(chart, rungs, chosen)
        else:
            draw_listing(listing, f"Candidates for {left}, the chosen one first", lines, chosen)
            draw_scores(chart, "Score (lower is better)", [m.score for m in models], chosen)

    height = 0.75 + _LINE_HEIGHT * len(lines)
    return _Row(max(height, _LADDER_HEIGHT) if rungs else height, draw)


def _ranking(answers: list[Found]) -> list[_Row]:
    """The models that the user named, if there are several."""
    lines = [f"{each.details['model']} ({each.verdict})" for each in answers]

    def draw(part: "SubFigure") -> None:
        listing, chart = part.subplots(1, 2, width_ratios=[5, 2])
        draw_listing(listing, "The models, best first", lines, [0])
        draw_scores(chart, "Prediction error", [each.prediction_error for each in answers], [0])

    return [_Row(0.75 + _LINE_HEIGHT * len(lines), draw)] if len(answers) > 1 else []


def _methods(record: Record, results: list[Result], field: str) -> _Row:
    lines, r2 = [], []
    for result in results:
        found = result.found
        if result.status == "ok":
            name = next(key for key in found.system if field_of(key, record) == field)
            label = f"{result.method} ({found.verdict}): "
            lines.append(label + abridged(found.system[name], _LINE - len(label)))
            r2.append(found.r2.get(name, np.nan))
        else:
            lines.append(f"{result.method} {result.setback}")
            r2.append(np.nan)
    shown = [next(place for place, result in enumerate(results) if result is leading(results))]

    def draw(part: "SubFigure") -> None:
        listing, chart = part.subplots(1, 2, width_ratios=[5, 2])
        draw_listing(listing, f"Every method's equation for {field}", lines, shown)
        draw_scores(chart, "R² on the method's own equations", r2, shown)

    return _Row(0.75 + _LINE_HEIGHT * len(lines), draw)
