"""`identbench identify FILE`. NumPy and the readers load only when it runs."""

import argparse
import ast
import re
import sys
import time
from contextlib import redirect_stdout
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from identbench.cli.data import add_data_arguments, inspection, read_data
from identbench.cli.output import add_output_arguments, check_output, safe_printing, show, tell
from identbench.deadline import USUAL_SECONDS
from identbench.errors import InputError, Unsupported, describe

if TYPE_CHECKING:
    from identbench.api.posing import Scope
    from identbench.api.result import Result
    from identbench.reading.record import Record

_ALL = "all"
_SECONDS_EACH = 600


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("equation").add_argument
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--term", **repeated, metavar="FACTOR", help="a further factor, such as 'sin(u)' or 1/rho")
    either = argparse.BooleanOptionalAction
    add("--second-order", action=either, help="force or forbid u_tt on the left (default: try)")
    add("--varying", action=either, help="force or forbid varying coefficients (default: try)")

    add = parser.add_argument_group("method").add_argument
    add("--method", metavar="M", help="a name, or all (default: the best that supports the data)")
    add("--dictionary", metavar="D", help="'S(p,q)' or 'W(p,q)': p derivatives and q factors")
    add("--set", **repeated, metavar="KEY=VALUE", help="a parameter of the method")
    add("--seed", type=int, default=0, metavar="N", help="of the method's generator (default: 0)")
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"seconds, after which the best answer so far is given (default: {USUAL_SECONDS:g}); "
        f"with --method all, CPU seconds for each method (default: {_SECONDS_EACH})",
    )

    add_output_arguments(parser)
    add_data_arguments(parser)


@safe_printing()
def run(args: argparse.Namespace) -> int:
    from identbench.api.posing import scope_of, split_at_pauses

    parameters = _parameters(args.set)
    _check_options(args)
    record, terms = _with_short_name(args, read_data(args))
    scope = scope_of(record, terms, args.second_order, args.varying)
    record, scope = split_at_pauses(record, scope)
    if args.dictionary:
        record.trajectory.pose(args.dictionary, functions=scope.functions)
    tell(*(f"Inferred: {note}" for note in record.notes))
    if args.inspect:
        print(inspection(record, args.json))
        return 0

    return show(args, record, _fit(args, record, parameters, scope), compared=args.method == _ALL)


def _with_short_name(args: argparse.Namespace, record: "Record") -> "tuple[Record, list[str]]":
    """A lone U_exact is u for people, and keeps its name in JSON. --term may use either."""
    from identbench.reading.names import short_name
    from identbench.reading.record import renamed

    name, *others = record.trajectory.fields
    short, stated = short_name(name), any("=" in field for field in args.field)
    if others or stated or short == name or short in record.trajectory.inputs:
        return record, args.term
    terms = [re.sub(rf"\b({name}|{short})\b", name if args.json else short, t) for t in args.term]
    return record if args.json else renamed(record, name, short), terms


def _parameters(settings: list[str]) -> dict[str, Any]:
    parameters = {}
    for setting in settings:
        key, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: write KEY=VALUE, as in --set trim=0.05")
        try:
            parameters[key] = ast.literal_eval(text)
        except (ValueError, SyntaxError):
            parameters[key] = {"true": True, "false": False}.get(text, text)
    return parameters


def _check_options(args: argparse.Namespace) -> None:
    """Whatever can be refused before the file is read."""
    from identbench.api.solving import adapter_named, check_seed
    from identbench.dictionary import Dictionary

    check_seed(args.seed)
    if args.method not in (None, _ALL):
        adapter_named(args.method)
    if args.dictionary is not None:
        Dictionary.parse(args.dictionary)
    if args.set and args.method == _ALL:
        raise InputError("--set is for one method; name it with --method")
    if args.time_limit is not None and not args.time_limit > 0:
        raise InputError("--time-limit must be above zero")
    check_output(args)


def _fit(
    args: argparse.Namespace, record: "Record", parameters: dict, scope: "Scope"
) -> "list[Result]":
    from identbench.api.predicting import with_prediction_error
    from identbench.api.progress import working
    from identbench.api.solving import adapter_named, ranked_adapters, solve
    from identbench.plugins import shown_if_local

    if args.method is not None:
        for adapter in ranked_adapters() if args.method == _ALL else [adapter_named(args.method)]:
            if file := shown_if_local(adapter.path):
                tell(f"The method {adapter.name} is the local file {file}")
    if args.method == _ALL:
        from identbench.api.comparison import compare

        return compare(
            record.trajectory, args.dictionary, args.seed, args.time_limit or _SECONDS_EACH, scope
        )
    method, seconds = args.method or "the default method", args.time_limit or USUAL_SECONDS
    start = time.monotonic()
    try:
        with working(f"Fitting with {method}"), redirect_stdout(sys.stderr):  # a method may print
            result = solve(
                record.trajectory,
                args.method,
                args.dictionary,
                args.seed,
                parameters,
                scope,
                seconds,
            )
            if time.monotonic() - start < seconds / 2:
                result = replace(result, found=with_prediction_error(result.found, record.runs))
    except InputError:
        raise
    except Unsupported as reason:
        raise InputError(f"{method} declines: {reason}; leave out --method, or try all") from None
    except (Exception, SystemExit) as error:
        tell(f"identbench: {method} failed with {describe(error)}; try --method all")
        return []
    tell(*result.passed_over)
    return [result]
