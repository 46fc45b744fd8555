"""The `identbench` command. Each subcommand loads NumPy and the rest only once it runs."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from io import TextIOWrapper

from identbench.caches import redirect_caches
from identbench.cli import (
    check,
    compare,
    export,
    fit,
    identify,
    listing,
    new_method,
    rerun,
    tune,
    workflow,
)
from identbench.edition import release
from identbench.errors import InputError

_COMMANDS = {
    "identify": (identify, "find the equation behind a data file"),
    "fit": (fit, "estimate the constants of a model that you name, and judge it"),
    "list": (listing, "show the methods, equations, noises and metrics"),
    "new-method": (new_method, "write a working methods/NAME.py to start from"),
    "check": (check, "test a method against the adapter contract, an equation, or a submission"),
    "tune": (tune, "choose a method's settings for the leaderboards, on a development seed"),
    "compare": (compare, "place methods, or a table of answers, on the published leaderboards"),
    "export": (export, "write the problems as files, for a method that runs elsewhere"),
    "rerun": (rerun, "fit one stored trial again in the foreground, for a debugger"),
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, TextIOWrapper):  # a terminal may lack a letter of the user's text
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with suppress(InputError):  # whatever needs a cache says so itself
            redirect_caches()
        if arguments[:1] == ["run"]:
            workflow.run(arguments[1:])
        args = _parser().parse_args(arguments)
        status = args.command.run(args)
        sys.stdout.flush()
    except InputError as error:
        print(f"identbench: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exiting fails again
        return 141
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="identbench",
        description="Find a PDE from one noisy trajectory, and compare the methods that do.",
    )
    parser.add_argument("--version", action="version", version=release())
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (module, purpose) in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".")
        command.set_defaults(command=module)
        module.add_arguments(command)
    commands.add_parser("run", help="run the benchmark here; takes Snakemake's options")
    return parser
