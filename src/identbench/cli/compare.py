"""`identbench compare NAME`: one method, fitted alone and placed on the published leaderboards."""

import argparse
import os


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a method that `identbench list` shows")
    parser.add_argument(
        "--track",
        action="append",
        default=[],
        help="only this track, such as classic; may be repeated (default: every published one)",
    )
    parser.add_argument(
        "--cores", type=int, default=os.cpu_count() or 1, help="fits at a time (default: all cores)"
    )


def run(args: argparse.Namespace) -> int:
    from identbench.cli.comparing import compare

    return compare(args.name, args.track, args.cores)
