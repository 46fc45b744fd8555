"""The options that say how files are read, which `identify` and `fit` share."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from identbench.reading.hints import Hints
    from identbench.reading.record import Record


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="arrays, a table, images, or a folder of frames; several are runs of one equation",
    )

    add = parser.add_argument_group("data (what is not stated is inferred)").add_argument
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--inspect", action="store_true", help="show how the file is read, and fit nothing")
    add("--input", **repeated, metavar="[NAME=]VAR", help="a known field that gets no equation")
    add("--field", **repeated, metavar="[NAME=]VAR", help="repeat for a system")
    for axis in "txy":
        add(f"--{axis}", metavar="VAR|FIRST:LAST", help=f"the coordinate {axis}, or its range")
    for axis in "txy":
        add(f"--d{axis}", type=float, metavar="STEP", help=f"the spacing of {axis}")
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


def read_data(args: argparse.Namespace) -> "Record":
    from identbench.api.progress import working
    from identbench.reading.files import read_all

    hints = _hints(args)
    with working("Reading"):
        return read_all(args.files, hints)


def inspection(record: "Record", in_json: bool) -> str:
    """What --inspect prints."""
    from identbench.answers.as_json import as_json
    from identbench.answers.text import summary

    return as_json(record, []) if in_json else summary(record)


def _hints(args: argparse.Namespace) -> "Hints":
    from identbench.reading.hints import Hints

    coordinates, spans = {}, {}
    for axis in "txy":
        if (text := getattr(args, axis)) is not None:
            try:
                first, last = map(float, text.split(":"))
                spans[axis] = first, last
            except ValueError:
                coordinates[axis] = text
    steps = {axis: step for axis in "txy" if (step := getattr(args, f"d{axis}")) is not None}
    same = (
        "axes",
        "periodic",
        "endpoint",
        "imaginary",
        "layout",
        "sheet",
        "delimiter",
        "decimal",
        "encoding",
        "mask",
        "run_column",
        "runs",
    )
    return Hints(
        tuple(args.field),
        coordinates,
        spans,
        steps,
        inputs=tuple(args.input),
        **{n: getattr(args, n) for n in same},
    )
