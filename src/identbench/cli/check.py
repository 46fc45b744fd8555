"""`identbench check NAME`: the adapter contract, with a verdict."""

import argparse

from identbench.adapters import read_adapter
from identbench.plugins import locate, plugin_name, shown_if_local
from identbench.text import one_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a method that `identbench list` shows")


def run(args: argparse.Namespace) -> int:
    from identbench.runner.contract import examine

    adapter = read_adapter(plugin_name(args.name), locate("methods", args.name))
    if file := shown_if_local(adapter.path):
        print(f"Checking {one_line(file)}", flush=True)
    broken = False
    for finding in examine(adapter):
        print(f"{finding.result:<9} {finding.subject}: {finding.detail}", flush=True)
        broken |= finding.result == "FAILED"
    print(f"{adapter.name} {'fails' if broken else 'passes'} the adapter contract.")
    return int(broken)
