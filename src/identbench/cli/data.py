"""The options that say how files are read, which `identify` and `fit` share."""

import argparse
import re
import shlex
from collections.abc import Callable
from os.path import exists
from pathlib import Path
from typing import TYPE_CHECKING, Any

from identbench.errors import InputError
from identbench.terms import AXES

if TYPE_CHECKING:
    from identbench.reading.hints import Hints
    from identbench.reading.record import Record

_AS_GIVEN = (
    "layout axes mask run_column runs periodic endpoint imaginary clock sheet delimiter decimal "
    "encoding"
)
_END = r"\d{4}-\d\d(?:-\d\d(?:[T ]\d\d(?::\d\d){0,2})?)?|[^:]*"  # of a crop: a date or a number


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="arrays, a table, images, or a folder of frames; several are runs of one equation, or "
        "its fields if given as NAME=FILE",
    )

    add = parser.add_argument_group("data (what is not stated is inferred)").add_argument
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--inspect", action="store_true", help="show how the file is read, and fit nothing")
    add("--input", **repeated, metavar="[NAME=]VAR", help="a known field that gets no equation")
    add("--field", **repeated, metavar="[NAME=]VAR", help="repeat for a system")
    for axis in AXES:
        add(
            f"--{axis}", metavar="VAR|FIRST:LAST|A,B,...", help=f"{axis}: a name, a range or a list"
        )
    for axis in AXES:
        add(f"--d{axis}", type=float, metavar="STEP", help=f"the spacing of {axis}")
    several: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
    add("--columns", **several, metavar="NAMES", help="the sensors: T1,T2,T3 or 'T*' or T1:T8")
    add("--crop", **several, metavar="AXIS=FIRST:LAST", help="keep this part: t=100:500 x=0.2:")
    add("--bin", **several, metavar="[AXIS=]N", help="average N points (no axis: all of space)")
    add("--scale", **several, metavar="AXIS=FACTOR", help="multiply a coordinate: t=1/3600")
    add(
        "--clock", choices=["dmy", "mdy", "ymd", "hm", "ms"], help="the order of dates, or of 12:30"
    )
    add("--axes", type=_letters, metavar="ORDER", help="as stored: xt, txy; c: fields, r: runs")
    add("--mask", metavar="VAR[=0|1]", help="the mask and its value at hidden points, or none")
    add("--run-column", metavar="VAR", help="the column that tells runs apart, or none")
    add("--runs", type=_runs, metavar="FIRST[:LAST]", help="the runs to use, counted from 1")
    which: dict[str, Any] = {"type": _letters, "nargs": "?", "const": "all", "metavar": "AXES"}
    add("--periodic", **which, help="the periodic axes: x, y, xy or none")
    add("--endpoint", **which, help="the axes whose last point repeats the first, or none")
    add("--imaginary", choices=["drop", "split"], help="what becomes of an imaginary part")
    add("--layout", choices=["long", "wide", "matrix"], help="of a text table")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--delimiter", metavar="CHAR", help="between cells: a character, tab or space")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="of a text table, such as cp1251")


def _letters(text: str) -> str:
    return re.sub(r"[\s,()]", "", text).lower()


def _runs(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,9})(?::(\d{1,9}))?", text)):
        raise argparse.ArgumentTypeError("write a number or a range, such as 3 or 1:20")
    return int(match[1]), int(match[2] or match[1])


def file_of(argument: Path) -> Path:
    """The path in FILE or NAME=FILE."""
    named = Path(re.sub(r"^\w+=(?=.)", "", str(argument)))
    return argument if exists(argument) else named  # noqa: PTH110 (never raises)


def read_data(args: argparse.Namespace) -> "Record":
    from identbench.api.progress import working
    from identbench.reading.files import read_all

    hints = _hints(args)
    with working("Reading"):
        return read_all(args.files, hints)


def inspection(record: "Record", in_json: bool) -> str:
    """What --inspect prints."""
    from identbench.answers.as_json import as_json
    from identbench.answers.text import printable, summary

    if in_json:
        return as_json(record, [])
    return f"{summary(record)}\nRead as: {printable(shlex.join(options_of(record.hints)))}"


def _hints(args: argparse.Namespace) -> "Hints":
    from identbench.reading.hints import Hints

    coordinates, spans, points = {}, {}, {}
    for axis in (axis for axis in AXES if getattr(args, axis) is not None):
        try:
            if "," in (text := getattr(args, axis)):
                points[axis] = tuple(map(float, text.strip(",").split(",")))
            else:
                first, last = map(float, text.split(":"))
                spans[axis] = first, last
        except ValueError:
            coordinates[axis] = text
    return Hints(
        fields=tuple(args.field),
        inputs=tuple(args.input),
        columns=tuple(args.columns),
        coordinates=coordinates,
        spans=spans,
        points=points,
        steps={a: step for a in AXES if (step := getattr(args, f"d{a}")) is not None},
        crop=_by_axis("crop", args.crop, _ends, "t=100:500 or t=2024-01-01:2024-03-31"),
        bin=_by_axis("bin", args.bin, int, "4 or t=2 x=4"),
        scale=_by_axis("scale", args.scale, _ratio, "x=0.32 or t=1/3600"),
        **{name: getattr(args, name) for name in _AS_GIVEN.split()},
    )


def _by_axis(option: str, texts: list[str], parse: Callable[[str], Any], example: str) -> dict:
    values = {}
    for text in re.split(r"\n|[, ]+(?=\w=)", "\n".join(texts)) if texts else ():
        axis, _, value = text.rpartition("=")
        try:
            if axis in values or axis not in (*AXES, *[""] * (option == "bin")):
                raise ValueError(axis)
            values[axis] = parse(value)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"--{option} {text}: write it as in --{option} {example}") from None
    return values


def _ends(text: str) -> tuple[float | str | None, ...]:
    if not (match := re.fullmatch(f"({_END}):({_END})", text)):
        raise ValueError(text)
    return tuple(
        end if re.match(r"\d{4}-", end) else float(end) if end else None for end in match.groups()
    )


def _ratio(text: str) -> float:
    above, _, below = text.partition("/")
    return float(above) / float(below or 1)


def options_of(hints: "Hints") -> list[str]:
    """The words on the command line that give these hints."""

    def joined(values: Any, mark: str = ":") -> str:
        own = values if isinstance(values, tuple) else [values]
        texts = (str(v).removesuffix(".0") if isinstance(v, float) else v for v in own)
        return mark.join("" if text is None else str(text) for text in texts)

    pairs = [("columns", text) for text in hints.columns]
    pairs += [("field", text) for text in hints.fields] + [("input", text) for text in hints.inputs]
    pairs += [(axis, joined(own)) for axis, own in {**hints.coordinates, **hints.spans}.items()]
    pairs += [(axis, joined(own, ",")) for axis, own in hints.points.items()]
    pairs += [(f"d{axis}", joined(step)) for axis, step in hints.steps.items()]
    for name in ("crop", "bin", "scale"):
        pairs += [
            (name, f"{a}={joined(own)}".lstrip("=")) for a, own in getattr(hints, name).items()
        ]
    given = {name: getattr(hints, name) for name in _AS_GIVEN.split()}
    pairs += [(name.replace("_", "-"), joined(own)) for name, own in given.items() if own]
    return [w for n, v in pairs for w in ([f"--{n}={v}"] if v.startswith("-") else [f"--{n}", v])]
