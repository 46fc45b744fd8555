"""`identbench tune NAME...`: the best setting of each method's GRID, on a development seed."""

import argparse
import os
from pathlib import Path

from identbench.errors import InputError

SEED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="methods with a GRID, or `all` of those"
    )
    parser.add_argument(
        "--equation",
        action="append",
        default=[],
        help="only this equation, for all methods unless some are named; may be repeated",
    )
    parser.add_argument(
        "--track",
        action="append",
        default=[],
        help="only this track, keeping the other choices; may be repeated (default: every one)",
    )
    parser.add_argument(
        "--seed", type=int, default=SEED, help=f"any but the published one (default: {SEED})"
    )
    parser.add_argument(
        "--cores", type=int, default=os.cpu_count() or 1, help="fits at a time (default: all cores)"
    )


def run(args: argparse.Namespace) -> int:
    from identbench.cli.bars import progress_bar
    from identbench.plugins import locate, plugin_name, shown_if_local
    from identbench.runner.sandbox import ONE_THREAD
    from identbench.study import tracks
    from identbench.study.choices import Choice, Occasion, add_choices
    from identbench.study.config import require_known, resolve
    from identbench.study.design import Study
    from identbench.study.tuning import sweeps_of, tune_all

    if not args.names and not args.equation:
        raise InputError("name the methods to tune, or `all`, or give --equation NAME")
    config = resolve({})[0]
    if args.seed == config["seed"] or args.seed < 0:
        raise InputError(f"--seed must be positive, and not the published seed {config['seed']}")
    if args.cores < 1:
        raise InputError(f"--cores must be at least 1, not {args.cores}")
    require_known("track", args.track, tracks.declared(config))
    names = [plugin_name(name) for name in args.names or ["all"]]
    study = Study.of(config | {"refit": names})  # a costly method takes part only if it is named
    equations = [plugin_name(name) for name in args.equation]
    require_known("equation", equations, study.pdes)
    methods = list(study.choices) if names == ["all"] else names
    for method in methods:
        path, adapter = locate("methods", method), study.adapters[method]
        if adapter.fault:
            raise InputError(f"{path} is unusable: {adapter.fault}")
        if not adapter.grid:
            raise InputError(f'{path} declares no settings; add a literal like GRID = [{{"n": 5}}]')

    sweeps = sweeps_of(study, methods, args.track or tracks.declared(config))
    sweeps = [sweep for sweep in sweeps if not equations or sweep.equations.intersection(equations)]
    if not sweeps:
        raise InputError("nothing to tune: no track pairs these methods and equations")
    made: dict[str, dict[Occasion, Choice]] = {method: {} for method in methods}
    files: dict[str, Path] = {}
    failures: dict[str, str] = {}
    os.environ.update(ONE_THREAD)
    with progress_bar("Tuning", len(sweeps)) as bar:
        for method, choices, failure in tune_all(sweeps, args.seed, args.cores):
            if choices:
                own = bool(shown_if_local(study.adapters[method].path))
                files[method] = add_choices(method, choices, local_only=own)
                made[method] |= choices
            if failure:
                failures.setdefault(method, failure)
            bar.update()
    for method, file in files.items():
        recovered = sum(choice.recovered for choice in made[method].values())
        trials = sum(choice.trials for choice in made[method].values())
        count = len(made[method])
        print(f"{file}: {count:,} choices, which recovered {recovered:,} of {trials:,} trials")
    for method, failure in failures.items():
        print(f"{method}: where every fit failed, the choices are unchanged: {failure}")
    return int(bool(failures))
