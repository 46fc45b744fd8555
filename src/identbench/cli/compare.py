"""`identbench compare NAME…`: methods, variants or answers, placed on the leaderboards."""

import argparse
import os
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "names",
        metavar="NAME",
        nargs="+",
        help="a method that `identbench list` shows, a METHOD/VARIANT, or a table such as "
        "theirs.csv with answers to the problems of `identbench export`",
    )
    add_problem_arguments(parser)
    add(
        "--rival",
        action="append",
        default=[],
        metavar="METHOD",
        help="a published method, or all; may be repeated. On another seed it is refitted "
        "(default: all on the published seed, and none on another)",
    )
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="CPU seconds for one fit (default: the study's)",
    )
    add("--configfile", type=Path, metavar="FILE", help="a YAML file that defines `variants`")
    add("--output", type=Path, metavar="FOLDER", help="(default: results/compare/NAME)")


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    """Those that `export` shares."""
    add = parser.add_argument
    add(
        "--track",
        action="append",
        default=[],
        help="only this track, such as classic; may be repeated (default: every published one)",
    )
    add("--trials", type=int, metavar="N", help="only the first N trials of each cell")
    add("--seed", type=int, help="another gives new data and drawn equations (default: 0)")
    add(
        "--cores", type=int, default=os.cpu_count() or 1, help="jobs at a time (default: all cores)"
    )


def run(args: argparse.Namespace) -> int:
    from identbench.cli.comparing import compare

    return compare(args)
