"""The options and the printing that `identify` and `fit` share."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from identbench.cli.data import file_of
from identbench.errors import InputError

if TYPE_CHECKING:
    from identbench.api.result import Result
    from identbench.reading.record import Record


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    add = group.add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print JSON")
    add("--latex", action="store_true", help="print LaTeX")
    add = group.add_argument
    add("--plot", type=Path, metavar="FILE", help="draw the data, the solution and the candidates")


def check_output(args: argparse.Namespace) -> None:
    """Whatever can be refused before the file is read."""
    from identbench.answers.plot import check_plot_path

    if args.inspect and (args.plot or args.latex):
        raise InputError("--inspect fits nothing, so --plot and --latex have nothing to show")
    for source in map(file_of, args.files) if args.plot else ():
        check_plot_path(args.plot, source)


@contextmanager
def safe_printing() -> Iterator[None]:
    """Names from a file cannot move the cursor."""
    from identbench.answers.text import printable

    try:
        yield
    except InputError as error:
        raise InputError(printable(str(error))) from None


def show(
    args: argparse.Namespace, record: "Record", results: "list[Result]", *, compared: bool = False
) -> int:
    """Print the results, and draw them if that was asked for. Returns the exit status."""
    from identbench.answers.as_json import as_json
    from identbench.answers.latex import as_latex
    from identbench.answers.plot import save_plot
    from identbench.answers.text import as_text, side_by_side
    from identbench.api.progress import working

    if not results:
        return 1
    if args.json:
        if not any(result.fits for result in results):  # whoever watches the pipe should know
            tell("Nothing fits; see the warnings in the output.")
        written = as_json(record, results, compared=compared)
    elif args.latex:
        written = as_latex(record, results)
    else:
        written = side_by_side(record, results) if compared else as_text(record, results[0])
    print(written, flush=True)
    if not any(result.status == "ok" for result in results):
        return 1
    if args.plot:
        with working("Drawing"):
            save_plot(args.plot, record, results)
    return 0


def tell(*lines: str) -> None:
    from identbench.answers.text import printable

    for line in lines:
        print(printable(line), file=sys.stderr)
