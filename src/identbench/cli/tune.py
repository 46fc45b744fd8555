"""`identbench tune NAME...`: the best setting of each method's GRID, on a development seed."""

import argparse
import os

from identbench.errors import InputError

SEED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="+", metavar="NAME", help="methods with a GRID, or `all` of those"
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
    from identbench.plugins import locate, plugin_name
    from identbench.runner.sandbox import ONE_THREAD
    from identbench.study import tracks
    from identbench.study.choices import write_choices
    from identbench.study.config import require_known, resolve
    from identbench.study.design import Study
    from identbench.study.tuning import sweeps_of, tune_all

    config = resolve({})[0]
    if args.seed == config["seed"] or args.seed < 0:
        raise InputError(f"--seed must be positive, and not the published seed {config['seed']}")
    if args.cores < 1:
        raise InputError(f"--cores must be at least 1, not {args.cores}")
    require_known("track", args.track, tracks.declared(config))
    study = Study.of(config)
    methods = list(study.choices if args.names == ["all"] else map(plugin_name, args.names))
    for method in methods:
        path, adapter = locate("methods", method), study.adapters[method]
        if adapter.fault:
            raise InputError(f"{path} is unusable: {adapter.fault}")
        if not adapter.grid:
            raise InputError(f'{path} declares no settings; add a literal like GRID = [{{"n": 5}}]')

    series = sweeps_of(study, methods, args.track or tracks.declared(config))
    choices = {method: dict(study.choices[method]) for method in methods}
    os.environ.update(ONE_THREAD)
    with progress_bar("Tuning", len(series)) as bar:
        for done, found in tune_all(series, args.seed, args.cores):
            choices[done.method] |= found
            write_choices(done.method, choices[done.method])  # an interruption loses nothing
            bar.update()
    for method, own in choices.items():
        recovered, trials = (
            sum(c.recovered for c in own.values()),
            sum(c.trials for c in own.values()),
        )
        file = write_choices(method, own)
        print(f"{file}: {len(own):,} choices, which recovered {recovered:,} of {trials:,} trials")
    return 0
