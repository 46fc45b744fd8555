"""`identbench new-method NAME`: a working adapter to start from."""

import argparse
import re
from pathlib import Path

from identbench.errors import InputError
from identbench.files import write_text
from identbench.plugins import discover, plugin_name

TEMPLATE = Path(__file__).with_name("method_template.py")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="such as my-method")


def run(args: argparse.Namespace) -> int:
    name = plugin_name(args.name)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]{0,59}", args.name) or name == "all":
        raise InputError(
            f"{args.name!r} cannot name a method; use up to 60 letters, digits and hyphens, "
            "a letter first, and not 'all'"
        )
    if taken := discover("methods").get(name):
        raise InputError(f"the method {name} exists, in {taken}; choose another name")
    path = Path("methods", name.replace("-", "_") + ".py")
    write_text(path, TEMPLATE.read_text("utf-8").replace('"My method"', f'"{args.name}"'))
    print(f"Wrote {path}. Edit it, then run: identbench check {name}")
    return 0
