"""The regression gate: no method may recover less often, or less accurately, than it did.

    ./run python .ci/gate.py            compare with gate-baseline.csv
    ./run python .ci/gate.py --renew    accept today's results as the baseline
    ./run python .ci/gate.py METHOD...  either, for these methods alone

To guard another cell, add a line with its first five columns to the baseline, and renew. Its last
columns may be left out: the noise (white), the sampling (whole), and `paper` for the paper's start.
"""

import argparse
import csv
import io
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from identbench.files import write_text
from identbench.noise import WHITE
from identbench.sampling import WHOLE
from identbench.study.jobs import Cell
from identbench.study.refit import Refitter

BASELINE = Path(__file__).with_name("gate-baseline.csv")
COLUMNS = [
    *("method", "variant", "dictionary", "pde", "nsr", "e_in_by_recovered_trial"),
    *("noise", "sampling", "start"),
]
SEED, TRIALS = 7, 12

# Another BLAS's round-off can tip a close decision, and so one trial of a cell.
SPARE_RECOVERIES = 1
SPARE_ERROR = 0.1  # relative, of the median E_in over the trials that both runs recovered


class Guarded(NamedTuple):
    cell: Cell
    errors: dict[int, float]  # E_in in percent, for each trial that was recovered


def read_baseline() -> list[Guarded]:
    with BASELINE.open(newline="") as lines:
        return [_parsed(row) for row in csv.DictReader(lines, restval="")]


def measure(cell: Cell, refitter: Refitter) -> Guarded:
    scores = {trial: refitter.fit(cell, trial)[1] for trial in range(TRIALS)}
    return Guarded(cell, {trial: s["e_in"] for trial, s in scores.items() if s["exact"]})


def regressions(before: Guarded, now: Guarded) -> Iterator[str]:
    where = _named(now.cell)
    if len(now.errors) < max(len(before.errors) - SPARE_RECOVERIES, 1):
        yield f"{where}: {len(now.errors)} of {TRIALS} recovered, down from {len(before.errors)}"
    if both := before.errors.keys() & now.errors.keys():
        old, new = (median(run.errors[trial] for trial in both) for run in (before, now))
        if new > old * (1 + SPARE_ERROR):
            yield f"{where}: median E_in {new:.3g}%, up from {old:.3g}%"


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="The regression gate on recovery rates.")
    parser.add_argument("--renew", action="store_true", help="write the baseline anew")
    parser.add_argument("methods", nargs="*", metavar="METHOD", help="default: all")
    args, whole = parser.parse_args(arguments), read_baseline()
    if unguarded := set(args.methods) - {guarded.cell.method for guarded in whole}:
        parser.error(f"{BASELINE.name} has no line for {', '.join(sorted(unguarded))}")
    baseline = [g for g in whole if g.cell.method in args.methods or not args.methods]
    measured = []
    with Refitter(SEED) as refitter:
        for cell, _ in baseline:
            measured.append(now := measure(cell, refitter))
            hint = "" if 0 < len(now.errors) < TRIALS else "; another level would be a finer guard"
            print(f"{_named(cell)}: {len(now.errors)} of {TRIALS}{hint}", flush=True)
        for method in sorted(refitter.study.adapters.keys() - {g.cell.method for g in whole}):
            print(f"{method} has no line in {BASELINE.name}, and so is not guarded")
    if args.renew:
        renewed = {guarded.cell: guarded for guarded in measured}
        _write_baseline([renewed.get(guarded.cell, guarded) for guarded in whole])
        return 0
    found = [line for pair in zip(baseline, measured, strict=True) for line in regressions(*pair)]
    print("\n".join(f"REGRESSION {line}" for line in found) or "The gate holds.")
    return int(bool(found))


def _named(cell: Cell) -> str:
    method = cell.method if cell.variant == "default" else f"{cell.method}/{cell.variant}"
    noise = "noise" if cell.noise == WHITE else f"{cell.noise} noise"
    data = cell.pde if cell.sampling == WHOLE else f"{cell.pde} ({cell.sampling})"
    return f"{method} with {cell.dictionary} on {data} at {100 * cell.nsr:g}% {noise}"


def _parsed(row: dict[str, str]) -> Guarded:
    names = (row[key] for key in ("method", "variant", "dictionary", "pde"))
    data = (row["noise"] or WHITE, row["sampling"] or WHOLE, row["start"] == "paper")
    cell = Cell._make([*names, "std", float(row["nsr"]), *data])
    pairs = (pair.split(":") for pair in row["e_in_by_recovered_trial"].split())
    return Guarded(cell, {int(trial): float(error) for trial, error in pairs})


def _write_baseline(measured: list[Guarded]) -> None:
    text = io.StringIO()
    table = csv.DictWriter(text, COLUMNS, extrasaction="ignore", lineterminator="\n")
    table.writeheader()
    for cell, errors in measured:
        listed = " ".join(f"{trial}:{error:.4g}" for trial, error in errors.items())
        start = "paper" if cell.paper_start else ""
        table.writerow(cell._asdict() | {"e_in_by_recovered_trial": listed, "start": start})
    write_text(BASELINE, text.getvalue())


if __name__ == "__main__":
    sys.exit(main())
