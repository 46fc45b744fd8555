"""`identbench export FOLDER`: the problems as files, for a method that runs elsewhere."""

import argparse
from pathlib import Path

from identbench.cli.compare import add_problem_arguments
from identbench.edition import release


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="gets problems.csv, and a file for each row")
    add_problem_arguments(parser)
    add("--format", choices=["npz", "mat"], default="npz", help="of the files (default: npz)")
    add(
        "--fill-gaps",
        action="store_true",
        help="interpolate gaps and scattered samples, as for a method that needs a full grid",
    )


def run(args: argparse.Namespace) -> int:
    from identbench.cli.bars import progress_bar
    from identbench.cli.preparing import chosen_tracks, configured, prepare
    from identbench.study import entrant
    from identbench.study.exporting import LISTING, Export

    config = configured(args)
    published = chosen_tracks(args, entrant.published(config))
    export = Export(args.folder, args.format, config, published)
    for track, plan in export.plans.items():
        print(f"Track {track}", flush=True)
        print(*prepare(plan, published[track], args.cores), sep="\n", flush=True)
    with progress_bar("Writing", len(export.problems)) as bar:
        size = export.write(bar.update, fill_gaps=args.fill_gaps)
    print(
        f"Wrote {len(export.problems):,} problems ({size / 1e6:,.0f} MB) of {release()}, seed "
        f"{config['seed']}. {args.folder / LISTING} lists them.\n"
        "Answer in a table with the columns problem, equation and seconds. Then run\n"
        "  identbench compare ANSWERS.csv" + (f" --trials {args.trials}" if args.trials else "")
    )
    return 0
