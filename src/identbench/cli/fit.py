"""`identbench fit MODEL FILE`. NumPy and the readers load only when it runs."""

import argparse
import os
import re
from dataclasses import replace
from typing import TYPE_CHECKING

from identbench.cli.data import add_data_arguments, file_of, inspection, read_data
from identbench.cli.output import add_output_arguments, check_output, safe_printing, show, tell
from identbench.errors import InputError

if TYPE_CHECKING:
    from identbench.reading.record import Record


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        help="such as 'u_t = D*u_xx - k*(u - a)', with ; between the equations of a system; "
        "further models may follow, and are then ranked",
    )
    add_output_arguments(parser)
    add_data_arguments(parser)


@safe_printing()
def run(args: argparse.Namespace) -> int:
    from identbench.api.fitting import best_fit
    from identbench.api.posing import Scope, split_at_pauses
    from identbench.api.progress import working
    from identbench.api.result import Result
    from identbench.api.written_models import read_models

    texts = _models(args)
    check_output(args)
    record, _ = split_at_pauses(_named_as_in(texts, read_data(args)), Scope())
    tell(*(f"Inferred: {note}" for note in record.notes))
    models = read_models(texts, record)
    if args.inspect:
        print(inspection(record, args.json))
        return 0
    with working("Fitting"):
        best = best_fit(models, record)
    return show(args, record, [Result("fit", "", best)])


def _models(args: argparse.Namespace) -> list[str]:
    """The first argument, and any other that has = and is no file. `args` keeps the files."""
    exists = os.path.exists  # never raises, whatever the name
    if "=" not in args.model and exists(args.model):
        raise InputError(f"give the model first, as in: identbench fit 'u_t = D*u_xx' {args.model}")
    further = [str(own) for own in args.files if "=" in str(own) and not exists(file_of(own))]
    args.files = [path for path in args.files if str(path) not in further]
    if not args.files:
        raise InputError(f"give a data file after the models; there is no file {further[-1]}")
    return [args.model, *further]


def _named_as_in(texts: list[str], record: "Record") -> "Record":
    """A lone field takes the name that the models give it, such as T for a column Temperature."""
    from identbench.reading.record import renamed

    run = record.trajectory
    name, *others = run.fields
    used = {match for text in texts for match in re.findall(r"\b([^\W\d]\w*?)_t{1,2}\b", text)}
    if others or name in used or len(used := used - run.inputs.keys()) != 1:
        return record
    [new] = used
    return replace(renamed(record, name, new), notes=[*record.notes, f"{new} is the file's {name}"])
